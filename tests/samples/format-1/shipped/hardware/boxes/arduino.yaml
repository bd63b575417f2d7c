format: 1
name: arduino
title: An Arduino running hardware/arduino/trigger_box
baud: 115200
start_up_s: 2.5  # opening the port restarts the board
open: "\0"
send: "{byte}"
clear: "\0"
