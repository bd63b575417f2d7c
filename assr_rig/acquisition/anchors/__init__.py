"""The ways in which a rig can show one instant on both the sound's clock and the EEG's."""
