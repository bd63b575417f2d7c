"""From a recording and its trials to the sweeps that an analysis measures."""
