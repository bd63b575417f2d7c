"""What a valid condition can still get wrong, alone or on a given rig."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from assr_rig.calibration.gate import Gate
from assr_rig.calibration.levels import SoundRefusedError, Voice
from assr_rig.calibration.limits import LoudSoundError
from assr_rig.detection.front_end import USABLE_SHARE
from assr_rig.detection.mains import TOO_CLOSE_HZ, distance_to_mains_hz
from assr_rig.protocol.aliasing import USUAL_EEG_RATES_HZ, Alias, aliased_rates, aliasing_onto_sweep, sweep_clearance_hz
from assr_rig.protocol.file import ProtocolFile
from assr_rig.stimuli.carriers import Pulse
from assr_rig.stimuli.envelopes import Sweep
from assr_rig.stimuli.stimulus import Stimulus
from assr_rig.wording import joined

_NEIGHBOUR_HZ = 1.3
"""Rates in one ear that are closer than this may weaken each other's responses."""
_HIGHEST_HARMONIC = 4
"""A judgement: higher harmonics of a response are too small to be taken for another stimulus's."""
_UNNOTICED_MOVE_HZ = 0.01


@dataclass
class Problems:
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    loud: list[str] = field(default_factory=list)
    """Sounds that play only once the operator confirms them."""

    def add_refusal(self, place: str, refusal: SoundRefusedError) -> None:
        messages = self.loud if isinstance(refusal, LoudSoundError) else self.errors
        messages.append(f"{place}: {refusal}")

    def without_repeats(self) -> "Problems":
        return Problems(*(list(dict.fromkeys(messages)) for messages in (self.errors, self.warnings, self.loud)))


@dataclass(frozen=True)
class RigFacts:
    """What is known of the rig; `None` where nothing is."""

    gate: Gate | None = None
    mains_hz: float | None = None
    eeg_rate_hz: float | None = None
    sync: str | None = None
    jitter_s: float = 0.0
    rests_on_stamps: bool = False
    """No mark of the sound's time is sampled with the EEG."""
    delay_is_unknown: bool = False


