format: 1
name: generic
title: Any port that takes one raw byte for a code and a zero byte to clear it
baud: 115200
open: "\0"
send: "{byte}"
clear: "\0"
