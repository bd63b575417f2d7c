"""The frequency-following response: its size, its harmonics, its latency, and the check for artefact."""

from assr_rig.analysis.measures.ffr.harmonics import probes
from assr_rig.analysis.measures.ffr.tables import ffr

__all__ = ["ffr", "probes"]
