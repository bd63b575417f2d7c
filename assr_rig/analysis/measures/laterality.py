"""The response on the side of the stimulated ear, against that on the other side."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from assr_rig.analysis.measures.latency import ChannelDelay, Latency, measure_delays
from assr_rig.analysis.measures.rows import column_names, columns
from assr_rig.analysis.registry import register_sweep_analysis
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.results.table import Table
from assr_rig.schema import Name


class Laterality(Latency):
    kind: Literal["laterality"] = "laterality"  # type: ignore[assignment]
    left: Name = "Cz-M1"
    right: Name = "Cz-M2"

    def named_channels(self) -> dict[str, Sequence[str]]:
        return super().named_channels() | {"left": [self.left], "right": [self.right]}


@dataclass(frozen=True)
class Sides:
    """Amplitude and latency. Each difference is ipsilateral minus contralateral."""

    ipsi_nv: float
    contra_nv: float
    difference_nv: float
    ipsi_ms: float | None
    contra_ms: float | None
    difference_ms: float | None


@register_sweep_analysis(Laterality)
def laterality(trials: TrialSet, settings: Laterality, name: str) -> list[Table]:
    left_then_right = settings.model_copy(update={"channels": (settings.left, settings.right)})
    rows = []
    for delays in measure_delays(trials, left_then_right):
        ear = delays.modulated.stimulus.ear
        if ear == "both":
            continue
        left, right = delays.channels
        sides = _compare(ipsi=left, contra=right) if ear == "left" else _compare(ipsi=right, contra=left)
        rows.append(delays.labels | columns(sides))
    table = Table(
        name,
        "Ipsilateral minus contralateral",
        rows,
        measures=column_names(Sides),
        drawn=("difference_nv", "difference_ms"),
    )
    return [table]


def _compare(ipsi: ChannelDelay, contra: ChannelDelay) -> Sides:
    difference_ms = None
    if ipsi.latency_ms is not None and contra.latency_ms is not None:
        difference_ms = ipsi.latency_ms - contra.latency_ms
    return Sides(
        ipsi_nv=ipsi.amplitude_nv,
        contra_nv=contra.amplitude_nv,
        difference_nv=ipsi.amplitude_nv - contra.amplitude_nv,
        ipsi_ms=ipsi.latency_ms,
        contra_ms=contra.latency_ms,
        difference_ms=difference_ms,
    )
