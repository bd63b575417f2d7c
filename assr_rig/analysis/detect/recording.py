"""The detector on someone else's recording."""

from collections.abc import Sequence
from dataclasses import replace

from assr_rig.analysis.detect.channel_choice import choose_montage, left_out_warnings, slowest_rate_hz
from assr_rig.analysis.detect.clock_check import ClockFault, clock_fault, find_mains_line, hum_elsewhere
from assr_rig.analysis.detect.longest_segment import longest_segment
from assr_rig.analysis.detect.marked import MarkedTrials, detect_marked, notch_warnings, onsets_s, rounding_warnings
from assr_rig.analysis.detect.steady import CleanRecording, Detections, detect_steady
from assr_rig.detection.front_end import USABLE_SHARE
from assr_rig.detection.montage import Montage
from assr_rig.detection.response import Response
from assr_rig.detection.settings import MAX_COMBINED_CHANNELS, DetectionSettings
from assr_rig.errors import InputError
from assr_rig.progress import Progress, ignore_progress
from assr_rig.recordings.part import part_between
from assr_rig.recordings.recording import Recording
from assr_rig.results.recording import DetectionResults, LeftOutChannel
from assr_rig.results.responses import ChannelResponse

MAX_RATES = 256
_HUM_REACH_HZ = 0.5
"""A judgement: hum that wanders this near a rate could pass for its response."""


def detect_in(
    recording: Recording,
    rates_hz: Sequence[float],
    settings: DetectionSettings,
    *,
    channels: Sequence[str] = (),
    reference: str | None = None,
    mains_hz: float | None = None,
    trials: MarkedTrials | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    on_progress: Progress = ignore_progress,
) -> DetectionResults:
    """With `start_s` or `end_s`, that part is tested as if it were the whole recording."""
    recording = part_between(recording.without_noted_pauses() if trials else recording, start_s, end_s)
    rates_hz = list(dict.fromkeys(rates_hz))
    _check(rates_hz, mains_hz)
    montage = choose_montage(recording, channels, reference, max(rates_hz))
    _check_carried(recording, montage, rates_hz)
    if settings.combine_channels and len(montage.channels) > MAX_COMBINED_CHANNELS:
        raise InputError(
            f"{recording.name}: {len(montage.channels)} channels are more than the {MAX_COMBINED_CHANNELS} that one "
            "test can combine. Name fewer with --channel."
        )
    warnings = [] if channels else left_out_warnings(recording, montage, max(rates_hz))
    if trials:
        source = CleanRecording(recording, montage, rates_hz, mains_hz, on_progress)
        found, remarks = _in_trials(source, settings, trials)
    else:
        segment, remarks = longest_segment(recording, start_s or 0.0)
        source = CleanRecording(segment, montage, rates_hz, mains_hz, on_progress)
        found = detect_steady(source, settings)
    warnings += remarks
    responses = found.responses
    if recording.n_breaks and not trials:
        why = f"the recording has {recording.n_breaks} break(s), across which a response can cancel itself"
        warnings.append(f"{recording.name}: since it has breaks, nothing is called absent.")
        responses = [_never_absent(response, why) for response in responses]
    span_s = trials.window_s if trials else source.recording.duration_s
    for fault in _clock_faults(source, found):
        doubted = [_doubted(response, fault) for response in responses]
        matters = doubted != responses if fault.only_rate_hz else fault.smears(max(rates_hz), span_s)
        if matters:
            responses = doubted
            warnings.append(
                f"{recording.name}: {fault.cause}. A response can then cancel itself, so it is not called absent and "
                f"its amplitude may be too small. {fault.remedy}."
            )
    warnings += [_unconfirmed_warning(response) for response in responses if response.unconfirmed]
    return DetectionResults(
        file=recording.name,
        sample_rate_hz=max(recording.channels[row].sample_rate_hz for row in montage.rows),
        start_s=start_s,
        end_s=end_s,
        mains_hz=found.mains_hz or None,
        test_time_s=round(found.test_time_s, 6),
        responses=tuple(ChannelResponse.rounded(response) for response in responses),
        left_out=tuple(
            LeftOutChannel(channel=channel.label, reason=channel.reason)
            for channel in recording.left_out
            if not channels and channel.label not in montage.electrodes
        ),
        warnings=(*recording.warnings, *warnings),
    )


def _in_trials(
    source: CleanRecording, settings: DetectionSettings, trials: MarkedTrials
) -> tuple[Detections, list[str]]:
    sample_rate_hz = source.recording.sample_rate_hz
    times_s, warnings = onsets_s(source.recording, trials)
    found = detect_marked(source, settings, trials, times_s)
    warnings += notch_warnings(source.rates_hz, trials.window_s, found.mains_hz)
    if trials.phase != "free":
        warnings += rounding_warnings([time_s * sample_rate_hz for time_s in times_s], source.rates_hz, sample_rate_hz)
    return found, warnings


def _clock_faults(source: CleanRecording, found: Detections) -> list[ClockFault]:
    recording = source.recording
    mains = find_mains_line(recording, source.montage, source.rates_hz, source.mains_hz)
    shifted = []
    if found.shifted_lines and not recording.n_breaks:  # a break moves a line too, and has its own warning
        shifted = found.shifted_lines.faults(mains, recording.sample_rate_hz)
    fault = hum_elsewhere(recording, source.montage, mains, source.mains_hz) or clock_fault(recording, mains)
    if fault is None:
        return shifted
    if shifted and fault.hum_hz is None:  # a response measures the error far more finely than the mains does
        return [ClockFault(fault.error, f"{fault.cause}; and {shifted[0].cause}", shifted[0].remedy)]
    return [fault]


def _doubted(response: Response, fault: ClockFault) -> Response:
    if fault.hum_hz and response.decision == "present" and abs(response.rate_hz - fault.hum_hz) < _HUM_REACH_HZ:
        return replace(response, decision="inconclusive", reason=fault.cause)
    if fault.only_rate_hz in (None, response.rate_hz):
        return _never_absent(response, fault.cause)
    return response


def _unconfirmed_warning(response: Response) -> str:
    return (
        f"{response.rate_hz:g} Hz at {response.channel} is unconfirmed: it was decided present after "
        f"{response.decided_at_s:.0f} s, but the rest of the recording does not bear that out. Do not rely on it."
    )


def _never_absent(response: Response, reason: str) -> Response:
    if response.decision == "absent":
        return replace(response, decision="inconclusive", reason=reason)
    return response


def _check(rates_hz: Sequence[float], mains_hz: float | None) -> None:
    if not 1 <= len(rates_hz) <= MAX_RATES:
        raise InputError(f"{len(rates_hz)} rates were given. Give from 1 to {MAX_RATES}, each with --rate.")
    if mains_hz not in (None, 0, 50, 60):
        raise InputError(f"--mains-hz {mains_hz:g} is not a mains frequency. Give 50 or 60, or 0 for none.")


def _check_carried(recording: Recording, montage: Montage, rates_hz: Sequence[float]) -> None:
    sample_rate_hz = slowest_rate_hz(recording, montage)
    top_hz = USABLE_SHARE * sample_rate_hz
    for rate_hz in rates_hz:
        if not 1 <= rate_hz <= top_hz:
            raise InputError(
                f"{recording.name}: --rate {rate_hz:g} is outside what {sample_rate_hz:g} samples a second carry. "
                f"Give 1 to {top_hz:g} Hz."
            )
