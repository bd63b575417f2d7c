format: 1
name: cedrus
title: Cedrus c-pod or StimTracker in XID mode
source: the maker's pyxid library; not tried on the device
baud: 115200
open: "mp{pulse}"
send: "mh{byte}\0"
close: "mz"
