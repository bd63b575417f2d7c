"""After each sound, the participant sets a line's length. No EEG is recorded."""
