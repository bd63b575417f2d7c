"""The detector on someone else's recording."""

from collections.abc import Sequence
from dataclasses import replace

from assr_rig.analysis.detect.marked import MarkedTrials, detect_marked, onsets_s
from assr_rig.analysis.detect.steady import CleanRecording, detect_steady
from assr_rig.detection.front_end import USABLE_SHARE
from assr_rig.detection.montage import Montage, find_label, make_montage
from assr_rig.detection.response import Response
from assr_rig.detection.settings import MAX_COMBINED_CHANNELS, DetectionSettings
from assr_rig.errors import InputError
from assr_rig.progress import Progress, ignore_progress
from assr_rig.recordings.recording import Recording
from assr_rig.results.recording import DetectionResults
from assr_rig.results.responses import ChannelResponse

MAX_RATES = 256


def detect_in(
    recording: Recording,
    rates_hz: Sequence[float],
    settings: DetectionSettings,
    *,
    channels: Sequence[str] = (),
    reference: str | None = None,
    mains_hz: float | None = None,
    trials: MarkedTrials | None = None,
    on_progress: Progress = ignore_progress,
) -> DetectionResults:
    rates_hz = list(dict.fromkeys(rates_hz))
    _check(recording, rates_hz, mains_hz)
    montage = choose_montage(recording, channels, reference)
    if settings.combine_channels and len(montage.channels) > MAX_COMBINED_CHANNELS:
        raise InputError(
            f"{recording.name}: {len(montage.channels)} channels are more than the {MAX_COMBINED_CHANNELS} that one "
            "test can combine. Name fewer with --channel."
        )
    source = CleanRecording(recording, montage, rates_hz, mains_hz, on_progress)
    warnings: list[str] = []
    if trials:
        times_s, warnings = onsets_s(recording, trials)
        found = detect_marked(source, settings, trials, times_s)
    else:
        found = detect_steady(source, settings)
    responses = found.responses
    if recording.n_breaks and not trials:
        why = f"the recording has {recording.n_breaks} break(s), across which a response can cancel itself"
        warnings.append(f"{recording.name}: {why}. Nothing is called absent; test marked trials, or the parts apart.")
        responses = [_never_absent(response, why) for response in responses]
    return DetectionResults(
        file=recording.name,
        sample_rate_hz=recording.sample_rate_hz,
        mains_hz=found.mains_hz or None,
        test_time_s=round(found.test_time_s, 6),
        responses=tuple(ChannelResponse.rounded(response) for response in responses),
        warnings=(*recording.warnings, *warnings),
    )


def _never_absent(response: Response, reason: str) -> Response:
    if response.decision == "absent":
        return replace(response, decision="inconclusive", reason=reason)
    return response


def choose_montage(recording: Recording, channels: Sequence[str], reference: str | None) -> Montage:
    try:
        if not channels:
            row = find_label(reference, recording.labels) if reference else None
            channels = [label for label in recording.eeg_labels if row is None or label != recording.labels[row]]
        if not channels:
            raise InputError(f"no channel is left to test. Name one with --channel: {', '.join(recording.labels)}.")
        if reference:
            channels = [f"{channel}-{reference}" for channel in channels]
        return make_montage(channels, recording.labels)
    except InputError as error:
        raise InputError(f"{recording.name}: {error}") from None


def _check(recording: Recording, rates_hz: Sequence[float], mains_hz: float | None) -> None:
    if not 1 <= len(rates_hz) <= MAX_RATES:
        raise InputError(f"{len(rates_hz)} rates were given. Give from 1 to {MAX_RATES}, each with --rate.")
    top_hz = USABLE_SHARE * recording.sample_rate_hz
    for rate_hz in rates_hz:
        if not 1 <= rate_hz <= top_hz:
            raise InputError(
                f"{recording.name}: --rate {rate_hz:g} is outside what {recording.sample_rate_hz:g} samples a second "
                f"carry. Give 1 to {top_hz:g} Hz."
            )
    if mains_hz not in (None, 0, 50, 60):
        raise InputError(f"--mains-hz {mains_hz:g} is not a mains frequency. Give 50 or 60, or 0 for none.")
