"""The `threshold:` section of a protocol."""

from assr_rig.audiometry.settings import SearchSettings
from assr_rig.schema import Name


class ThresholdSettings(SearchSettings):
    correction: Name = "extrapolated"
