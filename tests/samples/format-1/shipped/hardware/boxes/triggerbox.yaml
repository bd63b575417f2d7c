format: 1
name: triggerbox
title: Brain Products TriggerBox rev. 02
source: third-party notes; not tried on the device
baud: 115200  # its virtual port ignores this
open: "\0"
send: "{byte}"
clear: "\0"
