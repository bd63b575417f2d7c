"""A protocol's trials in someone else's recording, found by its markers."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from assr_rig.analysis.detect.channel_choice import left_out_warnings
from assr_rig.analysis.detect.clock_check import clock_fault, find_mains_line, hum_elsewhere
from assr_rig.analysis.detect.marked import rounding_warnings
from assr_rig.analysis.detect.steady import find_mains
from assr_rig.analysis.sweeps.cutting import Trial
from assr_rig.analysis.sweeps.design import TrialDesign
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.detection.front_end import USABLE_SHARE
from assr_rig.detection.montage import Montage, make_montage
from assr_rig.errors import InputError, suggest
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.protocol.model import Condition
from assr_rig.protocol.timing_needs import highest_measured_hz
from assr_rig.recordings.markers import Events, plain_code
from assr_rig.recordings.recording import Recording

_SETTLE_S = 0.5
"""After a steady sound's marker, while the response builds up."""
_ROUNDING_ERROR_SAMPLES = 12**-0.5
"""The standard deviation of an onset that was rounded to a whole sample."""
_MAINS_CHANNELS = 4
"""Hum is in every channel, so a few are enough to find it."""
_BREAK_INTERVALS = 3
"""A judgement: no jitter makes a wait this many times the usual one."""

Codes = Mapping[str, Sequence[int | str]]
"""By condition: the code of its tokens, and that of its inverted tokens if they have one."""


@dataclass(frozen=True)
class _Meaning:
    condition: Condition
    polarity: int


@dataclass(frozen=True)
class _Marker:
    meaning: _Meaning
    sample: float
    next_sample: float
    """Of the next marker that has a meaning, or of the end."""
    ordinal: int
    """It is its condition's first, second, and so on."""
    previous: str | None
    """The condition of the marker before it, unless a break lies between."""


def parse_markers(texts: Iterable[str]) -> dict[str, list[str]]:
    """Each is `CONDITION=CODE`, or `CONDITION=CODE,INVERTED`."""
    codes = {}
    for text in texts:
        name, _, listed = text.rpartition("=")
        codes[name.strip()] = listed.split(",")
    return codes


def trials_in(
    recording: Recording, design: TrialDesign, codes: Codes, *, delay_s: float = 0.0
) -> tuple[TrialSet, list[str]]:
    """The trials, and warnings. With no `codes`, the protocol's own are looked for."""
    if recording.is_average:
        return _as_one_trial(recording, design, delay_s), []
    _check_carried(recording, design)
    events = recording.read_events()
    meanings = _meanings(design, codes)
    markers = _markers(recording, events, design, meanings)
    trials = []
    n_outside = 0
    n_broken = 0
    for marker in markers:
        start_s, stop_s = design.window_s(marker.meaning.condition)
        for trial in _trials_at(marker, design, recording.sample_rate_hz, delay_s):
            first_sample = trial.sample + start_s * recording.sample_rate_hz
            last_sample = trial.sample + stop_s * recording.sample_rate_hz
            if first_sample < 0 or last_sample > recording.n_samples:
                n_outside += 1
            elif recording.holds_trial(marker.sample, first_sample, last_sample):
                trials.append(trial)
            else:
                n_broken += 1
    conditions = design.protocol.conditions
    marked = {marker.meaning.condition.name for marker in markers}
    warnings = [
        f"{recording.name}: no marker was found for '{condition.name}'."
        for condition in conditions
        if condition.name not in marked
    ]
    warnings += events.warnings(recording.name, meanings)
    if n_broken:
        cause = (
            "pass an end of their epoch" if recording.epoched else "hold a break, or lie beyond one from their marker"
        )
        warnings.append(f"{recording.name}: {n_broken} trial(s) {cause}, and were left out.")
    if n_outside:
        warnings.append(f"{recording.name}: {n_outside} trial(s) pass an end of the recording.")
    if any(condition.duration_s is None for condition in conditions):
        warnings.append(
            "Drift between the sound card and the amplifier cannot be corrected from one marker for each run."
        )
    channels = recording.eeg_labels[:_MAINS_CHANNELS] or recording.labels[:1]
    montage = make_montage(channels, recording.labels)
    mains_hz = find_mains(recording, montage)
    warnings += rounding_warnings(
        [marker.sample for marker in markers], _token_rates_hz(design), recording.sample_rate_hz
    )
    warnings += _clock_warnings(recording, montage, design)
    if any(analysis.uses_all_channels for analysis in design.protocol.analyses):
        warnings += left_out_warnings(recording, montage)
    return TrialSet(design, [recording], trials, mains_hz, screened=False), warnings


