"""The detector on the marked trials of a recording."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from assr_rig.analysis.detect.steady import CleanRecording, Detections
from assr_rig.arrays import Array
from assr_rig.detection.at_rate import Modulation, RateFit, RateMeter, SignalPath
from assr_rig.detection.average import DOUBTFUL_SHARE
from assr_rig.detection.bands import LEAST_NOISE_BINS, untestable
from assr_rig.detection.front_end import FrontEnd
from assr_rig.detection.hum import notch_gain
from assr_rig.detection.quality import ADVICE, REJECTING, Flaw
from assr_rig.detection.response import Response
from assr_rig.detection.settings import DetectionSettings
from assr_rig.detection.trials import FEWEST_TRIALS, Phase, TrialTest, noise_frequencies, trial_taper
from assr_rig.errors import InputError
from assr_rig.protocol.timing_needs import LEAST_KEPT
from assr_rig.recordings.markers import plain_code
from assr_rig.recordings.recording import Recording

SHORTEST_WINDOW_S = 0.01
"""A judgement: less than a cycle of most rates, so that it catches only a slip."""
LONGEST_WINDOW_S = 30.0
"""A trial is read whole from the front end's buffer. A judgement between long tokens and that buffer's size."""
_LEAST_SPACING = 0.95
"""Between markers, in windows. A judgement: trials that abut are kept despite jitter, and share little noise."""
_LEAST_NOTCH_GAIN = 0.5
"""The notch's loss is made up by no more than a factor of two. A judgement: deeper in, that would only raise hum."""
_LEAST_UNMENTIONED_GAIN = 0.95
"""A judgement: a smaller loss is within what noise usually leaves uncertain."""
_ROUNDING_S = 1e-9
_SAMPLES_PER_CYCLE = 8
"""Enough to model a response and the notches beside it."""


@dataclass(frozen=True)
class MarkedTrials:
    """Which markers begin a trial, and the window after each that is tested."""

    codes: Sequence[str]
    start_s: float
    stop_s: float
    phase: Phase = "either"

    @property
    def window_s(self) -> float:
        return self.stop_s - self.start_s


@dataclass(frozen=True)
class _Spectra:
    """Each trial's Fourier coefficients, with phases that refer to its marker."""

    coefficients: Array
    """(n_trials, n_channels, n_frequencies)"""
    flaws: Array
    """(n_trials, n_channels)"""


def onsets_s(recording: Recording, trials: MarkedTrials) -> tuple[list[float], list[str]]:
    """The markers whose windows lie inside the recording and apart from each other, and warnings."""
    if not SHORTEST_WINDOW_S <= trials.window_s <= LONGEST_WINDOW_S:
        raise InputError(
            f"--window {trials.start_s:g} {trials.stop_s:g} is not a start and an end {SHORTEST_WINDOW_S:g} to "
            f"{LONGEST_WINDOW_S:g} s apart. Give both in seconds from the marker."
        )
    marked_s, warnings = _marker_times_s(recording, trials.codes)
    rate_hz = recording.sample_rate_hz
    kept_s: list[float] = []
    n_broken = 0
    for onset_s in marked_s:
        start_s = onset_s + trials.start_s
        stop_s = onset_s + trials.stop_s
        apart = not kept_s or onset_s - kept_s[-1] >= _LEAST_SPACING * trials.window_s
        if not (apart and start_s >= 0 and stop_s <= recording.duration_s + _ROUNDING_S):
            continue
        if recording.holds_trial(onset_s * rate_hz, start_s * rate_hz, stop_s * rate_hz):
            kept_s.append(onset_s)
        else:
            n_broken += 1

    n_crowded = len(marked_s) - len(kept_s) - n_broken
    reasons = []
    if n_crowded:
        reasons.append(f"{n_crowded} of {len(marked_s)} windows overlap an earlier one or pass an end of the recording")
    if n_broken:
        cause = "pass an end of their epoch" if recording.epoched else "hold a break"
        reasons.append(f"{n_broken} of {len(marked_s)} windows {cause}")
    if len(kept_s) < FEWEST_TRIALS:
        why = "; ".join(reasons) or f"there are {len(marked_s)} such markers"
        refusal = f"{recording.name}: {why}, and {FEWEST_TRIALS} trials are needed. Change --window or --event."
        raise InputError(*recording.notes, *warnings, refusal)
    return kept_s, [*warnings, *(f"{reason}, and were left out." for reason in reasons)]


