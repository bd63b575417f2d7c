"""The cases on protocols and on sessions of the virtual rig."""

from pathlib import Path

from benchmarks.same_results.case import SESSION, Case
from benchmarks.same_results.inputs import chirps, edited, flat_readings, shipped_protocols, virtual_rig, yaml_text

AFTER_A_RUN = [
    f"analyze {SESSION} --json",
    f"report {SESSION} --out report.pdf",
    f"export {SESSION} --csv results.csv",
]
BIDS = f"export {SESSION} --bids bids"
WITH_WARNINGS = ("temporal-integration", "two-channel")
"""They are run from a copy: a warning names the file, and a tree's path would move the report's line breaks."""
WITH_BIDS = ("screening-80hz", "gap-detection", "two-channel")
VOWEL_DURATIONS = "[0.05, 0.075, 0.1, 0.125, 0.15, 0.175]"


def session_cases(tree: Path) -> list[Case]:
    """The quickest first."""
    cases = [*check_cases(tree), *render_cases(), *stored_cases(tree), *short_cases(tree)]
    return [*cases, *group_cases(tree), *audiogram_cases(tree), *full_run_cases(tree)]


def run(protocol: str, flags: str = "--json", *, rig: str = "virtual", subject: str = "S01", seed: int = 1) -> str:
    return f"run {protocol} --rig {rig} --subject {subject} --out {Path(protocol).stem} --seed {seed} {flags}".strip()


def check_cases(tree: Path) -> list[Case]:
    cases = [Case("schema", ["schema"])]
    for name in shipped_protocols(tree):
        commands = [f"check {name} --json", f"check {name} --rig virtual --json", f"check {name} --rig virtual"]
        cases.append(Case(f"check/{name}", commands))
    mistakes = {
        "key.yaml": edited(tree, "screening-80hz", detection={"alpa": 0.05}),
        "paradigm.yaml": edited(tree, "screening-80hz", paradigm="stedy"),
        "section.yaml": edited(tree, "screening-80hz", trials={"count": 3}),
        "no-section.yaml": edited(tree, "screening-80hz", paradigm="staircase"),
        "analysis.yaml": edited(tree, "two-channel", analyses=[{"kind": "spectra"}]),
        "loud.yaml": edited(tree, "two-channel", {"65 dB SPL": "118 dB SPL"}),
    }
    refusals = [f"check {name} --rig virtual --json" for name in mistakes]
    return [
        *cases,
        Case("check/mistakes", [*refusals, "check missing", run("loud.yaml")], mistakes),
        Case("check/other-rigs", ["check gap-assr", "check audiogram-80hz --rig sample-biosemi --json"]),
    ]


def render_cases() -> list[Case]:
    names = ("audiogram-80hz", "screening-80hz", "gap-assr", "gap-detection", "ffr-duration", "sweep-mtf-noise")
    return [Case(f"render/{name}", [f"render {name} --out wav --seconds 1"]) for name in names]


def stored_cases(tree: Path) -> list[Case]:
    """Sessions that both commits open, but neither made."""
    cases = []
    for folder in sorted((tree / "tests" / "samples").glob("format-*/*-session")):
        paths = [path for path in sorted(folder.rglob("*")) if path.is_file()]
        files = {f"stored/S01/session/{path.relative_to(folder).as_posix()}": path.read_bytes() for path in paths}
        commands = [*AFTER_A_RUN, BIDS, f"analyze {SESSION}"]
        cases.append(Case(f"stored/{folder.parent.name}/{folder.name}", commands, files))
    return cases


def short_cases(tree: Path) -> list[Case]:
    """Each paradigm in brief, with its results as plain text; and the other two ways to match the clocks."""
    quiet = {"quiet.yaml": yaml_text(noise_scale=0.2)}
    protocols = {
        "steady": edited(tree, "screening-80hz", detection={"max_s": 20}),
        "threshold": chirps(tree, "right-1k", "left-2k", threshold={"max_s": 90}),
        "trials": edited(tree, "two-channel", {"[500, 2000, 4000]": "[500]"}, trials={"count": 10}, repeats=1),
        "staircase": edited(tree, "gap-detection", repeats=1),
        "rating": edited(tree, "loudness-matching", repeats=2),
    }
    cases = []
    for name, protocol in protocols.items():
        commands = [run("short.yaml", "--listener quiet.yaml"), *AFTER_A_RUN, BIDS]
        cases.append(Case(f"short/{name}", commands, quiet | {"short.yaml": protocol}))
    for sync, audio in (("timestamps", {}), ("audio", {"sync_channel": 3})):
        files = {
            "short.yaml": protocols["steady"],
            "rig.yaml": virtual_rig(sync, **audio),
            "readings.csv": flat_readings("left", "right"),
        }
        commands = [
            "calibrate --rig rig.yaml --readings readings.csv --coupler ha-2 --certificate certificate.pdf",
            run("short.yaml", rig="rig.yaml"),
            f"analyze {SESSION} --json",
        ]
        cases.append(Case(f"short/sync-{sync}", commands, files))
    as_foreign = [
        run("short.yaml", "--listener quiet.yaml --json"),
        f"analyze {SESSION}/eeg.vhdr --protocol short.yaml --out tables --delay-ms 0.9 --json",
        f"analyze {SESSION}/eeg.vhdr --protocol short.yaml --out tables",
        f"analyze {SESSION} --protocol short.yaml --out refused --json",
        f"detect {SESSION}/eeg.vhdr --rate 39.0625 --channel Cz --reference M2 --json",
    ]
    return [*cases, Case("analyze/session-as-recording", as_foreign, quiet | {"short.yaml": protocols["trials"]})]


