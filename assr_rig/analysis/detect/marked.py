"""The detector on the marked trials of a recording."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from assr_rig.analysis.detect.steady import CleanRecording, Findings
from assr_rig.arrays import Array
from assr_rig.detection.bands import LEAST_NOISE_BINS, untestable
from assr_rig.detection.front_end import FrontEnd
from assr_rig.detection.hum import notch_gain
from assr_rig.detection.quality import ADVICE, REJECTING, Flaw
from assr_rig.detection.response import Response
from assr_rig.detection.settings import DetectionSettings
from assr_rig.detection.trials import FEWEST_TRIALS, Phase, TrialTest, noise_frequencies, trial_taper
from assr_rig.errors import InputError, suggest
from assr_rig.recordings.recording import Recording

LONGEST_WINDOW_S = 30.0


@dataclass(frozen=True)
class Trials:
    codes: Sequence[str]
    start_s: float
    stop_s: float
    phase: Phase = "either"


def onsets_s(recording: Recording, trials: Trials) -> tuple[list[float], list[str]]:
    """The markers whose windows lie inside the recording and apart from each other, and warnings."""
    if not 0.01 <= trials.stop_s - trials.start_s <= LONGEST_WINDOW_S:
        raise InputError(
            f"--window {trials.start_s:g} {trials.stop_s:g} is not a start and an end 0.01 to {LONGEST_WINDOW_S:g} s "
            "apart. Give both in seconds from the marker."
        )
    markers = [(sample, plain_code(code)) for sample, code in recording.read_markers()]
    known, wanted = sorted({code for _, code in markers}), {plain_code(code) for code in trials.codes}
    if missing := sorted(wanted.difference(known)):
        raise InputError(f"{recording.name}: no marker has the code '{missing[0]}'. {suggest(missing[0], known)}")
    times_s = [sample / recording.sample_rate_hz for sample, code in markers if code in wanted]
    kept: list[float] = []
    for at_s in times_s:
        apart = not kept or at_s - kept[-1] >= 0.95 * (trials.stop_s - trials.start_s)
        if apart and at_s + trials.start_s >= 0 and at_s + trials.stop_s <= recording.duration_s:
            kept.append(at_s)
    lost = (
        f"{len(times_s) - len(kept)} of {len(times_s)} windows overlap an earlier one or pass an end of the recording"
    )
    if len(kept) < FEWEST_TRIALS:
        raise InputError(
            f"{recording.name}: {lost}, and {FEWEST_TRIALS} trials are needed. Change --window or --event."
        )
    return kept, [f"{lost}, and were left out."] * (len(kept) < len(times_s))


def plain_code(code: str) -> str:
    """`S  7`, `7.0` and `07` are all 7."""
    number = code.strip().removeprefix("S").strip().removesuffix(".0")
    return str(int(number)) if number.isdecimal() else code.strip()


def detect_marked(
    source: CleanRecording, settings: DetectionSettings, trials: Trials, times_s: Sequence[float]
) -> Findings:
    """Phases refer to the marker."""
    if settings.harmonics > 1 or settings.combine_channels or settings.stop == "classic":
        raise InputError(
            "--harmonics, --combine-channels and --stop classic do not apply to marked trials. Leave them out."
        )
    front_end, window_s = source.front_end(), trials.stop_s - trials.start_s
    limits = (front_end.top_hz, front_end.mains_hz)
    bands_hz = [np.append(hz, noise_frequencies(hz, source.rates_hz, window_s, *limits)) for hz in source.rates_hz]
    cut = list(_coefficients(source, front_end, np.concatenate(bands_hz), trials, times_s, settings.reject_uv))
    coefficients, flaws = (np.array(part) for part in zip(*cut, strict=True))
    responses, channels = [], source.montage.channels
    for band_hz, band in zip(
        bands_hz, np.split(coefficients, np.cumsum([hz.size for hz in bands_hz])[:-1], axis=2), strict=True
    ):
        rate_hz = float(band_hz[0])
        refusal = untestable(rate_hz, top_hz=front_end.top_hz, mains_hz=front_end.mains_hz)
        if refusal is None and band_hz.size <= LEAST_NOISE_BINS:
            refusal = f"a window of {window_s:g} s leaves too few bins beside {rate_hz:g} Hz to measure the noise"
        for n, channel in enumerate(channels):
            accepted = (flaws[:, n] & REJECTING) == 0
            if refusal or accepted.sum() < FEWEST_TRIALS:
                reason = refusal or _advice(flaws[:, n])
                responses.append(Response(channel, rate_hz, "inconclusive", len(cut) * window_s, reason=reason))
                continue
            kept = band[accepted, n]
            test = TrialTest(
                kept[:, 0], kept[:, 1:], settings, alpha=settings.alpha / len(channels), phase=trials.phase
            )
            sound = bool(np.mean(flaws[accepted, n] != 0) < 0.1)
            response = test.response(channel, rate_hz, window_s, can_be_absent=sound)
            if response.decision == "inconclusive":
                few = f"{len(kept)} trials can neither show nor rule out a response. Record more"
                response = replace(response, reason=few if sound else _advice(flaws[:, n]))
            responses.append(replace(response, n_trials=len(kept), rejected_s=(len(cut) - len(kept)) * window_s))
    return Findings(responses, max(response.decided_at_s or 0.0 for response in responses), front_end.mains_hz)


def _advice(flaws: Array) -> str:
    count, worst = max((np.count_nonzero(flaws & flaw), flaw) for flaw in Flaw)
    return f"in {count} of {flaws.size} trials {ADVICE[worst]}"


def _coefficients(
    source: CleanRecording,
    front_end: FrontEnd,
    frequencies_hz: Array,
    trials: Trials,
    times_s: Sequence[float],
    reject_uv: float,
) -> Iterator[tuple[Array, Array]]:
    """Each trial's (n_channels, n_frequencies) coefficients and its flaws."""
    rate_hz, waiting = front_end.sample_rate_hz, list(reversed(times_s))
    n = round((trials.stop_s - trials.start_s) * rate_hz)
    waves = trial_taper(n)[:, None] * np.exp(-2j * np.pi * np.outer(np.arange(n) / rate_hz, frequencies_hz))
    waves /= np.maximum(notch_gain(frequencies_hz, front_end.mains_hz), 0.5)
    for _ in source.feed(front_end):
        while waiting and (start := round((waiting[-1] + trials.start_s) * rate_hz)) + n <= front_end.clean.stop:
            samples = front_end.clean.read(start, start + n)
            large = np.where(np.abs(samples).max(axis=1) > reject_uv, Flaw.LARGE, 0)
            turn = np.exp(-2j * np.pi * frequencies_hz * (start / rate_hz - waiting.pop()))
            yield samples @ waves * turn, front_end.flaws(start, start + n) | large