def detect_marked(
    source: CleanRecording, settings: DetectionSettings, trials: MarkedTrials, times_s: Sequence[float]
) -> Detections:
    """`times_s` are the trials' onsets. Phases refer to the marker."""
    if settings.harmonics > 1 or settings.combine_channels or settings.stop == "classic":
        raise InputError(
            "--harmonics, --combine-channels and --stop classic do not apply to marked trials. Leave them out."
        )
    front_end = source.front_end()
    bands_hz = [_band_hz(rate_hz, source.rates_hz, trials.window_s, front_end) for rate_hz in source.rates_hz]
    spectra = _measure_trials(source, front_end, np.concatenate(bands_hz), trials, times_s, settings.reject_uv)
    band_starts = np.cumsum([band_hz.size for band_hz in bands_hz])[:-1]
    bands = np.split(spectra.coefficients, band_starts, axis=2)

    channels = source.montage.channels
    alpha = settings.alpha / len(channels)
    responses = []
    for band_hz, band in zip(bands_hz, bands, strict=True):
        rate_hz = float(band_hz[0])
        refusal = _why_untestable(band_hz, trials.window_s, front_end)
        for row, channel in enumerate(channels):
            if refusal:
                response = Response(channel, rate_hz, "inconclusive", len(band) * trials.window_s, reason=refusal)
            else:
                response = _test(channel, rate_hz, band[:, row], spectra.flaws[:, row], trials, settings, alpha)
            responses.append(response)
    return Detections.of(responses, front_end.mains_hz)


def rounding_warnings(samples: Sequence[float], rates_hz: Sequence[float], sample_rate_hz: float) -> list[str]:
    """Onsets that are rounded to whole samples are spread evenly over one, which smears a fast response."""
    rate_hz = max(rates_hz, default=0)
    kept = np.sinc(rate_hz / sample_rate_hz)
    if kept >= LEAST_KEPT or not np.allclose(samples, np.rint(samples), rtol=0):
        return []
    return [
        "The markers fall on whole samples. Unless the sound kept the amplifier's clock, that takes about "
        f"{100 * (1 - kept):.0f} % from the average at {rate_hz:g} Hz. Record at a higher sample rate."
    ]


def notch_warnings(rates_hz: Sequence[float], window_s: float, mains_hz: float | None) -> list[str]:
    """The notch takes part of a brief response beside it. That cannot be undone without knowing the sound's length."""
    times_s = np.linspace(0, window_s, round(window_s * _SAMPLES_PER_CYCLE * max(rates_hz)) + 2, endpoint=False)
    path = SignalPath(partial(notch_gain, mains_hz=mains_hz), mains_hz, top_hz=np.inf)
    warnings = []
    for rate_hz in rates_hz:
        meter = RateMeter(RateFit(times_s, [Modulation(rate_hz, window_s)], 0), path)
        if not meter.refusal and abs(meter.gain) < _LEAST_UNMENTIONED_GAIN:
            warnings.append(
                f"{rate_hz:g} Hz is near a multiple of the mains. If its response lasts no longer than the window, "
                f"removing the hum has taken about {100 * (1 - abs(meter.gain)):.0f} % of its amplitude. 'analyze "
                "--protocol' allows for that."
            )
    return warnings


def _marker_times_s(recording: Recording, codes: Sequence[str]) -> tuple[list[float], list[str]]:
    """And warnings. An event that answers to two of the codes is there once."""
    events = recording.read_events()
    wanted = {plain_code(code) for code in codes}
    missing = sorted(wanted.difference(plain_code(marker.code) for marker in events.markers))
    if missing:
        refusal = f"{recording.name}: no marker has the code '{missing[0]}'. {events.why_missing(missing[:1])}"
        raise InputError(*recording.notes, refusal)
    samples = dict.fromkeys(marker.sample for marker in events.markers if plain_code(marker.code) in wanted)
    return [sample / recording.sample_rate_hz for sample in samples], events.warnings(recording.name, wanted)


