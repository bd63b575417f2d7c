format: 1
name: box
title: A made-up trigger box
source: made up
baud: 115200
start_up_s: 0.1
open: "o{pulse}"
send: "s{byte}{hex}"
clear: "\x00"
close: c
fixed_pulse_ms: 8
