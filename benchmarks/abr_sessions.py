"""Whole sessions of click-abr on virtual listeners: each ear's result, and the time."""

from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from assr_rig import api
from benchmarks.common import heading, in_parallel, row
from tests.support.studies import edited
from tests.support.tools import write_virtual_rig, write_yaml

_NEWBORN_DAYS = 10
_N_EARS = 12
_LISTENERS: dict[str, dict[str, Any]] = {
    "Normal adult": {},
    "Right 45 dB HL, conductive": {"thresholds_db_hl": {"right": {1000: 45}}, "conductive_db": {"right": {1000: 40}}},
    "Both 55 dB HL, cochlear": {"thresholds_db_hl": {"right": {1000: 55}, "left": {1000: 55}}},
    "Right deaf": {"thresholds_db_hl": {"right": {1000: 130}}},
    "Normal newborn": {"age": "infant"},
    "Newborn with neuropathy": {"age": "infant", "neuropathy": True},
}


def _result(series: dict[str, Any]) -> str:
    level_db = series.get("lowest_present_db", series.get("highest_absent_db"))
    words = [series["status"] if level_db is None else f"{series['status']} {level_db:g}"]
    if series.get("ear_specific") is False:
        words.append("not ear-specific")
    loudest = series["levels"][0]
    words += [f"V {wave['latency_ms']:.1f} ms" for wave in loudest.get("waves", []) if wave["name"] == "V"]
    if "microphonic_nv" in loudest:
        words.append("microphonic")
    return ", ".join(words)


def _session(number: int, listener: dict[str, Any]) -> list[str]:
    born = date.today() - timedelta(days=_NEWBORN_DAYS) if listener.get("age") == "infant" else None
    with TemporaryDirectory() as folder:
        path = write_yaml(Path(folder) / "listener.yaml", individual=number, **listener)
        session = api.run("click-abr", rig="virtual", subject="S", out=folder, seed=number, listener=path, born=born)
        results = session.results
    return [*map(_result, results["abr_series"]), f"{results['test_time_s'] / 60:.0f}"]


def _one_polarity(number: int, is_deaf: bool) -> bool:
    """Whether the right ear is given a threshold, on a rig with a large artefact if it is deaf."""
    both = {ear: {1000: 130 if is_deaf else 0} for ear in ("right", "left")}
    with TemporaryDirectory() as name:
        folder = Path(name)
        protocol = edited(
            folder, "click-abr", abr={"polarity": "rarefaction", "ears": ["right"]}, analyses=[], group=[]
        )
        listener = write_yaml(folder / "listener.yaml", individual=number, thresholds_db_hl=both, noise_scale=0.6)
        rig = write_virtual_rig(folder, artefact_uv=2 if is_deaf else 0)
        results = api.run(protocol, rig=rig, subject="S", out=folder, seed=number, listener=listener).results
    return results["abr_series"][0]["status"] in ("measured", "at most")


def run() -> None:
    heading("Listener", "Right, dB nHL", "Left", "Minutes")
    for name, cells in zip(_LISTENERS, in_parallel(_session, enumerate(_LISTENERS.values(), 1)), strict=True):
        row(name, *cells)
    heading("Rarefaction alone", f"Given a threshold, of {_N_EARS}")
    for name, is_deaf in (("Normal ears", False), ("Deaf ears, with artefact", True)):
        row(name, str(sum(in_parallel(_one_polarity, [(number, is_deaf) for number in range(_N_EARS)]))))