def _band_hz(rate_hz: float, rates_hz: Sequence[float], window_s: float, front_end: FrontEnd) -> Array:
    """The rate, and then the frequencies at which its noise is measured."""
    return np.append(rate_hz, noise_frequencies(rate_hz, rates_hz, window_s, front_end.top_hz, front_end.mains_hz))


def _why_untestable(band_hz: Array, window_s: float, front_end: FrontEnd) -> str | None:
    rate_hz = float(band_hz[0])
    refusal = untestable(rate_hz, top_hz=front_end.top_hz, mains_hz=front_end.mains_hz)
    if refusal is None and band_hz.size <= LEAST_NOISE_BINS:
        return f"a window of {window_s:g} s leaves too few bins beside {rate_hz:g} Hz to measure the noise"
    return refusal


def _measure_trials(
    source: CleanRecording,
    front_end: FrontEnd,
    frequencies_hz: Array,
    trials: MarkedTrials,
    times_s: Sequence[float],
    reject_uv: float,
) -> _Spectra:
    sample_rate_hz = front_end.sample_rate_hz
    n_samples = round(trials.window_s * sample_rate_hz)
    window_times_s = np.arange(n_samples) / sample_rate_hz
    basis = trial_taper(n_samples)[:, None] * np.exp(-2j * np.pi * np.outer(window_times_s, frequencies_hz))
    basis /= np.maximum(notch_gain(frequencies_hz, front_end.mains_hz), _LEAST_NOTCH_GAIN)

    waiting_s = deque(times_s)
    coefficients = []
    flaws = []
    for _ in source.feed(front_end):
        while waiting_s:
            start = round((waiting_s[0] + trials.start_s) * sample_rate_hz)
            stop = start + n_samples
            if stop > front_end.clean.stop:
                break
            samples_uv = front_end.clean.read(start, stop)
            after_marker_s = start / sample_rate_hz - waiting_s.popleft()
            coefficients.append(samples_uv @ basis * np.exp(-2j * np.pi * frequencies_hz * after_marker_s))
            too_large = np.where(np.abs(samples_uv).max(axis=1) > reject_uv, Flaw.LARGE, 0)
            flaws.append(front_end.flaws(start, stop) | too_large)
    return _Spectra(np.array(coefficients), np.array(flaws))


def _test(
    channel: str,
    rate_hz: float,
    band: Array,
    flaws: Array,
    trials: MarkedTrials,
    settings: DetectionSettings,
    alpha: float,
) -> Response:
    """One rate in one channel. `band` is (n_trials, n_frequencies), the rate first, and `flaws` is (n_trials,)."""
    accepted = (flaws & REJECTING) == 0
    kept = band[accepted]
    if len(kept) < FEWEST_TRIALS:
        return Response(channel, rate_hz, "inconclusive", len(band) * trials.window_s, reason=_advice(flaws))

    test = TrialTest(kept[:, 0], kept[:, 1:], settings, alpha=alpha, phase=trials.phase)
    can_be_absent = bool(np.mean(flaws[accepted] != 0) < DOUBTFUL_SHARE)
    response = test.response(channel, rate_hz, trials.window_s, can_be_absent=can_be_absent)
    if response.decision == "inconclusive":
        too_few = f"{len(kept)} trials can neither show nor rule out a response. Record more"
        response = replace(response, reason=too_few if can_be_absent else _advice(flaws))
    return replace(response, n_trials=len(kept), rejected_s=(len(band) - len(kept)) * trials.window_s)


def _advice(flaws: Array) -> str:
    n_trials, commonest = max((np.count_nonzero(flaws & flaw), flaw) for flaw in Flaw)
    return f"in {n_trials} of {flaws.size} trials {ADVICE[commonest]}"
