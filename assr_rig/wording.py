"""Phrases and symbols that the terminal, the window and the report share."""

from collections.abc import Mapping, Sequence
from typing import Any

DISCLAIMER = "Not a certified medical device. The software has not been tried on a person or a physical rig."
EAR_COLOURS = {"right": "#d11f1f", "left": "#1560d4", "both": "#7b4fc9"}
EAR_SYMBOLS = {"right": "o", "left": "x", "both": "d"}


def minutes_text(duration_s: float) -> str:
    minutes, seconds = divmod(round(duration_s), 60)
    return f"{minutes} min {seconds:02d} s" if minutes else f"{seconds} s"


def clock_text(clock: Mapping[str, Any]) -> str:
    if clock["source"] == "none":
        return "No EEG"
    if "drift_ppm" not in clock:
        return f"Sync by {clock['source']}: not locked"
    return f"Sync by {clock['source']}: drift {clock['drift_ppm']:+.0f} ppm, jitter {clock['jitter_ms']:.2f} ms"


THRESHOLD_COLUMNS = ("Ear", "Hz", "Estimated", "90 % interval", "ASSR threshold", "Lowest present", "Status")


def threshold_cells(one: Mapping[str, Any]) -> tuple[str, ...]:
    """Under `THRESHOLD_COLUMNS`. No response is never shown as a number."""
    estimate, interval = "", ""
    if "no_response_at_db_hl" in one:
        estimate, interval = f"none at {one['no_response_at_db_hl']} {one['unit']}", f"above {one['low_db_hl']}"
    elif "estimated_db_hl" in one:
        estimate, interval = f"{one['estimated_db_hl']} {one['unit']}", f"{one['low_db_hl']} to {one['high_db_hl']}"
    notes = [one["status"], *["bone"] * (one["conduction"] == "bone"), *["masked"] * ("masked" in one)]
    levels = (str(one.get(key, "")) for key in ("assr_db_hl", "lowest_present_db_hl"))
    return one["ear"], str(one.get("frequency_hz", one["stimulus"])), estimate, interval, *levels, ", ".join(notes)


_RESPONSE_COLUMNS = {
    "condition": ("Condition", "{}"),
    "repeat": ("Run", "{}"),
    "stimulus": ("Stimulus", "{}"),
    "ear": ("Ear", "{}"),
    "level": ("Level", "{}"),
    "channel": ("Channel", "{}"),
    "rate_hz": ("Rate Hz", "{:.6g}"),
    "decision": ("Decision", "{}"),
    "n_trials": ("Trials", "{}"),
    "decided_at_s": ("At s", "{:.0f}"),
    "amplitude_nv": ("Ampl. nV", "{:.1f}"),
    "noise_nv": ("Noise nV", "{:.1f}"),
    "phase_deg": ("Phase °", "{:.0f}"),
    "p": ("p", "{:.2g}"),
}
Cells = tuple[str, ...]


def response_table(responses: Sequence[Mapping[str, Any]], keys: Sequence[str] = ()) -> tuple[Cells, list[Cells]]:
    """Titles and rows. Columns that no row has, or that only repeat what the protocol says, are left out."""
    named = any("stimulus" in one for one in responses)
    dull = [key for key in ("condition", "channel") if named and len({one.get(key) for one in responses}) == 1]
    wanted = keys or [key for key in _RESPONSE_COLUMNS if key != "ear"]
    shown = [key for key in wanted if key not in dull and any(key in one for one in responses)]
    suffixes = {
        "level": ("masked", ", masked"),
        "decision": ("superseded", " (repeated)"),
        "amplitude_nv": ("amplitude_inflated", "*"),
    }

    def cell(one: Mapping[str, Any], key: str) -> str:
        flag, suffix = suffixes.get(key, ("", ""))
        return _RESPONSE_COLUMNS[key][1].format(one[key]) + suffix * bool(one.get(flag)) if key in one else ""

    return tuple(_RESPONSE_COLUMNS[key][0] for key in shown), [
        tuple(cell(one, key) for key in shown) for one in responses
    ]


