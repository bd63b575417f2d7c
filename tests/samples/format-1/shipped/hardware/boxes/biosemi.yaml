format: 1
name: biosemi
title: BioSemi USB trigger interface
source: third-party notes; not tried on the device
baud: 115200
send: "{byte}"
fixed_pulse_ms: 8
