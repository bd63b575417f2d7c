"""What the readers of amplifiers' files have in common: checks of a header, labels, and words for damage."""

import string
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from assr_rig.errors import InputError
from assr_rig.recordings.contents import Conventions, check_n_channels

HEAD_RADIUS_M = 0.095
"""MNE's, for positions that a file gives only as directions."""
_HIGHEST_RATE_HZ = 1_000_000
"""A judgement: five times the fastest sound card, so that only a damaged header passes it."""
_LOWEST_RATE_HZ = 0.01
"""A judgement: slower than any sensor that is logged beside EEG."""
_TRIGGER_BITS = 16
"""BioSemi keeps its status in the bits above these."""
_INSPECTED_SAMPLES = 5000
"""A judgement: enough to show a counter or a trigger, and quick to read for hundreds of channels."""


def bad_header(path: Path, field: str, value: object) -> InputError:
    shown = "".join(character if character.isprintable() else "?" for character in str(value)[:40])
    return InputError(f"{path}: its header gives '{shown}' as {field}, which cannot be. Copy or export it again.")


def no_samples(path: Path) -> InputError:
    return InputError(f"{path}: holds no whole samples. Check that it was saved and copied whole.")


def check_channel_count(path: Path, n_channels: int) -> None:
    if n_channels < 1:
        raise bad_header(path, "the number of channels", n_channels)
    check_n_channels(str(path), n_channels)


def check_rate(path: Path, rate_hz: float) -> None:
    if not _LOWEST_RATE_HZ <= rate_hz <= _HIGHEST_RATE_HZ:
        raise InputError(
            f"{path}: its header gives a sample rate of {rate_hz:g} Hz, outside the limits of {_LOWEST_RATE_HZ} to "
            f"{_HIGHEST_RATE_HZ} Hz. Copy or export it again."
        )


def cut_short_warning(path: Path, duration_s: float) -> str:
    return f"{path}: the file was not closed, or is cut short; the {duration_s:.6g} s that are whole were used."


def zeros_warning(path: Path, duration_s: float) -> str:
    return (
        f"{path}: the file ends in zeros, as one does that is cut short; the {duration_s:.6g} s before them were used."
    )


def count_warning(path: Path, n_claimed: int, n_there: int, things: str) -> str:
    state = "is cut short, or shorter than" if n_there < n_claimed else "is longer than"
    return f"{path}: the file {state} its header says, with {n_there} {things} for {n_claimed}; what is there was used."


def unique_labels(labels: Sequence[str]) -> list[str]:
    """Repeated labels are numbered as MNE does it: `T8-0`, `T8-1`. A blank one becomes the channel's number."""
    named = [label or str(number) for number, label in enumerate(labels, 1)]
    counts = Counter(named)
    taken = set(named)
    n_seen: Counter[str] = Counter()
    unique: list[str] = []
    for label in named:
        new_label = label
        if counts[label] > 1:
            candidates = [f"{label}-{suffix}" for suffix in (n_seen[label], *string.ascii_lowercase)]
            new_label = next((free for free in candidates if free not in taken), f"{label}-{len(unique)}+")
            n_seen[label] += 1
            taken.add(new_label)
        unique.append(new_label)
    return unique


def amplifier_conventions(labels: Sequence[str], *, is_our_own: bool = False) -> Conventions:
    return Conventions(
        n_inspected_samples=_INSPECTED_SAMPLES,
        needs_eeg=False,
        trigger_bits=_TRIGGER_BITS,
        annotations_are_exact=is_our_own,
        no_signal_refusal=f"no channel holds a voltage (found: {', '.join(labels)})",
    )
