"""The results of `detect`, of `abr`, and of `analyze --protocol`."""

from typing import Annotated

from assr_rig.results.abr import AbrSeries
from assr_rig.results.base import OMIT_IF_EMPTY, Result, Status
from assr_rig.results.responses import ChannelResponse
from assr_rig.results.table import Row
from assr_rig.schema import FORMAT


class LeftOutChannel(Result):
    channel: str
    reason: str


class DetectionResults(Result):
    format: int = FORMAT
    status: Status = "completed"
    file: str
    sample_rate_hz: float
    start_s: float | None = None
    end_s: float | None = None
    """Of the part that was tested, as they were asked for."""
    mains_hz: float | None = None
    test_time_s: float
    responses: tuple[ChannelResponse, ...]
    left_out: Annotated[tuple[LeftOutChannel, ...], OMIT_IF_EMPTY] = ()
    """The file's other channels, where the user named none."""
    warnings: tuple[str, ...]


class AbrFileResults(Result):
    format: int = FORMAT
    status: Status = "completed"
    file: str
    out: str | None = None
    """The folder that holds the tables and figures, if they were asked for."""
    abr_series: tuple[AbrSeries, ...]
    warnings: tuple[str, ...]
    analyses: dict[str, list[Row]]
    """The rows of each table that is not a curve, by name."""


class AnalysisResults(Result):
    format: int = FORMAT
    status: Status = "completed"
    file: str
    protocol: str
    out: str
    """The folder that holds the tables and figures."""
    simulated: bool | None = None
    """Known only of our own sessions and their exports."""
    test_time_s: float
    responses: tuple[ChannelResponse, ...] = ()
    warnings: tuple[str, ...]
    analyses: dict[str, list[Row]]
    """The rows of each table that is not a curve, by name."""
