"""Writes XDF as its specification gives it, with a clock offset for each stream."""

import struct

import numpy as np


def _chunk(tag, content):
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


def _header(number, name, kind, n_channels, rate_hz, form, labels=(), unit=""):
    channels = "".join(f"<channel><label>{label}</label><unit>{unit}</unit></channel>" for label in labels)
    info = f"<name>{name}</name><type>{kind}</type><channel_count>{n_channels}</channel_count>"
    info += f"<nominal_srate>{rate_hz}</nominal_srate><channel_format>{form}</channel_format>"
    return _chunk(
        2, struct.pack("<I", number) + f"<info>{info}<desc><channels>{channels}</channels></desc></info>".encode()
    )


def write_xdf(path, blocks, rate_hz, labels, markers=(), unit="microvolts"):
    """`blocks` are (stamps_s, samples). The markers' clock is 1000 s ahead of the EEG's, and declares 10 kHz."""
    with path.open("wb") as file:
        file.write(b"XDF:" + _chunk(1, b"<info><version>1.0</version></info>"))
        file.write(_header(1, "amp", "EEG", len(labels), rate_hz, "float32", labels, unit))
        file.write(_header(2, "marks", "Markers", 1, 10_000, "string"))
        for stamps_s, samples in blocks:
            rows = np.zeros(stamps_s.size, [("flag", "u1"), ("stamp", "<f8"), ("values", "<f4", len(labels))])
            rows["flag"], rows["stamp"], rows["values"] = 8, stamps_s, samples.T
            file.write(_chunk(3, struct.pack("<IBI", 1, 4, rows.size) + rows.tobytes()))
        for at_s, text in markers:
            file.write(_chunk(3, struct.pack("<IBIBdBB", 2, 4, 1, 8, at_s + 1000, 1, len(text)) + text.encode()))
        for number, ahead_s in ((1, 0), (2, 1000)):
            file.writelines(
                _chunk(4, struct.pack("<Idd", number, at_s + ahead_s, -ahead_s)) for at_s in range(0, 60, 5)
            )
            file.write(_chunk(6, struct.pack("<I", number) + b"<info></info>"))
    return path
