"""The part of a broken recording in which a steady response is tested."""

from assr_rig.errors import InputError
from assr_rig.recordings.breaks import Segment
from assr_rig.recordings.part import part_of
from assr_rig.recordings.recording import SHORTEST_S, Recording

_MOST_LISTED = 5


def longest_segment(recording: Recording, from_s: float) -> tuple[Recording, list[str]]:
    """Segments are never averaged as one. `from_s` is where the recording begins in its file, for the warning."""
    segments = sorted(recording.segments, key=lambda segment: -segment.n_samples)
    if len(segments) < 2:
        return recording, []
    rate_hz = recording.sample_rate_hz
    longest, *others = segments
    if longest.n_samples < SHORTEST_S * rate_hz:
        raise _all_too_short(recording, longest.n_samples / rate_hz)

    def span(segment: Segment) -> str:
        return f"{from_s + segment.start / rate_hz:.1f} to {from_s + segment.stop / rate_hz:.1f} s"

    warning = f"{recording.name}: only the longest unbroken segment was tested, {span(longest)}."
    if longest.start:
        warning += " Phases refer to its start."
    testable = [span(segment) for segment in others if segment.n_samples >= SHORTEST_S * rate_hz]
    if testable:
        warning += f" Test the next longest with --start-s and --end-s: {', '.join(testable[:_MOST_LISTED])}."
    return part_of(recording, longest.start, longest.stop), [warning]


def _all_too_short(recording: Recording, longest_s: float) -> InputError:
    remedy = f"Test marked trials with --event and --window, or give {SHORTEST_S:g} s or more of continuous EEG."
    if recording.epoched:
        return InputError(
            f"{recording.name}: holds {len(recording.segments)} epochs of {longest_s:.3g} s, and is not continuous. "
            f"{remedy}"
        )
    return InputError(
        *recording.warnings,
        f"{recording.name}: its breaks leave no segment longer than {longest_s:.3g} s. {remedy}",
    )
