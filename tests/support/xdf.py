"""Writes XDF as its specification gives it, with a clock offset for each stream."""

import struct

import numpy as np

_MARKERS_AHEAD_S = 1000
_OFFSET_TIMES_S = range(0, 60, 5)


def chunk(tag, content):
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


def stream_header(number, name, kind, n_channels, rate_hz, form, channels=""):
    info = f"<name>{name}</name><type>{kind}</type><channel_count>{n_channels}</channel_count>"
    info += f"<nominal_srate>{rate_hz}</nominal_srate><channel_format>{form}</channel_format>"
    return chunk(
        2, struct.pack("<I", number) + f"<info>{info}<desc><channels>{channels}</channels></desc></info>".encode()
    )


def _described(labels, unit, types, label_tag):
    described = ""
    for label in labels:
        own_unit = unit.get(label, "microvolts") if isinstance(unit, dict) else unit
        kind = f"<type>{types[label]}</type>" if label in types else ""
        described += f"<channel><{label_tag}>{label}</{label_tag}><unit>{own_unit}</unit>{kind}</channel>"
    return described


def _marker(number, at_s, value):
    head = struct.pack("<IBIBd", number, 4, 1, 8, at_s)
    if isinstance(value, int):
        return chunk(3, head + struct.pack("<i", value))
    text = value if isinstance(value, bytes) else value.encode()
    return chunk(3, head + struct.pack("<BB", 1, len(text)) + text)


def write_xdf(
    path,
    blocks,
    rate_hz,
    labels,
    markers=(),
    unit="microvolts",
    *,
    types=None,
    label_tag="label",
    more_markers=(),
    clock_offsets=None,
):
    """`blocks` are (stamps_s, samples). The markers' clock is 1000 s ahead of the EEG's, and declares 10 kHz.

    `unit` may be a dict by label, as `types` is. `markers` are (at_s, text, bytes or int), and `more_markers` are such
    lists for streams 3, 4, ... `clock_offsets` are {stream number: [(at_s, offset_s)]}, in place of the true ones.
    """
    marker_streams = dict(enumerate([list(markers), *more_markers], 2))
    offsets = {1: [(at_s, 0) for at_s in _OFFSET_TIMES_S]}
    for number in marker_streams:
        offsets[number] = [(at_s + _MARKERS_AHEAD_S, -_MARKERS_AHEAD_S) for at_s in _OFFSET_TIMES_S]
    with path.open("wb") as file:
        file.write(b"XDF:" + chunk(1, b"<info><version>1.0</version></info>"))
        channels = _described(labels, unit, types or {}, label_tag)
        file.write(stream_header(1, "amp", "EEG", len(labels), rate_hz, "float32", channels))
        for number, marks in marker_streams.items():
            form = "int32" if marks and isinstance(marks[0][1], int) else "string"
            file.write(stream_header(number, "marks" if number == 2 else f"marks{number}", "Markers", 1, 10_000, form))
        for stamps_s, samples in blocks:
            rows = np.zeros(stamps_s.size, [("flag", "u1"), ("stamp", "<f8"), ("values", "<f4", (len(labels),))])
            rows["flag"], rows["stamp"], rows["values"] = 8, stamps_s, samples.T
            file.write(chunk(3, struct.pack("<IBI", 1, 4, rows.size) + rows.tobytes()))
        for number, marks in marker_streams.items():
            file.writelines(_marker(number, at_s + _MARKERS_AHEAD_S, value) for at_s, value in marks)
        for number, measured in (offsets | (clock_offsets or {})).items():
            file.writelines(chunk(4, struct.pack("<Idd", number, at_s, offset_s)) for at_s, offset_s in measured)
            file.write(chunk(6, struct.pack("<I", number) + b"<info></info>"))
    return path
