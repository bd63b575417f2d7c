"""The envelope-following response: the sum of its harmonics, its phase locking, and what follows the carrier."""

from assr_rig.analysis.measures.efr.tables import efr

__all__ = ["efr"]
