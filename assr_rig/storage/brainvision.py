"""BrainVision files that are valid after every append."""

from assr_rig.hardware.ports import EegInfo

HEADER_FILE, DATA_FILE, MARKER_FILE = "eeg.vhdr", "eeg.eeg", "eeg.vmrk"


def _escaped(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text).replace(",", r"\1")


def header_text(eeg: EegInfo) -> str:
    """Samples are stored as the stream sent them; each channel's resolution turns them into microvolts."""
    channels = [
        f"Ch{n}={_escaped(label)},,{scale or 1:.12g},{'pT' if n - 1 in eeg.magnetic else 'µV' if scale else 'n/a'}"
        for n, (label, scale) in enumerate(zip(eeg.labels, eeg.uv_per_unit, strict=True), 1)
    ]
    return "\n".join(
        [
            "Brain Vision Data Exchange Header File Version 1.0",
            "",
            "[Common Infos]",
            "Codepage=UTF-8",
            f"DataFile={DATA_FILE}",
            f"MarkerFile={MARKER_FILE}",
            "DataFormat=BINARY",
            "DataOrientation=MULTIPLEXED",
            f"NumberOfChannels={len(channels)}",
            f"SamplingInterval={1e6 / eeg.sample_rate_hz!r}",
            "",
            "[Binary Infos]",
            "BinaryFormat=IEEE_FLOAT_32",
            "",
            "[Channel Infos]",
            *channels,
            "",
            "[Comment]",
            "",
        ]
    )


MARKER_HEAD = f"""Brain Vision Data Exchange Marker File, Version 1.0

[Common Infos]
Codepage=UTF-8
DataFile={DATA_FILE}

[Marker Infos]
"""


def marker_line(number: int, text: str, sample: int, kind: str) -> str:
    return f"Mk{number}={kind},{_escaped(text)},{sample + 1},1,0\n"
