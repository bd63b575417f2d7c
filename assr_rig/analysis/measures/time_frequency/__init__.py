"""Phase coherence and power against time and frequency, and their means in named windows."""

from assr_rig.analysis.measures.time_frequency.tables import time_frequency

__all__ = ["time_frequency"]
