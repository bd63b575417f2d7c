"""One condition's average minus another's, such as the mismatch negativity."""

from assr_rig.analysis.measures.difference.settings import Difference
from assr_rig.analysis.measures.difference.tables import difference

__all__ = ["Difference", "difference"]
