"""One run: its set-up, the engine, the loop that joins it to the devices, its process, and its replay."""
