"""What a protocol's fast responses need of the amplifier and the sync."""

import math

from assr_rig.protocol.analyses import Harmonic
from assr_rig.protocol.model import Protocol
from assr_rig.timing.clock import WINDOW_S
from assr_rig.timing.triggers import INTERVAL_S

LEAST_KEPT = 0.9
STAMP_ERROR_S = 0.0005
"""Time stamps wander by about this much, which no fit averages away."""


def kept_share(frequency_hz: float, error_s: float) -> float:
    """Of a component's amplitude, in an average of trials whose onsets are this uncertain."""
    return math.exp(-0.5 * (2 * math.pi * frequency_hz * error_s) ** 2)


def measured_harmonics(protocol: Protocol) -> list[Harmonic]:
    rates_hz = _written_rates_hz(protocol)
    return [harmonic for analysis in protocol.analyses for harmonic in analysis.measured_harmonics(rates_hz)]


def highest_measured_hz(protocol: Protocol) -> float:
    rates_hz = _written_rates_hz(protocol)
    return max((analysis.highest_hz(rates_hz) for analysis in protocol.analyses), default=0)


def _written_rates_hz(protocol: Protocol) -> list[float]:
    return sorted({rate_hz for condition in protocol.conditions for rate_hz in condition.rates_hz})


def loose_sync(protocol: Protocol, source: str, jitter_s: float) -> str | None:
    """Says which harmonics a clock fitted through anchors with this jitter would spoil."""
    error_s = jitter_s * math.sqrt(INTERVAL_S / WINDOW_S)
    if source == "timestamps":
        error_s = max(error_s, STAMP_ERROR_S)
    spoiled = [
        harmonic for harmonic in measured_harmonics(protocol) if kept_share(harmonic.frequency_hz, error_s) < LEAST_KEPT
    ]
    if not spoiled:
        return None
    lowest = min(spoiled)
    return (
        f"Sync by {source} places a trial to about {1000 * error_s:.2f} ms, which is too loose for harmonic "
        f"{lowest.order} ({lowest.frequency_hz:g} Hz) and above: they lose over a tenth of their amplitude. "
        "Use 'sync: audio', or steadier triggers."
    )
