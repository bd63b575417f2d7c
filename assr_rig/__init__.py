"""Auditory steady-state responses with a sound card, a trigger box and any LSL amplifier."""

__version__ = "0.1.0"
