"""MNE's Epochs, from a file or from Python."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.recordings.contents import Annotation, Contents, EventTable
from assr_rig.recordings.readers.epochs import as_epochs
from assr_rig.recordings.readers.mne_formats import mne_channels, mne_conventions

_NAME_WITH_CODE = re.compile(r"(Stimulus/S\s*)?\d+")


def epochs_contents(epochs: Any, name: str) -> Contents:
    """`epochs` have been loaded. Each answers to its code and to its name."""
    rate_hz = float(epochs.info["sfreq"])
    n_in_epoch = len(epochs.times)
    starts = range(0, len(epochs.events) * n_in_epoch, n_in_epoch)
    if not starts:
        raise InputError(f"{name}: holds no epochs. Check whether they were all dropped.")
    zeros = [start - round(epochs.tmin * rate_hz) for start in starts]
    # MNE numbers annotations afresh, so a name that holds a code is the code that was sent.
    sent = {code: label for label, code in epochs.event_id.items() if _NAME_WITH_CODE.fullmatch(label)}
    numbers = epochs.events[:, 2].tolist()
    codes = [sent.get(number, str(number)) for number in numbers]
    contents = Contents(
        name=name,
        channels=mne_channels(name, epochs.info, {}, {}),
        n_samples=starts.stop,
        sample_rate_hz=rate_hz,
        read=partial(_read, epochs.get_data(copy=False)),
        annotations=[Annotation(zero / rate_hz, code) for zero, code in zip(zeros, codes, strict=True)],
        conventions=mne_conventions(epochs.info),
    )
    contents = as_epochs(contents, starts[1:], zeros)
    labels = {code: label for label, code in epochs.event_id.items()}
    named = [
        replace(event, text=labels[number])
        for event, number in zip(contents.annotations, numbers, strict=True)
        if number in labels
    ]
    return replace(contents, event_table=EventTable(name, coded=(), named=named))


def _read(trials: Array, indices: Sequence[int], start: int, stop: int) -> Array:
    """`trials` is (n_epochs, n_channels, n_samples)."""
    if stop <= start:
        return np.zeros((len(indices), 0))
    first, skip = divmod(start, trials.shape[2])
    last = (stop - 1) // trials.shape[2]
    return np.hstack(list(trials[first : last + 1, list(indices)]))[:, skip : skip + stop - start]
