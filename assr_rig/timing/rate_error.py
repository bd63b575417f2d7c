"""What an error in a clock's rate does to an average, and how much of one the mains line can show.

An error is a share of the rate, and positive when the amplifier takes more samples a second than it is thought to.
"""

_MOST_SLIP_CYCLES = 0.25
"""A phase that slides this far over an average costs a tenth of the amplitude: sinc(0.25) is 0.9."""
GRID_SHARE = 0.001
"""How far a grid's own frequency usually strays: 0.05 Hz in 50."""
MAINS_LIMIT_SHARE = 0.0022
"""A mains line further out than this is put down to the clock. Real recordings with no known fault reach 0.0020."""


def smears(error: float, frequency_hz: float, span_s: float) -> bool:
    """Whether an average of this length would lose enough of a response to be no evidence against one."""
    return abs(error) * frequency_hz * span_s > _MOST_SLIP_CYCLES


def error_shown_by(seen_hz: float, true_hz: float) -> float:
    """A fast amplifier makes every line look low."""
    return true_hz / seen_hz - 1
