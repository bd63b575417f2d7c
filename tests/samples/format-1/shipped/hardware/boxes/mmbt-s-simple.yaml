format: 1
name: mmbt-s-simple
title: Neurospec MMBT-S with its switch at S
source: third-party notes; not tried on the device
baud: 9600  # never 1200, which starts its bootloader
open: "\0"
send: "{byte}"
clear: "\0"
