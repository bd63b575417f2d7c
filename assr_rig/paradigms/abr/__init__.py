"""Jittered pulses are averaged at one level after another, for the auditory brainstem response."""
