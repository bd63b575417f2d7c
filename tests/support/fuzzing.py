"""Seeded bad input for the parsers of text and YAML. Each must read it or raise `InputError`."""

import gzip
import math
import random
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from assr_rig.calibration.readings import read_readings
from assr_rig.calibration.record import Calibration
from assr_rig.files.document import Document
from assr_rig.files.shipped import ROOT
from assr_rig.hardware.rig_file import load_rig
from assr_rig.paradigms.loader import load_protocol
from assr_rig.recordings.level_series import read_level_file
from assr_rig.recordings.open_recording import open_recording
from assr_rig.simulation.listener import Listener
from assr_rig.workflows.check import summarise

NUMBERS = [
    "0",
    "-0",
    "-1",
    "1",
    "0.5",
    "1e308",
    "-1e308",
    "1e-320",
    "1e999",
    "nan",
    "inf",
    "1e9",
    "9" * 400,
    "9" * 5000,
]
ODD_WORDS = [
    "",
    " ",
    "x",
    "µV",
    "²",
    "٣",
    "−3",
    "1,234",
    "1 000",
    "(5)",
    "#N/A",
    "\u2028",
    "\x1b",
    "\ufeff",
    "\U0001f600",
]
CELLS = [*NUMBERS, *ODD_WORDS, '"', '"a,b"', "12:00:61", "2020-13-45 10:00:00", "boundary", "time", "#", "%", "sep=;"]
YAML_VALUES = [
    *NUMBERS,
    *ODD_WORDS,
    *("[]", "{}", "[[]]", "[{}]", "[~]", "{a: ~}", "{~: 1}", "{[1]: 2}", "[1, 2]", "{kind: []}", "{kind: {}}", "~"),
    *("true", "&a [*a]", "*a", "&a {<<: *a}", "{<<: 1}", "!!binary x", "!!set {a}", "!x y", "|", ">9", "? a", "$x"),
    *(
        '"\\0"',
        '"\\ud800"',
        '"\\U99999999"',
        '"\\x"',
        "!<%ff> a",
        "0000-00-00",
        "9999-12-31T23:59:59-23:59",
        ".",
        "/",
        '"a\\0"',
    ),
    *("1e999 dB SPL", "nan dB HL", "-1e308 dB SPL", "a" * 300, "\n%YAML 1.9\n---", "\n---\n", "\n...\n"),
]
RUNS = [
    " ",
    "\t",
    "1",
    "a",
    ",",
    ";",
    "(",
    "[",
    "{",
    '"',
    "'",
    "-",
    "- ",
    ":",
    "_",
    "é",
    "1,",
    "sampl",
    "$",
    "&a ",
    "#",
]
"""Long runs of these make a careless pattern backtrack."""
RUN_LENGTH = 30_000
_CELL = re.compile(r"[^,;\t\n]+")
_YAML_VALUE = re.compile(r"(?<=: )[^\n#]+|(?<=: )[^\n#,\]}]+|(?<=[\[ ])-?\d[\d.]*")


def mutated(text: str, value: re.Pattern[str], values: list[str], rng: random.Random) -> bytes:
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        text = _changed(text, value, values, rng)
    content = text.encode(rng.choice(["utf-8"] * 12 + ["utf-16", "cp1252", "utf-8-sig"]), "replace")
    if content and rng.random() < 0.1:
        place = rng.randrange(len(content))
        content = content[:place] + rng.randbytes(rng.randint(1, 4)) + content[place + 1 :]
    return content


def _changed(text: str, value: re.Pattern[str], values: list[str], rng: random.Random) -> str:
    lines = text.split("\n")
    line = min(rng.randrange(len(lines)), rng.randrange(len(lines)))
    place = rng.randint(0, min(len(text), rng.choice([200, len(text)])))
    found = list(value.finditer(text))
    kind = rng.choices(range(8), [14, 2, 2, 1, 1, 1, 1, 1])[0]
    if kind == 0 and found:
        chosen = rng.choice(found[: rng.choice([12, len(found), len(found)])])
        return text[: chosen.start()] + rng.choice([*values, rng.choice(found)[0]]) + text[chosen.end() :]
    if kind == 1:
        del lines[line : line + rng.choice([1, 1, 3, 1000])]
    elif kind == 2:
        lines.insert(rng.randrange(len(lines)), lines[line])
    elif kind == 3:
        return text[:place] + "\0" * rng.choice([0, 0, 50])
    elif kind == 4:
        return text[:place] + rng.choice(RUNS) * RUN_LENGTH + text[place:]
    elif kind == 5:
        return text.replace(rng.choice(",.\n :"), rng.choice([*",.;\t \r", ", ", ""]))
    elif kind == 6:
        return text + text
    else:
        return text[:place] + rng.choice(values) + text[place:]
    return "\n".join(lines)


def _table(columns: dict[str, list[str]], rng: random.Random, head: tuple[str, ...] = ()) -> str:
    rows = [list(columns)] * (rng.random() < 0.85) + list(zip(*columns.values(), strict=True))
    if rng.random() < 0.15:
        rows = list(zip(*rows, strict=True))
    delimiter = rng.choice([",", ",", ", ", ";", "\t", " "])
    return "\n".join([*head, *map(delimiter.join, rows)]) + rng.choice(["\n", "\n", ""])


