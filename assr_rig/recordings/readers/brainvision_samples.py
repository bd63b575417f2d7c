"""BrainVision's data file: binary or text, and multiplexed or vectorized."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.recordings.readers import headers
from assr_rig.recordings.readers.brainvision_text import COMMON, Header
from assr_rig.recordings.readers.file_bytes import end_before_zeros, opened
from assr_rig.recordings.readers.row_store import RowStore
from assr_rig.recordings.readers.sample_file import SampleFile

_BINARY = "Binary Infos"
_ASCII = "ASCII Infos"
_TYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4", "IEEE_FLOAT_64": "f8"}
_BATCH_VALUES = 200_000
"""Converted from text at a time. A judgement between memory and the number of conversions."""


@dataclass(frozen=True)
class Samples:
    read: Callable[[Sequence[int], int, int], Array]
    """As `Contents.read`, but the numbers as they are stored."""
    n_samples: int
    n_channels: int
    """The first so many of the header's. A vectorized file that is cut short has lost the rest."""
    warnings: Sequence[str] = ()


def open_samples(header: Header, path: Path, labels: Sequence[str], rate_hz: float, *, trim_zeros: bool) -> Samples:
    orientation = _choice(header, COMMON, "DataOrientation", ("MULTIPLEXED", "VECTORIZED"))
    is_multiplexed = orientation == "MULTIPLEXED"
    n_claimed = header.count(COMMON, "DataPoints", 0)
    if _choice(header, COMMON, "DataFormat", ("ASCII", "BINARY")) == "ASCII":
        if is_multiplexed:
            return _multiplexed_text(header, path, len(labels), n_claimed, rate_hz)
        return _vectorized_text(header, path, labels, n_claimed)
    file = _binary_file(header, path, len(labels))
    stop = path.stat().st_size - header.count(_BINARY, "TrailerSize", 0)
    if is_multiplexed or len(labels) == 1:
        return _multiplexed(file, stop, n_claimed, rate_hz, trim_zeros)
    return _vectorized(file, stop, n_claimed, labels)


def _choice(header: Header, section: str, key: str, choices: Sequence[str]) -> str:
    """The specification has defaults, but a header that lacks these keys is more likely to be damaged."""
    value = header.text(section, key).upper()
    if value not in choices:
        raise InputError(
            f"{header.path}: {key} in [{section}] is '{value[:40]}'. Export the recording with one of "
            f"{', '.join(choices)}."
        )
    return value


def _binary_file(header: Header, path: Path, n_channels: int) -> SampleFile:
    for key in ("SegmentHeaderSize", "ChannelOffset"):
        if header.count(_BINARY, key, 0):
            raise InputError(f"{header.path}: data with a {key} are not read. Export the recording without it.")
    kind = _TYPES[_choice(header, _BINARY, "BinaryFormat", tuple(_TYPES))]
    # By the specification, the order of bytes is a choice only for integers.
    is_big_endian = header.text(_BINARY, "UseBigEndianOrder").upper() == "YES" and not kind.startswith("f")
    dtype = np.dtype((">" if is_big_endian else "<") + kind)
    return SampleFile(path, header.count(_BINARY, "DataOffset", 0), dtype, n_channels)


def _multiplexed(file: SampleFile, stop: int, n_claimed: int, rate_hz: float, trim_zeros: bool) -> Samples:
    n_whole = file.n_samples_before(stop)
    n_samples = file.n_written(n_whole) if trim_zeros else n_whole
    warnings = []
    if n_samples < n_whole:
        warnings.append(headers.zeros_warning(file.path, n_samples / rate_hz))
    elif n_claimed and n_claimed != n_whole:
        warnings.append(headers.count_warning(file.path, n_claimed, n_whole, "samples"))
    elif (stop - file.offset) % file.sample_bytes:
        warnings.append(headers.cut_short_warning(file.path, n_samples / rate_hz))
    return Samples(file.read, n_samples, file.n_channels, warnings)


def _vectorized(file: SampleFile, stop: int, n_claimed: int, labels: Sequence[str]) -> Samples:
    """Each channel starts where the last one ends, so a wrong length would mix them."""
    n_whole, n_spare_bytes = divmod(max(stop - file.offset, 0), file.sample_bytes)
    claimed_stop = file.offset + n_claimed * file.sample_bytes
    n_samples = n_claimed
    n_channels = file.n_channels
    warnings = []
    if n_claimed and claimed_stop <= stop and end_before_zeros(file.path, claimed_stop, stop) == claimed_stop:
        pass  # the header is right, and anything after the samples is padding
    elif n_claimed <= n_whole and not n_spare_bytes:
        n_samples = n_whole
        if n_claimed:
            warnings.append(headers.count_warning(file.path, n_claimed, n_whole, "samples"))
    elif n_claimed > n_whole and n_spare_bytes:
        n_channels = (stop - file.offset) // (n_claimed * file.dtype.itemsize)
        warnings.append(_lost_channels_warning(file.path, labels[n_channels:]))
    else:
        raise InputError(
            f"{file.path}: its {stop} bytes do not fit DataPoints={n_claimed} for {file.n_channels} channels that are "
            "stored one after another, so where each begins cannot be told. If the file is cut short, copy it again; "
            "if not, correct DataPoints in the header."
        )
    whole = SampleFile(file.path, file.offset, file.dtype, n_channels, n_samples)
    return Samples(whole.read, n_samples, n_channels, warnings)


