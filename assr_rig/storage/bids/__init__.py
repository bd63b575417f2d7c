"""Sessions as runs of an EEG-BIDS dataset, with nothing in it that names a person or a day."""
