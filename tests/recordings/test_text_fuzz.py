"""A little of `benchmarks/fuzz.py`, the inputs that it found, and the limits of typed files."""

import random
from contextlib import suppress
from pathlib import Path

import pytest
from ruamel.yaml import YAML
from ruamel.yaml.events import NodeEvent

from assr_rig.calibration.readings import read_readings
from assr_rig.errors import InputError
from assr_rig.files.shipped import ROOT
from assr_rig.files.yaml_size import nodes_in
from assr_rig.files.yaml_tree import parse_yaml
from assr_rig.recordings import level_series
from assr_rig.recordings.open_recording import open_recording
from tests.support import fuzzing
from tests.support.tools import cli

READINGS_HEADER = "ear,frequency_hz,output_dbfs,measured_db_spl\n"


@pytest.mark.parametrize("name", fuzzing.TARGETS)
def test_bad_input_is_read_or_refused(tmp_path, name, monkeypatch):
    monkeypatch.setattr(fuzzing, "RUN_LENGTH", 300)
    target = fuzzing.TARGETS[name]
    for seed in range(20 if target.suffix == ".yaml" else 100):
        with suppress(InputError):
            target.parse(target.write(tmp_path, seed))


@pytest.mark.parametrize(
    "text", ['a: "\\U99999999"', 'a: "\\U00110000"', 'a: "\\ud800"', "%YAML 1.9\n---\na: 1", "a: !x!y 1"]
)
def test_yaml_that_upset_the_parser_is_refused(text):
    with pytest.raises(InputError, match=r"^a\.yaml"):
        parse_yaml(text, Path("a.yaml"))


@pytest.mark.parametrize(
    "text", ["1 2\n\u2028\n", "1 2\n" * 30 + "\u2028", 'a,b\n1,"' + "2" * 140_000 + "\n"], ids=range(3)
)
def test_text_that_upset_the_parser_is_read_or_refused(tmp_path, text):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    with suppress(InputError):
        open_recording(tmp_path / "a.csv", sample_rate_hz=250, unit="uV")


def level_file(folder, *extra_rows):
    rows = [f"{step / 10},{step % 3},{step % 5}" for step in range(100)]
    (folder / "a.csv").write_text("\n".join(["time_ms,a_60db_uv,b_60db_uv", *rows, *extra_rows, ""]))
    return folder / "a.csv"


def test_a_huge_number_in_a_level_series_is_a_missing_one(tmp_path):
    (warning,) = level_series.read_level_file(level_file(tmp_path, "10,1e308,1")).warnings
    assert "1 missing sample(s)" in warning


@pytest.mark.parametrize(("limit", "message"), [("MAX_SAMPLES", "limit of 50 samples"), ("MAX_BYTES", " MB")])
def test_a_level_series_has_limits(tmp_path, monkeypatch, limit, message):
    monkeypatch.setattr(level_series, limit, 50)
    with pytest.raises(InputError, match=message):
        level_series.read_level_file(level_file(tmp_path))


def test_readings_have_limits(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text(READINGS_HEADER + "left,1000,-20," + " " * 10_000 + "80\n")
    with pytest.raises(InputError, match=r"a.csv:2: the row is over the limit of 10000 characters"):
        read_readings(path)
    path.write_text(READINGS_HEADER + "left\n" * 5000)
    with pytest.raises(InputError, match="has more mistakes") as refusal:
        read_readings(path)
    assert len(refusal.value.messages) == 101


def test_too_many_plain_values_are_refused_before_they_are_parsed(tmp_path, monkeypatch):
    monkeypatch.delattr("assr_rig.files.yaml_tree._composed")
    (tmp_path / "a.yaml").write_text("format: 1\nname: x\nparadigm: steady\ndescription: [" + "1," * 210_000 + "1]\n")
    message = cli("check", tmp_path / "a.yaml", status=2).output
    assert "a.yaml:4: the file passes 200000 values" in message
    assert "alias" not in message
    assert "nesting" not in message


def n_parsed_nodes(text):
    return sum(isinstance(event, NodeEvent) for event in YAML(typ="safe", pure=True).parse(text))


@pytest.mark.parametrize(
    "text",
    [
        "a: one, two, [three]\n  - four, {five}\nb: 1",
        "a: |\n  - x: [1, 2]\n\n  # y\n  z: 1\nb: >-\n  [1]\n",
        "a: \"x, [y\n  - z: \\\" 1\"\nb: 'it''s: [1]' # [2, 3]\n'c: d': [\"e, f\", g#h, 1:2] # x: 1",
        "a:\n- - 1\n  - b: &x {c: [1, 2,], d}\n    e: *x\n-\n- !!str f\ng: [h: 1, # i, j\n  k]",
        "%YAML 1.2\n---\n# a: 1\nb:\n  [1,\n   2]\n",
        (ROOT / "protocols" / "click-abr.yaml").read_text(encoding="utf-8"),
    ],
    ids=["plain", "block", "quoted", "nested", "directive", "shipped"],
)
def test_the_quick_count_of_values_is_the_parsers(text):
    assert len(list(nodes_in(text))) == n_parsed_nodes(text)


def test_the_quick_count_holds_for_any_brackets():
    rng = random.Random(0)
    for _ in range(100):
        text = "a: " + fuzzing.grammar_value(rng, ["b", "c d", '"[,"'])
        assert len(list(nodes_in(text))) == n_parsed_nodes(text)
