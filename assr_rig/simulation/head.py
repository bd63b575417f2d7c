"""The electrodes of the virtual amplifier, and how much of each source they see."""

import re
from dataclasses import dataclass

import numpy as np

from assr_rig.detection.positions import standard_positions
from assr_rig.hardware.rig import Rig, VirtualSettings
from assr_rig.protocol.model import Protocol

FAST_RATE_HZ = 4000.0
"""From here up the ABR and the FFR are simulated, and only the electrodes that the protocol names."""
REFERENCES = ("REF1", "REF2", "REF3")
_MANY = 64
_TEN_FIVE = re.compile(r"[a-z]{1,3}(z|\d{1,2}h?)")
"""What a name of the 10-05 system looks like, in lower case."""


@dataclass(frozen=True)
class Site:
    response: float
    blink: float
    muscle: float


SITES = {
    "Fpz": Site(0.55, 1.0, 0.8),
    "Fz": Site(0.75, 0.45, 0.4),
    "Cz": Site(0.8, 0.2, 0.3),
    "C3": Site(0.6, 0.15, 0.5),
    "C4": Site(0.6, 0.15, 0.5),
    "Oz": Site(0.0, 0.02, 0.8),
    "M1": Site(-0.2, 0.03, 1.0),
    "M2": Site(-0.2, 0.03, 1.0),
}
_USUAL = {name.casefold() for name in SITES}


def sample_rate_hz(rig: Rig, protocol: Protocol | None) -> float:
    return rig.eeg.sample_rate_hz or (protocol.eeg.sample_rate_hz if protocol else None) or 1000.0


def head(rig: Rig, protocol: Protocol | None) -> dict[str, Site]:
    many = bool(protocol and protocol.multichannel)
    usual = SITES | _further_sites(protocol) if protocol else SITES
    if n_channels := (rig.virtual or VirtualSettings()).channels or _MANY * many:
        return _cap(usual, n_channels) | dict.fromkeys(REFERENCES, Site(0, 0, 0))
    if protocol and sample_rate_hz(rig, protocol) >= FAST_RATE_HZ:
        words = re.findall(r"\w+", protocol.model_dump_json(include={"eeg", "analyses"}).casefold())
        return {name: site for name, site in usual.items() if name.casefold() in words} or usual
    return usual


def _further_sites(protocol: Protocol) -> dict[str, Site]:
    """The electrodes of the 10-05 system that the protocol's channels name, beyond the usual ones."""
    channels = list(protocol.eeg.channels)
    for analysis in protocol.analyses:
        channels += [channel for named in analysis.named_channels().values() for channel in named]
    words = set(re.findall(r"\w+", " ".join(channels).casefold())) - _USUAL
    if not any(_TEN_FIVE.fullmatch(word) for word in words):  # the positions take a second to load
        return {}
    return {name: _site(name) for name in standard_positions() if name.casefold() in words}


def _site(name: str) -> Site:
    places = standard_positions()
    from_source, from_eyes = (float(places[name] @ places[near]) for near in ("FCz", "Fpz"))
    return Site(0.1 + 0.75 * from_source, float(np.exp(2 * from_eyes - 2)), 0.9 - 0.6 * places[name][2])


def _cap(usual: dict[str, Site], n_channels: int) -> dict[str, Site]:
    """The usual sites, then always the place that is farthest from all so far."""
    places, sites = standard_positions(), dict(usual)
    while len(sites) < n_channels:
        taken = np.array([places[name] for name in sites])
        name = min((name for name in places if name not in sites), key=lambda name: (taken @ places[name]).max())
        sites[name] = _site(name)
    return sites
