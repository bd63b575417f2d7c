"""The clock that sound and EEG share. Arrays in, arrays out."""
