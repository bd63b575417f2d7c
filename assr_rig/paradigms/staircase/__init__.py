"""The participant picks the one sound in several that has a gap. No EEG is recorded."""