def _check_carried(recording: Recording, design: TrialDesign) -> None:
    """An analysis knows only the file's highest rate, at which a slower channel is read too."""
    protocol = design.protocol
    highest_hz = max([highest_measured_hz(protocol), *protocol.played_rates_hz])
    used: set[int] = set()
    for analysis in protocol.analyses:
        if isinstance(analysis, OnSweeps):
            named = recording.eeg_labels if analysis.channels == "all" else analysis.channels
            with suppress(InputError):  # the analysis will say so itself, and the others can run
                used.update(make_montage(named or protocol.eeg.channels, recording.labels).rows)
    for channel in (recording.channels[row] for row in sorted(used)):
        if channel.sample_rate_hz < recording.sample_rate_hz and highest_hz > USABLE_SHARE * channel.sample_rate_hz:
            raise InputError(
                f"{recording.name}: '{channel.label}' has {channel.sample_rate_hz:g} samples a second, which cannot "
                f"carry the {highest_hz:g} Hz of '{protocol.name}'. Choose other channels, or record faster."
            )


def _token_rates_hz(design: TrialDesign) -> list[float]:
    """A steady sound has one marker, whose error shifts its phase and costs no amplitude."""
    return [
        rate_hz for condition in design.protocol.conditions if condition.duration_s for rate_hz in condition.rates_hz
    ]


def _clock_warnings(recording: Recording, montage: Montage, design: TrialDesign) -> list[str]:
    """A token's phase is set by its own marker, and a steady sound's by the one that began its run."""
    protocol = design.protocol
    mains = find_mains_line(recording, montage, protocol.played_rates_hz, None)
    fault = hum_elsewhere(recording, montage, mains, None) or clock_fault(recording, mains)
    if fault is None:
        return []
    for condition in protocol.conditions:
        span_s = design.window_s(condition)[1]
        if condition.duration_s is None:
            span_s *= design.count(condition)
        if fault.smears(max([highest_measured_hz(protocol), *condition.rates_hz]), span_s):
            return [
                f"{recording.name}: {fault.cause}. Amplitudes may be too small, and a response that is not "
                f"significant is not thereby absent. {fault.remedy}."
            ]
    return []


def _as_one_trial(recording: Recording, design: TrialDesign, delay_s: float) -> TrialSet:
    conditions = design.protocol.conditions
    if len(conditions) > 1:
        raise InputError(f"{recording.name}: is one average. Give a protocol with its one condition.")
    average = Trial(
        condition=conditions[0].name,
        repeat=1,
        polarity=1,
        accepted=True,
        sample=(delay_s - recording.first_time_s) * recording.sample_rate_hz,
        samples_per_s=recording.sample_rate_hz,
    )
    return TrialSet(design, [recording], [average], mains_hz=0)


