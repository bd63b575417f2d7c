format: 1
name: bbtk
title: Black Box ToolKit USB TTL module
source: third-party notes; not tried on the device
baud: 115200
open: "RR"
send: "{hex}"
clear: "00"
close: "RR"
