format: 1
name: triggerbox-plus
title: Brain Products TriggerBox Plus, with its output switches at PC
source: third-party notes; not tried on the device
baud: 2000000
open: "\0"
send: "{byte}"
clear: "\0"
