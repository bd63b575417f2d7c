"""Where a stimulus stands on the audiogram."""

from assr_rig.stimuli.stimulus import Stimulus

_AUDIOMETRIC_HZ = (125, 250, 500, 750, 1000, 1500, 2000, 3000, 4000, 6000, 8000)
_SAME_FREQUENCY = 0.01
"""Wider than the few hertz by which a carrier is moved to avoid aliasing."""
_BROADBAND_HZ = 2000.0
"""A click or a broadband chirp stands here, in the middle of the octaves that it covers."""


def place_hz(stimulus: Stimulus) -> float:
    """The frequency at which tables are read for this stimulus."""
    return stimulus.frequency_hz or _BROADBAND_HZ


def nominal_hz(frequency_hz: float) -> float:
    """The audiometric frequency that a carrier stands for, or its own if there is none."""
    for audiometric_hz in _AUDIOMETRIC_HZ:
        if abs(frequency_hz / audiometric_hz - 1) <= _SAME_FREQUENCY:
            return audiometric_hz
    return frequency_hz
