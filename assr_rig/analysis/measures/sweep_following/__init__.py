"""Phase coherence along a sweep of the modulation rate, and the rate at which it peaks."""

from assr_rig.analysis.measures.sweep_following.tables import sweep_following

__all__ = ["sweep_following"]
