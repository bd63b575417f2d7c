"""The auditory brainstem response: each level's decision, the waveforms, the thresholds and the waves."""

from assr_rig.analysis.measures.abr.settings import Abr
from assr_rig.analysis.measures.abr.tables import abr, abr_tables

__all__ = ["Abr", "abr", "abr_tables"]