def comparison(results: Mapping[str, Any], earlier: Mapping[str, Any]) -> tuple[Cells, list[Cells]]:
    """A session's outcome in brief, beside that of an earlier one if there is any."""
    if "thresholds" in results:
        before = {threshold_cells(one)[:2]: threshold_cells(one)[2] for one in earlier.get("thresholds", [])}
        rows = [threshold_cells(one) for one in results["thresholds"]]
        return (*THRESHOLD_COLUMNS[:4], "Earlier" if earlier else "Status"), [
            (*row[:4], before.get(row[:2], "") if earlier else row[-1]) for row in rows
        ]
    same = ("condition", "repeat", "stimulus", "level", "channel", "rate_hz")
    columns, rows = response_table(
        results["responses"], ("condition", "stimulus", "channel", "decision", "amplitude_nv")
    )
    if not earlier:
        return columns, rows
    then = {
        tuple(one.get(key) for key in same): f"{one['decision']}, {one.get('amplitude_nv', 0):.0f} nV"
        for one in earlier["responses"]
    }
    return (*columns, "Earlier"), [
        (*row, then.get(tuple(one.get(key) for key in same), ""))
        for row, one in zip(rows, results["responses"], strict=True)
    ]


def dose_text(dose_percent: Mapping[str, float]) -> str:
    return ", ".join(f"{ear} {percent:.0f} %" for ear, percent in dose_percent.items())


def note_text(note: Mapping[str, Any]) -> str:
    kind, text = ("Note", note["note"]) if "note" in note else ("Operator", note["action"])
    return f"{kind} at {minutes_text(note['at_s'])}: {text}"


STIMULUS_COLUMNS = ("Condition", "Stimulus", "Ear", "Level", "Carrier", "Envelope")


def stimulus_cells(condition: Mapping[str, Any], stimulus: Mapping[str, Any]) -> Cells:
    carrier, envelope = stimulus["carrier"], stimulus.get("envelope", {})
    sound = carrier["kind"] + (f" {carrier['frequency_hz']:g} Hz" if "frequency_hz" in carrier else "")
    shape = envelope.get("kind", "") + (f" {envelope['rate_hz']:.6g} Hz" if "rate_hz" in envelope else "")
    sound += f" {carrier['file']}" if "file" in carrier else f" {carrier['f0_hz']:g} Hz" if "f0_hz" in carrier else ""
    shape += f" to {envelope['to_hz']:g} Hz" if "to_hz" in envelope else ""
    shape += f", {1000 * stimulus['duration_s']:g} ms" if "duration_s" in stimulus else ""
    return condition["name"], stimulus["name"], stimulus["ear"], stimulus["level"], sound, shape.lstrip(", ")


def duration_text(summary: Mapping[str, Any]) -> str:
    longest = minutes_text(summary["duration_s"]).removesuffix(" 00 s")
    return (
        f"It takes about {longest}."
        if summary["shortest_s"] == summary["duration_s"]
        else f"It ends when all is decided, and within {longest}."
    )


_UNITS = {"nv": "nV", "uv": "µV", "db": "dB", "ms": "ms", "s": "s", "hz": "Hz", "deg": "°"}


def column_title(key: str) -> str:
    name, _, unit = key.rpartition("_")
    return f"{name.replace('_', ' ')} ({_UNITS[unit]})" if name and unit in _UNITS else key.replace("_", " ")


def table_cells(rows: Sequence[Mapping[str, Any]]) -> tuple[Cells, list[Cells]]:
    """An analysis's rows for reading. The condition is left out where its factors follow it."""
    keys = list(dict.fromkeys(key for row in rows for key in row))
    keys = [key for key in keys if key != "condition" or keys[1] in ("repeat", "channel", "stimulus")]

    def cell(value: Any) -> str:
        return (
            ("yes" if value else "no")
            if isinstance(value, bool)
            else f"{value:.4g}"
            if isinstance(value, float)
            else str(value)
        )

    return tuple(map(column_title, keys)), [tuple(cell(row.get(key, "")) for key in keys) for row in rows]


def literal(text: str) -> str:
    """For matplotlib, which takes what stands between dollar signs for a formula."""
    return text.replace("$", r"\$")