_DEVICES = [
    ((), ["time", "Cz_uV", "M2 (µV)", "trigger", "note"]),
    ((), ["Cz"]),
    (("A title", "# Sampling rate: 250 Hz"), ["n", "stamp", "Cz"]),
    (("%OpenBCI Raw EEG Data", "%Number of channels = 2", "%Sample Rate = 250 Hz"), ["n", "a", "b", "unix", "stamp"]),
    (("%OpenBCI Raw EEG Data",), ["n", *"abcdefg"]),
    ((), ["stamp", "Delta_TP9", "RAW_TP9", "AUX_RIGHT", "Elements"]),
    (
        ("title:a, sampling rate:eeg_250",),
        ["Timestamp", "EEG.Counter", "EEG.Interpolated", "EEG.AF3", "MarkerValueInt"],
    ),
    (("title:a, sampling:250, labels:COUNTER INTERPOLATED AF3 RAW_CQ",), ["n", "trigger", "a", "b"]),
    ((), ["EEG 1", "Counter", "Validation Indicator"]),
    ((), ["n", *"abcdefghijkl", "unix", "trigger"]),
]


def _cell(name: str, sample: int, rng: random.Random) -> str:
    if name in ("n", "Counter", "EEG.Counter"):
        return str(sample % 128)
    if name in ("time", "unix", "Timestamp"):
        return f"{sample / 250 + (0 if name == 'time' else 1.7e9):.3f}"
    if name == "stamp":
        return f"2020-01-01T23:59:{sample / 250:06.3f}"
    if name in ("trigger", "EEG.Interpolated", "MarkerValueInt"):
        return "7" if sample % 40 == 5 else "0"
    if name in ("note", "Elements"):
        return "blink" if sample % 40 == 9 else ""
    return f"{rng.gauss(0, 5):.2f}"


def recording(rng: random.Random) -> bytes:
    head, names = rng.choice(_DEVICES)
    n_samples = rng.choice([1, 2, 3, 30, 120, 120, 330])
    columns = {name: [_cell(name, sample, rng) for sample in range(n_samples)] for name in names}
    content = mutated(_table(columns, rng, head), _CELL, CELLS, rng)
    if rng.random() < 0.05:
        packed = gzip.compress(content, mtime=0)
        return packed[: rng.choice([len(packed), rng.randrange(len(packed))])]
    return content


def level_series(rng: random.Random) -> bytes:
    times_ms = [step / 10 for step in range(110)]
    columns = {rng.choice(["time_ms", "t"]): [f"{time_ms:.1f}" for time_ms in times_ms]}
    for name in ("a_60db_uv", "b_60db_uv", "left A 50 dB nHL (µV)", "left B 50 dB nHL (µV)"):
        columns[name] = [f"{math.sin(time_ms) + rng.gauss(0, 0.1):.3f}" for time_ms in times_ms]
    return mutated(_table(columns, rng), _CELL, [*CELLS, f"a_{'9' * 400}db_uv", "a_60db_0uv", "time_s"], rng)


def readings(rng: random.Random) -> bytes:
    rows = [f"{ear},{hz},-20,{80 + hz / 1000}" for ear in ("left", "right") for hz in (500, 1000, 4000)]
    return mutated("\n".join(["ear,frequency_hz,output_dbfs,measured_db_spl", *rows]), _CELL, CELLS, rng)


@cache
def _shipped(pattern: str) -> list[str]:
    """Without their comments, so that changes land where they count."""
    paths = [path for path in sorted(ROOT.glob(pattern)) if ("calibration" in path.name) == ("calibration" in pattern)]
    return [re.sub(r"(?m)(^| +)#.*", "", path.read_text(encoding="utf-8")) for path in paths]


def grammar_value(rng: random.Random, words: list[str], depth: int = 0) -> str:
    """Flow YAML of any shape, from a file's own words."""
    kind = rng.randrange(4) if depth < 3 else 0
    if kind < 2:
        return rng.choice(rng.choice([words, NUMBERS[:-2]]))
    entries = [grammar_value(rng, words, depth + 1) for _ in range(rng.randrange(4))]
    if kind == 2:
        return f"[{', '.join(entries)}]"
    return "{" + ", ".join(f"{rng.choice(words)}: {entry}" for entry in entries) + "}"


def yaml_like(pattern: str, rng: random.Random) -> bytes:
    text = rng.choice(_shipped(pattern))
    words = re.findall(r"[a-z_]{3,}", text)
    return mutated(text, _YAML_VALUE, [*YAML_VALUES, *(grammar_value(rng, words) for _ in range(30))], rng)


def _open_whole(path: Path) -> None:
    opened = open_recording(path, unit="uV", sample_rate_hz=250 if path.stat().st_size % 3 else None)
    opened.read_uv(range(len(opened.labels)), 0, opened.n_samples)
    opened.read_markers()


@dataclass(frozen=True)
class Target:
    make: Callable[[random.Random], bytes]
    parse: Callable[[Path], object]
    suffix: str

    def write(self, folder: Path, seed: int) -> Path:
        path = folder / f"input{self.suffix}"
        path.write_bytes(self.make(random.Random(seed)))
        return path


TARGETS = {
    "recording": Target(recording, _open_whole, ".csv"),
    "level series": Target(level_series, read_level_file, ".csv"),
    "readings": Target(readings, read_readings, ".csv"),
    "protocol": Target(
        partial(yaml_like, "protocols/*.yaml"), lambda path: summarise(load_protocol(path), None), ".yaml"
    ),
    "rig": Target(partial(yaml_like, "hardware/rigs/*.yaml"), load_rig, ".yaml"),
    "calibration": Target(
        partial(yaml_like, "hardware/rigs/*.calibration.yaml"),
        lambda path: Document.read(path).validate(Calibration),
        ".yaml",
    ),
    "listener": Target(
        partial(yaml_like, "hardware/listeners/*.yaml"), lambda path: Document.read(path).validate(Listener), ".yaml"
    ),
}
