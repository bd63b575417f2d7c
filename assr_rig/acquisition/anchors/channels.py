"""Anchors from a channel of the EEG: trigger codes, or pulses from a spare output of the sound card."""

from assr_rig.acquisition.anchors.source import Anchor, AnchorSource, Echo
from assr_rig.acquisition.ledger import TriggerLedger
from assr_rig.arrays import Array
from assr_rig.timing.pulses import PulseFinder, PulseMatcher
from assr_rig.timing.triggers import EdgeFinder

_EDGE_LEAD_SAMPLES = 0.5
"""An edge falls anywhere in the interval before the first sample that shows it, so this far before on average."""


class TriggerChannel(AnchorSource):
    in_eeg_channel = True

    def __init__(self, row: int, sample_rate_hz: float) -> None:
        self._row = row
        self._edges = EdgeFinder(sample_rate_hz)

    def read_channels(self, samples: Array) -> list[Echo]:
        return [Echo(code, sample - _EDGE_LEAD_SAMPLES) for sample, code in self._edges.push(samples[self._row])]


class PulseChannel(AnchorSource):
    """Pulses carry no code, so they are matched by their spacing to the times in the ledger."""

    in_eeg_channel = True

    def __init__(self, row: int, sample_rate_hz: float, ledger: TriggerLedger) -> None:
        self._row = row
        self._ledger = ledger
        self._pulses = PulseFinder(sample_rate_hz)
        self._matcher = PulseMatcher(sample_rate_hz)

    def read_channels(self, samples: Array) -> list[Anchor]:
        anchors = []
        for sample in self._pulses.push(samples[self._row]):
            self._ledger.count_pulse()
            sent_s = self._matcher.match(sample, self._ledger.recently_sent_s())
            if sent_s is not None:
                anchors.append(Anchor(sent_s, sample))
        return anchors
