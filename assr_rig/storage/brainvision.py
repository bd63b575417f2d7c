"""Headers and markers in the BrainVision Core Data Format. A marker file is valid after every append."""

import re
from collections import Counter
from collections.abc import Sequence

from assr_rig.hardware.ports import EegInfo

SESSION_STEM = "eeg"
HEADER_FILE = f"{SESSION_STEM}.vhdr"
DATA_FILE = f"{SESSION_STEM}.eeg"
MARKER_FILE = f"{SESSION_STEM}.vmrk"
NEW_SEGMENT = "New Segment"
STIMULUS = "Stimulus"
N_OPENING_MARKERS = 1
"""Those that `marker_head` holds."""
_WIDE_EQUALS = "\N{FULLWIDTH EQUALS SIGN}"
"""Brain Products' own reader rejects a line with a second `=`, and the format has no escape for one."""


def header_text(eeg: EegInfo, stem: str = SESSION_STEM) -> str:
    """Samples are stored as the stream sent them; each channel's resolution turns them into its unit."""
    lines = [
        "Brain Vision Data Exchange Header File Version 1.0",
        "",
        "[Common Infos]",
        "Codepage=UTF-8",
        f"DataFile={stem}.eeg",
        f"MarkerFile={stem}.vmrk",
        "DataFormat=BINARY",
        "DataOrientation=MULTIPLEXED",
        f"NumberOfChannels={len(eeg.labels)}",
        f"SamplingInterval={1e6 / eeg.sample_rate_hz!r}",
        "",
        "[Binary Infos]",
        "BinaryFormat=IEEE_FLOAT_32",
        "",
        "[Channel Infos]",
    ]
    for row, name in enumerate(channel_names(eeg.labels)):
        resolution = eeg.uv_per_unit[row] or 1
        lines.append(f"Ch{row + 1}={_field(name)},,{resolution:.12g},{channel_unit(eeg, row)}")
    return "\n".join([*lines, "", "[Comment]", ""])


def channel_unit(eeg: EegInfo, row: int) -> str:
    if row in eeg.magnetic:
        return "pT"
    return "µV" if eeg.uv_per_unit[row] else "n/a"


def channel_names(labels: Sequence[str]) -> list[str]:
    """The stream's labels, each made into a name of its own that a header and a BIDS table both carry unchanged."""
    plain = [_plain_label(label) for label in labels]
    counts = Counter(plain)
    names = []
    for number, name in enumerate(plain, 1):
        if not name or counts[name] > 1:
            name = f"{name or 'Ch'}_{number}"
            while name in counts:
                name += "_"
            counts[name] = 1
        names.append(name)
    return names


def _plain_label(label: str) -> str:
    name = _on_one_line(label).strip().replace('"', "'")  # a quote would open a quoted cell
    name = name.replace("[Comment]", "(Comment)")  # MNE splits the header wherever that stands
    name = re.sub(r"(?<=\d),(?=\d)", ".", name)  # MNE-BIDS takes it for a decimal comma
    return "" if name == "n/a" else name


def marker_head(stem: str = SESSION_STEM) -> str:
    """The first segment's marker has no date, which the format allows and an export needs."""
    lines = [
        "Brain Vision Data Exchange Marker File, Version 1.0",
        "",
        "[Common Infos]",
        "Codepage=UTF-8",
        f"DataFile={stem}.eeg",
        "",
        "[Marker Infos]",
        marker_line(1, "", 0, NEW_SEGMENT),
    ]
    return "\n".join(lines)


def marker_line(number: int, text: str, sample: int, kind: str) -> str:
    """Positions count from 1."""
    return f"Mk{number}={kind},{_field(text)},{sample + 1},1,0\n"


def stimulus_text(code: int) -> str:
    return f"S{code:3d}"


def _field(text: str) -> str:
    return _on_one_line(text).replace(",", r"\1")


def _on_one_line(text: str) -> str:
    """Also without a `\\1` of its own, which would be read back as a comma."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    return printable.replace("=", _WIDE_EQUALS).replace(r"\1", "/1")