def _lost_channels_warning(path: Path, labels: Sequence[str]) -> str:
    return f"{path}: the file is cut short, and these channels are not whole and were left out: {', '.join(labels)}."


def _lines(header: Header, path: Path) -> Iterator[tuple[int, bytes]]:
    """Those with numbers, each with its number and its ending."""
    with opened(path) as file:
        n_skipped = min(header.count(_ASCII, "SkipLines", 0), path.stat().st_size)
        for number, line in islice(enumerate(file, 1), n_skipped, None):
            if line.strip(b" \t\r\n\0\x1a"):
                yield number, line


def _splitter(header: Header) -> Callable[[bytes], list[bytes]]:
    has_decimal_comma = header.text(_ASCII, "DecimalSymbol", ".") != "."
    table = bytes.maketrans(b",;\0", b".  " if has_decimal_comma else b"   ")
    return lambda line: line.translate(table).split()


def _numbers(path: Path, line_number: int, cells: Sequence[bytes]) -> list[float]:
    try:
        return list(map(float, cells))
    except ValueError:
        raise InputError(
            f"{path}:{line_number}: not every value is a number. Check SkipLines, SkipColumns and DecimalSymbol in "
            "the header."
        ) from None


def _multiplexed_text(header: Header, path: Path, n_channels: int, n_claimed: int, rate_hz: float) -> Samples:
    split = _splitter(header)
    n_skipped = header.count(_ASCII, "SkipColumns", 0)
    store = RowStore(n_channels)
    batch: list[float] = []
    n_samples = 0
    is_cut = False
    for number, line in _lines(header, path):
        cells = split(line)[n_skipped:]
        is_unfinished = not line.endswith(b"\n")
        if is_unfinished and (len(cells) < n_channels or n_samples + 1 < n_claimed or line.endswith((b"\0", b"-"))):
            is_cut = True
            break
        if len(cells) != n_channels:
            raise InputError(
                f"{path}:{number}: the line has {len(cells)} values for {n_channels} channels. Check SkipLines, "
                "SkipColumns and DecimalSymbol in the header."
            )
        batch += _numbers(path, number, cells)
        n_samples += 1
        if len(batch) >= _BATCH_VALUES:
            store.append(np.reshape(batch, (-1, n_channels)))
            batch = []
    store.append(np.reshape(batch, (-1, n_channels)))
    warnings = []
    if n_claimed and n_claimed != n_samples:
        warnings.append(headers.count_warning(path, n_claimed, n_samples, "samples"))
    elif is_cut:
        warnings.append(headers.cut_short_warning(path, n_samples / rate_hz))
    return Samples(store.read, n_samples, n_channels, warnings)


def _vectorized_text(header: Header, path: Path, labels: Sequence[str], n_claimed: int) -> Samples:
    split = _splitter(header)
    n_skipped = header.count(_ASCII, "SkipColumns", 0)
    store = RowStore(1)
    n_samples = 0
    n_channels = 0
    for label, (number, line) in zip(labels, _lines(header, path), strict=False):
        name = label.encode()
        n_name_cells = len(split(name)) if n_skipped and line.lstrip().startswith(name) else 1
        cells = split(line)[n_skipped + n_name_cells - 1 :]  # a label may have spaces in it
        if not line.endswith(b"\n") and len(cells) < (n_samples or n_claimed):
            if n_channels:
                break
            cells = cells[:-1]
        if n_channels and len(cells) != n_samples:
            raise InputError(
                f"{path}:{number}: channel {label} has {len(cells)} values and the first has {n_samples}. Export the "
                "recording again."
            )
        store.append(np.reshape(_numbers(path, number, cells), (-1, 1)))
        n_samples = len(cells)
        n_channels += 1
    warnings = []
    if n_channels < len(labels):
        warnings.append(_lost_channels_warning(path, labels[n_channels:]))
    if n_claimed and n_claimed != n_samples:
        warnings.append(headers.count_warning(path, n_claimed, n_samples, "samples"))
    return Samples(partial(store.read_end_to_end, n_samples), n_samples, n_channels, warnings)