def full_run_cases(tree: Path) -> list[Case]:
    cases = []
    for name in shipped_protocols(tree):
        files: dict[str, str | bytes] = {}
        protocol = name
        if name in WITH_WARNINGS:
            protocol = f"{name}.yaml"
            files[protocol] = (tree / "protocols" / protocol).read_bytes()
        commands = [run(protocol), *AFTER_A_RUN]
        if name in WITH_BIDS:
            commands.append(BIDS)
        cases.append(Case(f"run/{name}", commands, files))
    return cases


def audiogram_cases(tree: Path) -> list[Case]:
    """Listeners who need masking."""
    listeners = {
        "one-sided-loss": (tree / "hardware" / "listeners" / "one-sided-loss.yaml").read_text(encoding="utf-8"),
        "dead-ear": yaml_text(thresholds_db_hl={"right": {1000: 120}}),
        "conductive": yaml_text(
            thresholds_db_hl={"right": {1000: 70}, "left": {1000: 45}},
            conductive_db={"right": {1000: 50}, "left": {1000: 35}},
        ),
    }
    cases = []
    for name, listener in listeners.items():
        commands = [run("audiogram-80hz", "--listener listener.yaml --json"), *AFTER_A_RUN]
        cases.append(Case(f"run/audiogram-{name}", commands, {"listener.yaml": listener}))
    files = {
        "bone.yaml": chirps(tree, "right-1k", "right-2k", threshold={"highest_db": 60, "max_s": 400}),
        "listener.yaml": yaml_text(thresholds_db_hl={"right": {1000: 70}}, conductive_db={"right": {1000: 40}}),
        "inserts.yaml": virtual_rig(),
        "inserts.csv": flat_readings("left", "right"),
        "vibrator.csv": flat_readings("right"),
    }
    for name, masking in (("masked", {"masking_rig": "inserts.yaml"}), ("unmasked", {})):
        commands = [
            "calibrate --rig inserts.yaml --readings inserts.csv --coupler ha-2",
            "calibrate --rig vibrator.yaml --readings vibrator.csv --coupler artificial-mastoid",
            "check bone.yaml --rig vibrator.yaml --json",
            run("bone.yaml", "--listener listener.yaml --json", rig="vibrator.yaml"),
            *AFTER_A_RUN,
        ]
        rig = virtual_rig(transducer="b71", channels={"right": 3}, **masking)
        cases.append(Case(f"run/audiogram-bone-{name}", commands, files | {"vibrator.yaml": rig}))
    return cases


def cohort(name: str, protocols: dict[str, str], n_subjects: int, noise_scale: float) -> Case:
    files: dict[str, str | bytes] = {f"{stem}.yaml": text for stem, text in protocols.items()}
    commands = []
    for number in range(1, n_subjects + 1):
        subject = f"S{number:02}"
        files[f"{subject}.yaml"] = yaml_text(individual=number, noise_scale=noise_scale, gap_threshold_ms=1 + number)
        for stem in protocols:
            commands.append(run(f"{stem}.yaml", f"--listener {subject}.yaml --json", subject=subject, seed=number))
    folders = " ".join(protocols)
    commands += [f"group {folders} --out group --json", f"group {folders} --out group"]
    return Case(f"group/{name}", commands, files)


def group_cases(tree: Path) -> list[Case]:
    gaps = {
        "assr": edited(tree, "gap-assr", trials={"count": 6, "most": 6}, repeats=1),
        "task": edited(tree, "gap-detection", staircase={"reversals": 8, "averaged": 4}, repeats=1),
    }
    fewer_bursts = {"{kind: tone, frequency_hz: 4000}, ": "", "0.2, 0.3, 0.4, 0.8]": "0.3, 0.8]"}
    bursts = edited(tree, "temporal-integration", fewer_bursts, trials={"count": 8, "rest_s": 1}, repeats=1)
    durations = {VOWEL_DURATIONS: "[0.05, 0.075, 0.1, 0.125, 0.175]"}
    vowels = {
        "ffr": edited(tree, "ffr-duration", durations | {"count: 1024 ": "count: 10 "}, trials={"count": 10}),
        "loudness": edited(tree, "loudness-matching", durations, repeats=3),
    }
    two_channel = edited(tree, "two-channel", trials={"count": 6}, repeats=1)
    audiogram = chirps(tree, "right-1k", "left-2k", threshold={"max_s": 120})
    return [
        cohort("anova", {"two-channel": two_channel}, n_subjects=4, noise_scale=0.05),
        cohort("correlation", gaps, n_subjects=4, noise_scale=0.2),
        cohort("logistic", {"bursts": bursts}, n_subjects=4, noise_scale=0.1),
        cohort("regression", vowels, n_subjects=3, noise_scale=0.03),
        cohort("audiograms", {"audiogram": audiogram}, n_subjects=3, noise_scale=0.3),
    ]
