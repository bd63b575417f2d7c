format: 1
name: mmbt-s
title: Neurospec MMBT-S with its switch at P, as it leaves the factory
source: third-party notes; not tried on the device
baud: 9600  # never 1200, which starts its bootloader
send: "{byte}"
fixed_pulse_ms: 8
