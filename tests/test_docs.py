"""Runs what the README and the docs show. A sample file has its name after its language, as in ```yaml rig.yaml."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from assr_rig.calibration.transducer import NormTable
from assr_rig.files.document import Document
from assr_rig.files.shipped import find
from assr_rig.hardware.rig_file import load_rig
from assr_rig.simulation.listener import Listener
from tests.support.tools import cli, write_virtual_rig

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "hardware" / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
CHECKS = {
    "rig.yaml": load_rig,
    "listener.yaml": lambda path: Document.read(path).validate(Listener),
    "norms.yaml": lambda path: Document.read(path).validate(NormTable),
}
DEV_FLAGS = {"test": ["--collect-only", "-q", "tests/timing"], "demo": ["--help"]}
"""This is that test run, and the wheel's test runs the whole demo."""
SHORTENED_BY = {
    "temporal-integration": 25,
    "ffr-duration": 32,
    "sweep-mtf-tones": 5,
    "sweep-mtf-noise": 5,
    "gap-assr": 5,
    "two-channel": 4,
    "click-train-40hz": 15,
    "chirp-following": 20,
    "envelope-following": 50,
    "click-abr": 16,
}
"""These studies take hours. They are run with this many times fewer trials, and all their conditions and analyses."""


def named(page):
    marks = [pytest.mark.slow, pytest.mark.timeout(900)] * (
        page.parent.name in ("studies", "paradigms") or page.name == "abr.md"
    )
    return pytest.param(page, id=str(page.relative_to(ROOT)), marks=marks)


def shorten(protocol):
    """A file in the working folder goes before the shipped one of its name, so the command stays as it is shown."""
    cli("check", protocol, "--rig", "virtual")
    text, n_shortened = re.subn(
        r"\b(count|rest_s): (\d+)",
        lambda match: f"{match[1]}: {int(match[2]) // SHORTENED_BY[protocol]}",
        find("protocol", protocol).read_text(encoding="utf-8"),
    )
    assert n_shortened
    Path(protocol).write_text(text, encoding="utf-8")


def run(line):
    words = shlex.split(line, comments=True)
    if words[:2] == ["python3", "dev.py"]:
        if Path(sys.prefix).resolve() != (ROOT / ".venv").resolve():
            pytest.skip("dev.py would install its own environment first")
        command = [sys.executable, ROOT / "dev.py", *words[2:], *DEV_FLAGS[words[2]]]
        subprocess.run(command, check=True, capture_output=True)
        return
    assert words[0] == "assr-rig"
    words = [one for word in words[1:] for one in (map(str, Path().glob(word)) if "*" in word else [word])]
    if words[0] == "run" and words[1] in SHORTENED_BY:
        shorten(words[1])
    wizard = words[0] == "calibrate" and len(words) == 3  # nobody answers it here
    cli(*words, status=1 if wizard else 0, input="")


@pytest.mark.parametrize("page", [named(one) for one in PAGES])
def test_every_sample_works(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_virtual_rig(tmp_path, audio={"calibration": "rig.calibration.yaml"}).rename("booth.yaml")
    for language, name, text in re.findall(
        r"^```(\w+) ?(.*?)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S
    ):
        if language in ("yaml", "csv"):
            Path(name).write_text(text, encoding="utf-8")
        if language == "yaml":
            assert CHECKS.get(name, lambda path: cli("check", path, "--rig", "virtual"))(Path(name))
        elif language == "sh":
            for line in text.splitlines():
                run(line)
        elif language == "python":
            exec(text, {})
        else:
            assert language in ("csv", "text")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_benchmarks_and_commands_in_the_text_exist(page):
    text = page.read_text(encoding="utf-8")
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists()
        headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings]
    for name in re.findall(r"dev\.py bench ([a-z_]+)", text):
        assert (ROOT / "benchmarks" / f"{name}.py").exists()
    for name in re.findall(r"`(tests/[\w/.]+)`", text):
        assert (ROOT / name).exists()
    for command, rest in re.findall(r"`assr-rig ([a-z]+)([^`]*)`", text):
        assert all(flag in cli(command, "--help").output for flag in re.findall(r"--[a-z-]+", rest))