def _markers(
    recording: Recording, events: Events, design: TrialDesign, meanings: Mapping[str, _Meaning]
) -> list[_Marker]:
    known = _one_for_each_sound(((sample, plain_code(code)) for sample, code in events.markers), meanings)
    if not known:
        raise InputError(
            *recording.notes,
            f"{recording.name}: no marker has a code of '{design.protocol.name}', such as '{next(iter(meanings))}'. "
            f"Give each condition's with --marker NAME=CODE. {events.why_missing(meanings)}",
        )
    next_samples = [*(sample for sample, _ in known[1:]), recording.n_samples]
    n_seen: Counter[str] = Counter()
    markers = []
    befores = _conditions_before([(sample, meanings[code].condition.name) for sample, code in known])
    for (sample, code), next_sample, previous in zip(known, next_samples, befores, strict=True):
        meaning = meanings[code]
        n_seen[meaning.condition.name] += 1
        markers.append(_Marker(meaning, sample, next_sample, n_seen[meaning.condition.name], previous))
    return markers


def _conditions_before(sounds: Sequence[tuple[float, str]]) -> list[str | None]:
    """Takes each sound's sample and condition. The file's own spacing counts, since the protocol's may be another."""
    waits = np.diff([sample for sample, _ in sounds])
    longest_wait = _BREAK_INTERVALS * np.median(waits) if waits.size else 0
    return [None, *(name if wait < longest_wait else None for (_, name), wait in zip(sounds, waits, strict=False))]


def _one_for_each_sound(
    events: Iterable[tuple[float, str]], meanings: Mapping[str, _Meaning]
) -> list[tuple[float, str]]:
    """A file may mark a token by its condition's code, and at the same sample by the code that says it is inverted."""
    codes: dict[tuple[float, str], str] = {}
    for sample, code in events:
        if meaning := meanings.get(code):
            sound = (sample, meaning.condition.name)
            if sound not in codes or meaning.polarity < 0:
                codes[sound] = code
    return [(sample, code) for (sample, _), code in codes.items()]


def _meanings(design: TrialDesign, codes: Codes) -> dict[str, _Meaning]:
    protocol = design.protocol
    names = [condition.name for condition in protocol.conditions]
    for name in codes:
        if name not in names:
            raise InputError(f"--marker {name}: '{protocol.name}' has no such condition. {suggest(name, names)}")
    polarities = (1, -1) if design.alternating else (1,)
    meanings: dict[str, _Meaning] = {}
    for condition in protocol.conditions:
        own_codes = [protocol.code(condition, polarity) for polarity in polarities]
        # Once any code is given, the protocol's own could mean something else in this recording.
        used_codes = codes.get(condition.name, ()) if codes else own_codes
        for code, polarity in zip(dict.fromkeys(used_codes), (1, -1), strict=False):
            meaning = meanings.setdefault(plain_code(str(code)), _Meaning(condition, polarity))
            if meaning.condition is not condition:
                raise InputError(
                    f"the code {code} stands for two conditions, one of them '{condition.name}'. Give each its own."
                )
    return meanings


def _trials_at(marker: _Marker, design: TrialDesign, sample_rate_hz: float, delay_s: float) -> list[Trial]:
    condition = marker.meaning.condition
    count = design.count(condition)
    if condition.duration_s:
        onsets_s = [0.0]
        repeat = min((marker.ordinal - 1) // count + 1, design.protocol.repeats)
    else:  # a steady sound's marker begins a run of whole epochs
        epoch_s = design.window_s(condition)[1]
        n_epochs = int((marker.next_sample - marker.sample) / sample_rate_hz / epoch_s)
        first_settled = int(_SETTLE_S / epoch_s) + 1
        onsets_s = [epoch * epoch_s for epoch in range(first_settled, min(n_epochs, count + 1))]
        repeat = marker.ordinal
    return [
        Trial(
            condition=condition.name,
            repeat=repeat,
            polarity=marker.meaning.polarity,
            accepted=True,
            sample=marker.sample + (delay_s + onset_s) * sample_rate_hz,
            samples_per_s=sample_rate_hz,
            error_s=_ROUNDING_ERROR_SAMPLES / sample_rate_hz,
            previous=marker.previous if condition.duration_s else None,
        )
        for onset_s in onsets_s
    ]
