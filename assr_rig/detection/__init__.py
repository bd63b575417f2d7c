"""From raw EEG to present, absent or inconclusive. Arrays in, arrays out."""
