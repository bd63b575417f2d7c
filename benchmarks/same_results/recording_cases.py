"""The cases on other people's recordings, which lie beside the checkout."""

import re
import shlex
from pathlib import Path

from benchmarks.same_results.case import Case
from benchmarks.same_results.inputs import yaml_text
from benchmarks.same_results.record import CHECKOUT

SHARED = (CHECKOUT.parent / "shared").resolve()
TOO_SLOW = ("channels-in-rows", "yaml-many-values")
"""These odd files show a hang, and a refusal that takes half a minute."""
EIGHT_RATES = " ".join(f"--rate {rate_hz}" for rate_hz in range(81, 96, 2))


def recording_cases() -> list[Case]:
    if not SHARED.is_dir():
        print(f"Skipped: the cases on other people's recordings, since {SHARED} is not there.")
        return []
    return [*detect_cases(), *average_cases(), *odd_file_cases()]


def detect(path: str, flags: str) -> str:
    return f"detect {shlex.quote(str(SHARED / 'data' / path))} {flags}"


def detect_cases() -> list[Case]:
    tones = "assr-80hz/eight-tones-50db.vhdr"
    settings = [
        "--json",
        "--stop fixed --json",
        "--stop classic --json",
        "--harmonics 3 --alpha 0.01 --json",
        "--no-weighting --noise-bins 60 --reject-uv 40 --smallest-response-nv 50 --mains-hz 0 --json",
        "--alpha 2 --json",
        "",
    ]
    cases = [Case("detect/eight-tones", [detect(tones, f"{EIGHT_RATES} {flags}") for flags in settings])]

    marked = "--rate 45 --rate 40.054 --window 0 3"
    settings = [
        f"{marked} --event 1 --json",
        f"{marked} --event 2 --phase free --channel TP9 --channel TP10 --json",
        f"{marked} --event 1 --event 2 --phase locked --stop fixed --channel TP9 --reference AF7 --json",
        f"{marked} --event 2",
        "--rate 45 --combine-channels --json",
    ]
    for name in ("muse-run-1", "muse-run-2"):
        cases.append(Case(f"detect/{name}", [detect(f"assr-40hz/{name}.csv", flags) for flags in settings]))

    settings = ["", "--harmonics 3 --combine-channels", "--channel POz --reference Cz --stop classic"]
    commands = [detect("resting/flicker-1200hz.vhdr", f"--rate 13 --rate 32 {flags} --json") for flags in settings]
    cases.append(Case("detect/flicker", commands))

    settings = ["", "--stop fixed", "--stop classic", "--combine-channels", "--harmonics 2"]
    for number, path in enumerate(sorted((SHARED / "data" / "resting").glob("rest-*.txt"))):
        flags = f"--rate 37 --rate 40.5 --rate 43 --sample-rate-hz 250 --unit uV {settings[number % len(settings)]}"
        cases.append(Case(f"detect/{path.stem}", [detect(f"resting/{path.name}", f"{flags} --json")]))

    for folder in ("formats", "ffr", "abr"):
        for path in sorted((SHARED / "data" / folder).iterdir()):
            commands = [detect(f"{folder}/{path.name}", "--rate 10 --rate 17 --json")]
            if path.suffix == ".xdf":
                commands.append(detect(f"{folder}/{path.name}", "--rate 10 --rate 17 --unit uV --json"))
            cases.append(Case(f"detect/{folder}/{path.name}", commands))
    return cases


def average_cases() -> list[Case]:
    """Someone else's finished average."""
    vowel = {"kind": "vowel", "f0_hz": 100, "formants_hz": [700], "bandwidths_hz": [90]}
    stimulus = {"name": "da", "ear": "right", "level": "80 dB SPL", "carrier": vowel, "duration_s": 0.17}
    protocol = yaml_text(
        name="da",
        paradigm="trials",
        eeg={"channels": ["Cz"]},
        trials={"interval_s": 0.25, "window_s": [-0.04, 0.19], "band_hz": [20, 3000]},
        conditions=[{"name": "da", "stimuli": [stimulus]}],
        analyses=[{"kind": "ffr", "from_s": 0.06, "to_s": 0.16}, {"kind": "peak", "search_s": [0.005, 0.015]}],
    )
    command = f"analyze {shlex.quote(str(SHARED / 'data' / 'ffr' / 'da-response.csv'))} --protocol da.yaml --out tables"
    return [Case("analyze/ffr-average", [f"{command} --json", command], {"da.yaml": protocol})]


def odd_file_cases() -> list[Case]:
    """The commands in each README, on the file that they name and on the others of its kind beside it."""
    cases = []
    for readme in sorted((SHARED / "cases").glob("*/README.txt")):
        folder = readme.parent
        if folder.name in TOO_SLOW:
            continue
        commands = []
        pattern = r"^(?:Command:)? +assr-rig (\w+) (\S+)([^(\[\n]*)"
        for verb, name, flags in re.findall(pattern, readme.read_text(encoding="utf-8"), re.MULTILINE):
            for path in sorted(folder.glob(f"*{Path(name).suffix}")):
                commands.append(f"{verb} {path.name} {flags.strip()} --json")
        paths = [path for path in sorted(folder.iterdir()) if path.is_file() and path.name != readme.name]
        files = {path.name: path.read_bytes() for path in paths}
        cases.append(Case(f"odd/{folder.name}", list(dict.fromkeys(commands)), files))
    return cases
