"""Waveforms as functions of the sound card's frame count. Arrays in, arrays out."""
