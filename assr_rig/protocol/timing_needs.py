"""What a protocol's fast responses need of the amplifier and the sync."""

import math

from assr_rig.protocol.analyses import Ffr
from assr_rig.protocol.model import Protocol
from assr_rig.timing.clock import WINDOW_S
from assr_rig.timing.triggers import INTERVAL_S

LEAST_KEPT = 0.9
STAMP_ERROR_S = 0.0005
"""Time stamps wander by about this much, which no fit averages away."""


def kept_share(frequency_hz: float, error_s: float) -> float:
    """Of a component's amplitude, in an average of trials whose onsets are this uncertain."""
    return math.exp(-0.5 * (2 * math.pi * frequency_hz * error_s) ** 2)


def harmonics_hz(protocol: Protocol) -> list[tuple[int, float]]:
    """Each harmonic that an analysis measures, with its number."""
    rates_hz = {hz for condition in protocol.conditions for hz in condition.rates_hz}
    return [
        (order, order * f0_hz)
        for one in protocol.analyses
        if isinstance(one, Ffr)
        for f0_hz in ([one.f0_hz] if one.f0_hz else sorted(rates_hz))
        for order in range(1, one.harmonics + 1)
    ]


def loose_sync(protocol: Protocol, source: str, jitter_s: float) -> str | None:
    """Says which harmonics a clock fitted through anchors with this jitter would spoil."""
    error_s = jitter_s * math.sqrt(INTERVAL_S / WINDOW_S)
    error_s = max(error_s, STAMP_ERROR_S) if source == "timestamps" else error_s
    spoiled = [(hz, order) for order, hz in harmonics_hz(protocol) if kept_share(hz, error_s) < LEAST_KEPT]
    if not spoiled:
        return None
    return (
        f"Sync by {source} places a trial to about {1000 * error_s:.2f} ms, which is too loose for harmonic "
        f"{min(spoiled)[1]} ({min(spoiled)[0]:g} Hz) and above: they lose over a tenth of their amplitude. "
        "Use 'sync: audio', or steadier triggers."
    )
