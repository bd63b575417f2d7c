"""Reads a record into plain values, without what differs from run to run: paths, dates and progress."""

import csv
import io
import json
import re
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from matplotlib.image import imread
from pypdf import PdfReader

from benchmarks.same_results.record import STEPS_FILE, Step

_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:?\d\d(:?\d\d)?(Z|[+-]\d\d:\d\d)?)?")
_RECORDING_KEY = re.compile(r'(?:(?<="RecordingKey": ")|(?<="VisitKey": "))\w+')
"""In a BIDS export: hashes of the session's start time and of its day."""
_WITH_PROGRESS = ("run", "demo")
"""These commands tell their progress on standard error, as often as the wall clock says."""
_RANDOM_FILES = ("pseudonym.key",)


def read_outputs(record: Path) -> dict[str, Any]:
    """For each command: its status, what it printed, and each file that it wrote."""
    outputs = {}
    for number, fields in enumerate(json.loads((record / STEPS_FILE).read_bytes()), 1):
        step = Step(**fields)
        written = record / str(number)
        files = {}
        for path in sorted(written.rglob("*")):
            if path.is_file() and path.name not in _RANDOM_FILES:
                files[_normalised(path.relative_to(written).as_posix(), step)] = _read_file(path, step)
        outputs[f"{number}:{step.command.split()[0]}"] = {
            "status": step.status,
            "stdout": _read_stdout(step),
            "stderr": _read_stderr(step),
            "files": files,
        }
    return outputs


def _normalised(text: str, step: Step) -> str:
    text = text.replace(step.tree, "TREE").replace(step.folder, "FOLDER")
    return _RECORDING_KEY.sub("KEY", _DATE.sub("DATE", text))


def _read_stdout(step: Step) -> Any:
    text = _normalised(step.stdout, step)
    try:
        content = json.loads(text)
    except ValueError:
        return text.splitlines()
    if step.command == "schema":
        return json.loads(json.dumps(content, sort_keys=True))
    return content


def _read_stderr(step: Step) -> list[str]:
    lines = _normalised(step.stderr, step).splitlines()
    if "Traceback (most recent call last):" in lines:
        return ["Traceback", lines[-1]]
    if step.command.split()[0] in _WITH_PROGRESS and step.status != 2:
        return []
    return lines


def _read_file(path: Path, step: Step) -> Any:
    match path.suffix:
        case ".npz":
            with np.load(path) as arrays:
                return dict(arrays)
        case ".wav":
            samples, sample_rate_hz = soundfile.read(path)
            return {"sample_rate_hz": sample_rate_hz, "subtype": soundfile.info(path).subtype, "samples": samples}
        case ".png":
            return imread(path)
        case ".pdf":
            return [_normalised(page.extract_text(), step).splitlines() for page in PdfReader(path).pages]
    text = _normalised(path.read_bytes().decode("utf-8", "backslashreplace"), step)
    match path.suffix:
        case ".json":
            return json.loads(text)
        case ".jsonl":
            return [json.loads(line) for line in text.splitlines()]
        case ".csv":
            return _read_table(text, ",")
        case ".tsv":
            return _read_table(text, "\t")
    return text.split("\n")


def _read_table(text: str, delimiter: str) -> dict[str, list[Any]]:
    """Each column by its name."""
    reader = csv.DictReader(io.StringIO(text), delimiter=delimiter, restval="")
    rows = list(reader)
    return {name: [_read_cell(row[name]) for row in rows] for name in reader.fieldnames or ()}


def _read_cell(text: str) -> int | float | str:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text
