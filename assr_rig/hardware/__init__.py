"""The three ports of a rig (sound out, triggers out, EEG in) and their real drivers."""
