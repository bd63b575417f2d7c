"""A calibration as a person reads it: its table, its change since the last, and what deserves a second look."""

from dataclasses import dataclass

from assr_rig.calibration.record import Calibration, Timing
from assr_rig.calibration.transducer import Reference, interpolate_db
from assr_rig.schema import EARS

CHANGE_DB = 3.0
THD_PERCENT = 2.5
CROSSTALK_DB = -60.0
JITTER_MS = 1.0
COLUMNS = ("Ear", "Hz", "Full scale, dB SPL", "Highest dB HL", "Change, dB", "THD, %")


@dataclass(frozen=True)
class Review:
    facts: list[tuple[str, str]]
    rows: list[tuple[str, ...]]
    """Under `COLUMNS`."""
    cautions: list[str]


def timing_text(timing: Timing | None) -> str:
    if timing is None:
        return "not measured; phases are corrected only for the earphone's tube"
    return (
        f"the sound comes {timing.delay_ms:.2f} ms after its sync mark, {'with' if timing.acoustic else 'without'} the "
        f"tube; jitter {timing.jitter_ms:.2f} ms SD; drift {timing.drift_ppm:+.0f} ppm; {timing.n_lost} of "
        f"{timing.n_sent} marks lost"
    )


def review(new: Calibration, previous: Calibration | None, reference: Reference) -> Review:
    chain, rows, cautions = new.valid_for, list[tuple[str, ...]](), []
    alike = previous and (previous.valid_for.transducer, previous.coupler) == (chain.transducer, new.coupler)
    before = previous.full_scale_db_spl() if previous and alike else {ear: {} for ear in EARS}
    for ear, table in new.full_scale_db_spl().items():
        for hz, level in table.items():
            change = level - before[ear][hz] if hz in before[ear] else None
            thds = [one.thd_percent for one in new.readings if (one.ear, one.frequency_hz) == (ear, hz)]
            thd = max((one for one in thds if one is not None), default=None)
            known = min(reference.retspl_db) <= hz <= max(reference.retspl_db)
            highest = f"{level - interpolate_db(hz, reference.retspl_db):.0f}" if known else "–"
            changed, distorted = "–" if change is None else f"{change:+.1f}", "–" if thd is None else f"{thd:.2f}"
            rows.append((ear, f"{hz:g}", f"{level:.1f}", highest, changed, distorted))
            if change is not None and abs(change) > CHANGE_DB:
                cautions.append(f"The {ear} earphone has changed by {changed} dB at {hz:g} Hz. Check tube and volume.")
            if thd is not None and thd > THD_PERCENT:
                cautions.append(f"Distortion is {thd:.1f} % at {hz:g} Hz in the {ear} earphone. Check it.")
    for ear, leak_db in (new.crosstalk_db or {}).items():
        if leak_db > CROSSTALK_DB:
            cautions.append(
                f"The other channel reaches the {ear} earphone at {leak_db:.0f} dB, so a good ear may answer for a "
                "deaf one. Turn off mono mixing and spatial sound, and check the cables."
            )
    if new.timing and (new.timing.n_lost or new.timing.jitter_ms > JITTER_MS):
        cautions.append(
            f"Sync marks were lost or jitter by over {JITTER_MS:g} ms. Check the cable, or use sync: audio."
        )
    if reference.status in ("unconfirmed", "one source"):
        cautions.append(
            f"The dB HL reference for this coupler is marked '{reference.status}'. Check it against your standard."
        )
    leaks = ", ".join(f"{leak_db:.0f} dB into the {ear}" for ear, leak_db in (new.crosstalk_db or {}).items())
    facts = {
        "Measured": f"{new.measured_at:%Y-%m-%d %H:%M} by {new.operator or 'someone not named'}",
        "Instrument": new.instrument or "not stated",
        "Sound card": f"{chain.device} ({chain.host_api}) at {chain.sample_rate_hz} Hz, "
        + ", ".join(f"{ear} on {channel}" for ear, channel in chain.channels.items()),
        "Transducer": f"{chain.transducer} in the {new.coupler} coupler",
        "dB HL reference": f"{reference.status}: {reference.source}",
        "Compared with": f"the calibration of {previous.measured_at:%Y-%m-%d}" if previous and alike else "",
        "Noise floor": "" if new.noise_floor_dba is None else f"{new.noise_floor_dba:.0f} dBA",
        "Crosstalk": leaks,
        "Timing": timing_text(new.timing),
    }
    return Review([(name, text) for name, text in facts.items() if text], rows, cautions)