class ConditionCheck:
    """Each check adds what it finds to `problems`."""

    def __init__(self, file: ProtocolFile, index: int, rig: RigFacts, problems: Problems) -> None:
        self.document = file.document
        self.rig = rig
        self.problems = problems
        self._index = index
        self._written = file.protocol.conditions[index]
        self.played = file.protocol.as_played(self._written)
        self._half_bin_hz = 0.5 / file.protocol.eeg.epoch_s

    def _place(self, stimulus: Stimulus, *keys: str) -> str:
        number = [other.name for other in self.played.stimuli].index(stimulus.name)
        return self.document.place("conditions", self._index, "stimuli", number, *keys)

    def _rate_place(self, stimulus: Stimulus) -> str:
        return self._place(stimulus, "envelope", "rate_hz")

    def _tested(self) -> Iterator[tuple[Stimulus, float]]:
        return zip(self.played.tested, self.played.rates_hz, strict=True)

    def sound(self, stimuli: Sequence[Stimulus]) -> list[Voice]:
        """Puts these stimuli of the condition to the gate. Returns the voices that could play."""
        self.problems.warnings += self._unused_ramps()
        gate = self.rig.gate
        if gate is None:
            return []
        try:
            return gate.admit(stimuli)
        except SoundRefusedError as refusal:
            self.problems.add_refusal(self._place(refusal.stimulus, refusal.key), refusal)
            if isinstance(refusal, LoudSoundError):
                return [voice for stimulus in stimuli for voice in gate.leveller.voices(stimulus, 0)]
            return []

    def _unused_ramps(self) -> Iterator[str]:
        for stimulus in self.played.stimuli:
            if isinstance(stimulus.carrier, Pulse) and stimulus.duration_s and stimulus.ramp_s:
                yield (
                    f"{self._place(stimulus, 'ramp_s')}: ramp_s {stimulus.ramp_s:g} has no effect, since every "
                    f"{stimulus.carrier.kind} of a token is played whole. Remove it."
                )

    def rates(self) -> None:
        self.problems.errors += self._too_fast()
        self.problems.warnings += [*self._moved(), *self._collisions(), *self._near_mains()]

    def _too_fast(self) -> Iterator[str]:
        eeg_rate_hz = self.rig.eeg_rate_hz
        for stimulus, rate_hz in self._tested():
            if eeg_rate_hz and rate_hz > USABLE_SHARE * eeg_rate_hz:
                yield (
                    f"{self._rate_place(stimulus)}: rate {rate_hz:g} Hz is above the {USABLE_SHARE * eeg_rate_hz:g} Hz "
                    f"that EEG sampled at {eeg_rate_hz:g} Hz carries. Lower the rate or sample faster."
                )

    def _moved(self) -> Iterator[str]:
        for (stimulus, rate_hz), asked_hz in zip(self._tested(), self._written.rates_hz, strict=True):
            if abs(rate_hz - asked_hz) > _UNNOTICED_MOVE_HZ:
                yield (
                    f"{self._rate_place(stimulus)}: rate {asked_hz:g} Hz is played as {rate_hz:.6g} Hz, a whole number "
                    "of cycles per epoch. Change epoch_s if the exact rate matters."
                )

    def _collisions(self) -> Iterator[str]:
        pairs = itertools.permutations(enumerate(self._tested()), 2)
        for (first_number, (first, first_hz)), (second_number, (second, second_hz)) in pairs:
            in_order = first_number < second_number  # so that a pair is told of once
            order = round(second_hz / first_hz)
            apart_hz = abs(first_hz - second_hz)
            if in_order and apart_hz < self._half_bin_hz:
                yield (
                    f"{self._rate_place(second)}: '{second.name}' and '{first.name}' collide at {first_hz:g} Hz, so a "
                    "response belongs to neither and both will be inconclusive. Give each its own rate."
                )
            elif 2 <= order <= _HIGHEST_HARMONIC and abs(order * first_hz - second_hz) < self._half_bin_hz:
                yield (
                    f"{self._rate_place(second)}: '{second.name}' at {second_hz:g} Hz collides with harmonic {order} "
                    f"of '{first.name}' at {first_hz:g} Hz, and will be inconclusive. Move one rate."
                )
            elif in_order and apart_hz < _NEIGHBOUR_HZ and set(first.ears) & set(second.ears):
                yield (
                    f"{self._rate_place(second)}: '{second.name}' at {second_hz:g} Hz is close to '{first.name}' at "
                    f"{first_hz:g} Hz in the same ear, which may weaken both. Keep rates 2 Hz apart."
                )

    def _near_mains(self) -> Iterator[str]:
        possible_mains_hz = (50.0, 60.0) if self.rig.mains_hz is None else (self.rig.mains_hz,)
        for mains_hz in possible_mains_hz:
            for stimulus, rate_hz in self._tested():
                if distance_to_mains_hz(rate_hz, mains_hz) < TOO_CLOSE_HZ:
                    yield (
                        f"{self._rate_place(stimulus)}: rate {rate_hz:g} Hz is within {TOO_CLOSE_HZ:g} Hz of a "
                        f"harmonic of {mains_hz:g} Hz mains, where it will be inconclusive. Move it at least 2 Hz away."
                    )

    def aliases(self) -> None:
        known_hz = self.rig.eeg_rate_hz
        eeg_rates_hz = (known_hz,) if known_hz else USUAL_EEG_RATES_HZ
        for stimulus in self.played.stimuli:
            for finding in (*self._onto_rates(stimulus, eeg_rates_hz), *self._onto_sweep(stimulus, eeg_rates_hz)):
                self.problems.warnings.append(
                    f"{self._place(stimulus, 'carrier')}: {finding}, or check with the earphone's tube clamped."
                )

    def _onto_rates(self, stimulus: Stimulus, eeg_rates_hz: Sequence[float]) -> Iterator[str]:
        aliases = aliased_rates(stimulus, self.played.rates_hz, eeg_rates_hz, self._half_bin_hz)
        if direct := [alias for alias in aliases if not alias.is_folded]:
            yield (
                f"'{stimulus.name}' itself has energy at {_rates_text(direct)}, so its stimulus artefact would look "
                "like a response. Alternate its polarity"
            )
        if folded := [alias for alias in aliases if alias.is_folded]:
            yield (
                f"{self._sampled_at([alias.eeg_rate_hz for alias in folded])}, stimulus artefact from "
                f"'{stimulus.name}' would alias onto {_rates_text(folded)} and look like a response. Move the carrier "
                "by a few hertz, alternate its polarity"
            )

    def _onto_sweep(self, stimulus: Stimulus, eeg_rates_hz: Sequence[float]) -> Iterator[str]:
        sweep = stimulus.envelope
        if isinstance(sweep, Sweep) and (folding_hz := aliasing_onto_sweep(stimulus, sweep, eeg_rates_hz)):
            yield (
                f"{self._sampled_at(folding_hz)}, stimulus artefact from '{stimulus.name}' would alias onto its sweep "
                f"and look like a response. Write 'polarity: alternating' under trials, keep the carrier "
                f"{sweep_clearance_hz(sweep):.0f} Hz from every multiple of the sample rate"
            )

    def _sampled_at(self, eeg_rates_hz: Sequence[float]) -> str:
        opening = "with EEG" if self.rig.eeg_rate_hz else "if the EEG is"
        sampled = " or ".join(f"{rate_hz:g}" for rate_hz in dict.fromkeys(eeg_rates_hz))
        return f"{opening} sampled at {sampled} Hz"


def _rates_text(aliases: Sequence[Alias]) -> str:
    rates = [f"{rate_hz:g}" for rate_hz in sorted({alias.rate_hz for alias in aliases})]
    return f"the {joined(rates)} Hz {'rate' if len(rates) == 1 else 'rates'}"
