"""What a valid protocol can still get wrong, alone or on a given rig."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from assr_rig.calibration.gate import Gate
from assr_rig.calibration.levels import SoundRefusedError, Voice
from assr_rig.calibration.limits import DOSE_WARNING, ClippingError, LoudSoundError, dose_per_s
from assr_rig.detection.front_end import USABLE_SHARE
from assr_rig.detection.mains import TOO_CLOSE_HZ, distance_to_mains_hz
from assr_rig.detection.sweeps import uncorrected_error_rate
from assr_rig.protocol.analyses import Transfer
from assr_rig.protocol.loader import ProtocolFile
from assr_rig.protocol.model import Condition
from assr_rig.protocol.threshold import reach_db
from assr_rig.protocol.timing_needs import harmonics_hz, loose_sync
from assr_rig.schema import EARS
from assr_rig.stimuli.carriers import Pulse, Tone
from assr_rig.stimuli.envelopes import Sweep
from assr_rig.stimuli.stimulus import Stimulus
from assr_rig.stimuli.waveforms import PulseWaveform, ToneWaveform, Waveform

_USUAL_EEG_RATES_HZ = (250.0, 256.0, 500.0, 512.0, 1000.0, 1024.0, 2000.0, 2048.0)
_NEIGHBOUR_HZ = 1.3
_ALIAS_POWER = 1e-4


@dataclass
class Findings:
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    loud: list[str] = field(default_factory=list)
    """Sounds that play only once the operator confirms them."""


@dataclass(frozen=True)
class RigFacts:
    """What is known of the rig; `None` where nothing is."""

    gate: Gate | None = None
    mains_hz: float | None = None
    eeg_rate_hz: float | None = None
    sync: str | None = None
    jitter_s: float = 0.0


def check_protocol(file: ProtocolFile, rig: RigFacts) -> Findings:
    found, protocol = Findings(), file.protocol
    dose = dict.fromkeys(EARS, 0.0)
    for n, written in enumerate(protocol.conditions):
        check = _ConditionCheck(file, n, protocol.as_played(written), rig)
        voices = check.search(found) if protocol.paradigm == "threshold" else check.sound(found)
        for ear in EARS:
            dose[ear] += (
                dose_per_s([one for one in voices if one.ear == ear]) * protocol.sounding_s(written) * protocol.repeats
            )
        if protocol.eeg.channels:
            found.errors += check.too_fast()
            found.warnings += [*check.moved(written), *check.collisions(), *check.mains(), *check.aliases()]
    _check_speed(file, rig, found)
    if rig.gate and (share := max(dose.values()) / rig.gate.limits.daily_dose) > DOSE_WARNING:
        found.warnings.append(
            f"{file.document.path}: at its longest this gives an ear {100 * share:.0f} % of its daily noise dose, and "
            "the sound stops at 100 %. Lower the levels or max_s."
        )
    if protocol.paradigm == "trials" and protocol.trials.stop == "until-significant":
        rate = uncorrected_error_rate(protocol.detection.alpha, protocol.trials.noise_bins, protocol.trials.count)
        found.warnings.append(
            f"{file.document.place('trials', 'stop')}: averaging until p < {protocol.detection.alpha:g} calls noise "
            f"present about {100 * rate:.0f} % of the time in each channel. Use it only to compare with published work."
        )
    return Findings(*(list(dict.fromkeys(texts)) for texts in (found.errors, found.warnings, found.loud)))


def _check_speed(file: ProtocolFile, rig: RigFacts, found: Findings) -> None:
    protocol, rate_hz, place = file.protocol, rig.eeg_rate_hz, file.document.place("eeg", "sample_rate_hz")
    swept_hz = [one.rates_hz[1] for one in protocol.analyses if isinstance(one, Transfer)]
    top_hz = max([0, *swept_hz, *(hz for _, hz in harmonics_hz(protocol))])
    if rate_hz and top_hz > USABLE_SHARE * rate_hz:
        found.errors.append(
            f"{file.document.place('analyses')}: an amplifier at {rate_hz:g} Hz is too slow for the {top_hz:g} Hz that "
            f"is measured here. Sample at {protocol.eeg.sample_rate_hz or 4 * top_hz:g} Hz."
        )
    elif rate_hz and rate_hz < 0.99 * (protocol.eeg.sample_rate_hz or 0):
        found.warnings.append(
            f"{place}: the amplifier runs at {rate_hz:g} Hz, and the protocol was made for "
            f"{protocol.eeg.sample_rate_hz:g} Hz. Nothing above {USABLE_SHARE * rate_hz:g} Hz is kept."
        )
    if rig.sync and (loose := loose_sync(protocol, rig.sync, rig.jitter_s)):
        found.warnings.append(loose)


class _ConditionCheck:
    def __init__(self, file: ProtocolFile, index: int, played: Condition, rig: RigFacts) -> None:
        self._file, self._index, self._played, self._rig = file, index, played, rig
        self._rates_hz = {n: one.rate_hz for n, one in enumerate(played.stimuli) if one.rate_hz}
        self._half_bin_hz = 0.5 / file.protocol.eeg.epoch_s

    def _place(self, stimulus: int, *keys: str) -> str:
        keys = keys or ("envelope", "rate_hz")
        return self._file.document.place("conditions", self._index, "stimuli", stimulus, *keys)

    def sound(self, found: Findings, stimuli: Sequence[Stimulus] = ()) -> list[Voice]:
        stimuli = stimuli or self._played.stimuli
        if self._rig.gate is None:
            return []
        try:
            return self._rig.gate.admit(stimuli)
        except SoundRefusedError as refusal:
            index = [one.name for one in self._played.stimuli].index(refusal.stimulus.name)
            message = f"{self._place(index, refusal.key)}: {refusal}"
            if not isinstance(refusal, LoudSoundError):
                found.errors.append(message)
                return []
            found.loud.append(message)
            return [voice for one in stimuli for voice in self._rig.gate.leveller.voices(one, 0)]

    def search(self, found: Findings) -> list[Voice]:
        """A level that is unsafe is refused; one that the sound card cannot give only shortens the search."""
        gate, settings, stimuli = self._rig.gate, self._file.protocol.threshold, self._played.stimuli
        if gate is None or not self.sound(
            found, [one.at(settings.lowest_db) if one.envelope else one for one in stimuli]
        ):
            return []
        place, (alone_db, together_db) = (
            self._file.document.place("threshold", "highest_db"),
            reach_db(gate, stimuli, settings),
        )
        for one, level_db in zip(self._played.tested, alone_db, strict=True):
            try:
                gate.admit([one.at(settings.highest_db)])
            except ClippingError:
                found.warnings.append(
                    f"{place}: this sound card gives '{one.name}' at no more than {level_db:g} dB, "
                    "so its search stops there."
                )
            except SoundRefusedError as refusal:
                (found.loud if isinstance(refusal, LoudSoundError) else found.errors).append(f"{place}: {refusal}")
        cap_db = (
            settings.alone_above_db
            if settings.search == "adaptive"
            else max(one.level.db for one in self._played.tested)
        )
        return self.sound(
            found, [one.at(min(db, cap_db)) for one, db in zip(self._played.tested, together_db, strict=True)]
        )

    def too_fast(self) -> Iterator[str]:
        eeg_rate_hz = self._rig.eeg_rate_hz
        for n, rate_hz in self._rates_hz.items():
            if eeg_rate_hz and rate_hz > USABLE_SHARE * eeg_rate_hz:
                yield (
                    f"{self._place(n)}: rate {rate_hz:g} Hz is above the {USABLE_SHARE * eeg_rate_hz:g} Hz that EEG "
                    f"sampled at {eeg_rate_hz:g} Hz carries. Lower the rate or sample faster."
                )

    def moved(self, written: Condition) -> Iterator[str]:
        for (n, rate_hz), asked_hz in zip(self._rates_hz.items(), written.rates_hz, strict=True):
            if abs(rate_hz - asked_hz) > 0.01:
                yield (
                    f"{self._place(n)}: rate {asked_hz:g} Hz is played as {rate_hz:.6g} Hz, a whole number of cycles "
                    "per epoch. Change epoch_s if the exact rate matters."
                )

    def collisions(self) -> Iterator[str]:
        for (a, a_hz), (b, b_hz) in itertools.permutations(self._rates_hz.items(), 2):
            first, second = self._played.stimuli[a], self._played.stimuli[b]
            order = round(b_hz / a_hz)
            if a < b and abs(a_hz - b_hz) < self._half_bin_hz:
                yield (
                    f"{self._place(b)}: '{second.name}' and '{first.name}' collide at {a_hz:g} Hz, so a response "
                    "belongs to neither and both will be inconclusive. Give each its own rate."
                )
            elif 2 <= order <= 4 and abs(order * a_hz - b_hz) < self._half_bin_hz:
                yield (
                    f"{self._place(b)}: '{second.name}' at {b_hz:g} Hz collides with harmonic {order} of "
                    f"'{first.name}' at {a_hz:g} Hz, and will be inconclusive. Move one rate."
                )
            elif a < b and abs(a_hz - b_hz) < _NEIGHBOUR_HZ and set(first.ears) & set(second.ears):
                yield (
                    f"{self._place(b)}: '{second.name}' at {b_hz:g} Hz is close to '{first.name}' at {a_hz:g} Hz in "
                    "the same ear, which may weaken both. Keep rates 2 Hz apart."
                )

    def mains(self) -> Iterator[str]:
        for mains_hz in (50.0, 60.0) if self._rig.mains_hz is None else (self._rig.mains_hz,):
            for n, rate_hz in self._rates_hz.items():
                if distance_to_mains_hz(rate_hz, mains_hz) < TOO_CLOSE_HZ:
                    yield (
                        f"{self._place(n)}: rate {rate_hz:g} Hz is within {TOO_CLOSE_HZ:g} Hz of a harmonic of "
                        f"{mains_hz:g} Hz mains, where it will be inconclusive. Move it at least 2 Hz away."
                    )

    def aliases(self) -> Iterator[str]:
        """The earphone's field carries the sound itself into the EEG, where sampling may fold it onto a rate."""
        if self._played.duration_s and self._file.protocol.trials.polarity == "alternating":
            return
        known_hz = self._rig.eeg_rate_hz
        rates_hz = np.array(list(self._rates_hz.values()))
        for n, stimulus in enumerate(self._played.stimuli):
            carrier, alternating = stimulus.carrier, stimulus.polarity == "alternating"
            if not isinstance(carrier, Tone | Pulse) or isinstance(stimulus.envelope, Sweep):
                continue
            waveform: Waveform | None = None
            if isinstance(carrier, Tone):
                waveform = ToneWaveform(
                    carrier.frequency_hz, stimulus.envelope, sample_rate_hz=48_000, alternating=alternating
                )
            else:
                with suppress(ValueError):
                    band_hz = carrier.band_hz(125, 8000)
                    waveform = PulseWaveform(
                        carrier.spectrum, band_hz, self._rates_hz[n], sample_rate_hz=48_000, alternating=alternating
                    )
            parts_hz = waveform.frequencies_hz[waveform.powers > _ALIAS_POWER] if waveform else np.zeros(0)
            hits: dict[float, float] = {}
            for eeg_rate_hz in (known_hz,) if known_hz else _USUAL_EEG_RATES_HZ:
                folded_hz = np.abs(parts_hz - eeg_rate_hz * np.rint(parts_hz / eeg_rate_hz))
                hit = (np.abs(folded_hz[:, None] - rates_hz) < self._half_bin_hz).any(axis=0)
                if hit.any():
                    hits[eeg_rate_hz] = rates_hz[hit][0]
            if hits:
                sampled = " or ".join(f"{hz:g}" for hz in hits)
                yield (
                    f"{self._place(n, 'carrier')}: {'with' if known_hz else 'if the'} EEG {'' if known_hz else 'is '}"
                    f"sampled at {sampled} Hz, stimulus artefact from '{stimulus.name}' would alias onto the "
                    f"{next(iter(hits.values())):g} Hz rate and look like a response. Move the carrier by a few hertz, "
                    "alternate its polarity, or check with the earphone's tube clamped."
                )
