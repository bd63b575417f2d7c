"""The calibration wizard: its steps, what each needs, and what it saves."""

import getpass
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

import numpy as np
from scipy import interpolate

from assr_rig.calibration.record import LINEARITY_DB, Calibration, Reading, Timing, disagreement
from assr_rig.calibration.review import Review, review
from assr_rig.calibration.transducer import Reference, Transducer, interpolate_db
from assr_rig.errors import InputError
from assr_rig.files.document import Document
from assr_rig.files.shipped import known
from assr_rig.files.text import save_text
from assr_rig.files.yaml_tree import with_values
from assr_rig.hardware.portaudio import Card, list_cards
from assr_rig.hardware.rig_file import RigFile, rig_from
from assr_rig.progress import Progress
from assr_rig.schema import EARS, FORMAT, EarName, opposite_ear
from assr_rig.technician.bench import LOUDEST_DBFS, Bench, drive, open_bench, uncalibrated_gate
from assr_rig.technician.draft import Choices, Draft, Work, read_draft, write_draft
from assr_rig.technician.timing_check import Loopback, check_timing

Stage = Literal["response", "linearity"]
FIRST_DBFS = -50.0
STEP_DB = 5.0
_REFERENCE_HZ = 1000.0
_TARGET_DB_SPL = 80.0
_LOUDEST_DB_SPL = 100.0
_ODD_DB = 10.0
_BEND_DB = 0.2
_PLAUSIBLE_FULL_SCALE = (85.0, 140.0)
_ABOVE_ROOM_DB_SPL = 50.0

GUIDANCE = {
    "setup": "Choose what is being calibrated. Set the system's volume and the sound card's knobs where they will "
    "stay, and turn off sound effects: the calibration holds only while they are not moved.",
    "ears": "Hold the earphones near your ears, not in them. Each tone starts quietly. The right one is red.",
    "response": "Seal the earphone in the coupler. Set the meter to Z (flat) weighting, not A. "
    "Where the response bends, frequencies are added between the usual ones.",
    "linearity": f"The 1 kHz tone is played softer and louder. The reading must follow to within {LINEARITY_DB:g} dB.",
    "timing": "Lead one output back into an EEG channel (isolated and attenuated, with nobody wired up), or into a "
    "sound card's input with the sync signal beside it. Skip this if phases and latencies do not matter.",
    "review": "Check the result. The calibration before it is kept.",
}


@dataclass(frozen=True)
class Point:
    ear: EarName
    frequency_hz: float
    offset_db: float = 0.0
    """From the level at which the response is measured."""

    def __str__(self) -> str:
        return f"{self.ear} {self.frequency_hz:g} Hz" + (f" {self.offset_db:+g} dB" if self.offset_db else "")


class QueriedError(InputError):
    """The reading is taken only if the technician insists."""


def parse_decibels(text: str) -> float:
    match = re.fullmatch(r"\s*(\d{1,3}(?:[.,]\d{0,2})?)\s*(?:db\s*(?:spl|\(?z\)?)?)?\s*", text, re.IGNORECASE)
    if not match or float(match[1].replace(",", ".")) > 150:
        raise InputError(f"'{text.strip()}' is not a level. Type what the meter shows in dB SPL, such as 80.4 or 80,4.")
    return float(match[1].replace(",", "."))


class Wizard:
    """Not thread-safe: call it from one thread at a time."""

    def __init__(self, rig_file: RigFile) -> None:
        rig_file.refuse_if_shipped()
        self._original, self.previous = rig_file, rig_file.stored_calibration()
        self._draft_path = rig_file.calibration_path.with_name(f"{rig_file.document.path.stem}.calibration.draft.yaml")
        saved = read_draft(self._draft_path)
        self._draft = saved or Draft(format=FORMAT, choices=self._first_choices())
        self.rig_file = self._with(self._draft.choices)
        self.resumed_from = self.work.started_at if saved and self.work.readings else None
        self._bench: Bench | None = None
        self._trims_db: dict[Point, float] = {}

    def _first_choices(self) -> Choices:
        audio, couplers = self._original.rig.audio, self._original.transducer.couplers
        operator = ""
        with suppress(OSError, KeyError):
            operator = getpass.getuser()
        return Choices(
            card=Card(device=audio.device, host_api=audio.host_api),
            channels=audio.channels,
            transducer=audio.transducer,
            coupler=self.previous.coupler
            if self.previous and self.previous.coupler in couplers
            else next(iter(couplers)),
            operator=operator,
            instrument=self.previous.instrument if self.previous else "",
        )

    @property
    def choices(self) -> Choices:
        return self._draft.choices

    @property
    def work(self) -> Work:
        return self._draft.work.get(self.choices.key) or Work(started_at=datetime.now().astimezone())

    @property
    def ears(self) -> list[EarName]:
        return [ear for ear in EARS if ear in self.choices.channels]

    @property
    def reference(self) -> Reference:
        return self.rig_file.reference(self.choices.coupler, "coupler")

    @property
    def bench(self) -> Bench:
        self._bench = self._bench or open_bench(self.rig_file.rig, uncalibrated_gate(self.rig_file.rig))
        return self._bench

    def cards(self, direction: str) -> list[Card]:
        return [self.choices.card] if self.rig_file.rig.virtual else list_cards(direction, self.choices.card.host_api)

    def transducers(self) -> dict[str, Transducer]:
        found = {self._original.rig.audio.transducer: self._original.transducer}
        return found | {name: Document.read(path).validate(Transducer) for name, path in known("transducer").items()}

    def choose(self, **changes: Any) -> None:
        choices = Choices.model_validate(dict(self.choices) | changes)
        rig_file = self._with(choices)
        rig_file.reference(choices.coupler, "coupler")
        if choices.key != self.choices.key:
            self.close()
            self._trims_db.clear()
        self.rig_file = rig_file
        self._keep(choices=choices)

    def _with(self, choices: Choices) -> RigFile:
        document, audio = self._original.document, self._original.rig.audio
        wanted = {**dict(choices.card), "channels": dict(choices.channels), "transducer": choices.transducer}
        changed = {key: value for key, value in wanted.items() if getattr(audio, key) != value}
        return (
            rig_from(Document.parse(document.path, with_values(document.text, "audio", changed)))
            if changed
            else self._original
        )

    def _keep(self, **changes: Any) -> None:
        self._draft = self._draft.model_copy(update=changes)
        write_draft(self._draft_path, self._draft)

    def note(self, **measured: Any) -> None:
        self._keep(work=self._draft.work | {self.choices.key: self.work.model_copy(update=measured)})

    def start_afresh(self) -> None:
        self.resumed_from = None
        self._keep(work={})

    def confirm_ear(self, played: EarName, heard: EarName) -> str | None:
        """If the sound came from the other earphone, the channels are swapped, and this says so."""
        self.quiet()
        if played == heard:
            self.note(confirmed=tuple(dict.fromkeys((*self.work.confirmed, played))))
            return None
        self.choose(channels={opposite_ear(ear): channel for ear, channel in self.choices.channels.items()})
        self.note(confirmed=())
        return "The ears were crossed, so the rig's channels have been swapped. Check both again."

    def points(self, stage: Stage) -> list[Point]:
        if stage == "linearity":
            return [Point(ear, _REFERENCE_HZ, offset_db) for ear in reversed(self.ears) for offset_db in (-20.0, 10.0)]
        top_hz = 0.47 * self.rig_file.rig.audio.sample_rate_hz
        known_hz = sorted({_REFERENCE_HZ, *(hz for hz in self.reference.retspl_db if hz < top_hz)})
        return [
            Point(ear, hz)
            for ear in self.ears
            for hz in dict.fromkeys([_REFERENCE_HZ, *self._with_gaps_hz(ear, known_hz)])
        ]

    def _with_gaps_hz(self, ear: EarName, known_hz: list[float]) -> list[float]:
        """All gaps are measured where that costs no typing, or else those where the response bends."""
        middles_hz = np.rint(np.sqrt(np.multiply(known_hz[1:], known_hz[:-1])))
        if self.choices.method == "microphone":
            return sorted(known_hz + middles_hz.tolist())
        table = {hz: one.full_scale_db_spl for hz in known_hz if (one := self.reading(Point(ear, hz)))}
        if len(table) < max(len(known_hz), 3):
            return known_hz
        curve = interpolate.CubicSpline(np.log(known_hz), list(table.values()), bc_type="natural")
        bent = np.abs(curve(np.log(middles_hz)) - interpolate_db(middles_hz, table)) > _BEND_DB
        return known_hz + middles_hz[bent].tolist()

    def reading(self, point: Point) -> Reading | None:
        return self.work.readings.get(str(point))

    def unmeasured(self, stage: Stage) -> list[Point]:
        return [point for point in self.points(stage) if not self.reading(point)]

    def _full_scale_db_spl(self, point: Point) -> float | None:
        """What the readings at other points lead one to expect."""
        typical = self.reference.typical_db
        others = [one for key, one in self.work.readings.items() if key != str(point)]
        own = [one for one in others if one.ear == point.ear]
        others = [one for one in own if one.frequency_hz == point.frequency_hz] or own or others
        levels = [one.full_scale_db_spl - interpolate_db(one.frequency_hz, typical) for one in others]
        return float(np.median(levels) + interpolate_db(point.frequency_hz, typical)) if levels else None

    def output_dbfs(self, point: Point) -> float:
        """Quiet until this earphone has been measured, and then enough to stand well above the room's noise."""
        known_here = self.reading(Point(point.ear, _REFERENCE_HZ))
        base_dbfs, loudest_dbfs = FIRST_DBFS, LOUDEST_DBFS
        if known_here:
            loudest_db_spl = min(self.rig_file.rig.audio.ceiling_db_spl, _LOUDEST_DB_SPL)
            loudest_dbfs = min(loudest_dbfs, round(loudest_db_spl - known_here.full_scale_db_spl))
            base_dbfs = min(round(_TARGET_DB_SPL - known_here.full_scale_db_spl), loudest_dbfs - 10)
        return max(min(base_dbfs + point.offset_db + self._trims_db.get(point, 0.0), loudest_dbfs), -110)

    def play(self, point: Point, change_db: float = 0.0) -> None:
        before_dbfs = self.output_dbfs(point)
        self._trims_db[point] = self._trims_db.get(point, 0.0) + change_db
        if self.output_dbfs(point) == before_dbfs:
            self._trims_db[point] -= change_db
        try:
            self.bench.play([drive(point.ear, point.frequency_hz, self.output_dbfs(point))])
        except Exception:
            self.close()  # so that the next try opens the sound card anew
            raise

    def quiet(self) -> None:
        if self._bench:
            self._bench.play([])

    def enter(self, point: Point, text: str, *, insist: bool = False) -> None:
        """The meter's reading for the tone that `play` gave."""
        level_db_spl = parse_decibels(text)
        if not insist and (doubt := self.doubt(point, level_db_spl)):
            raise QueriedError(doubt)
        self.store(point, level_db_spl)

    def doubt(self, point: Point, level_db_spl: float) -> str | None:
        output_dbfs, expected = self.output_dbfs(point), self._full_scale_db_spl(point)
        low, high = _PLAUSIBLE_FULL_SCALE if expected is None else (expected - _ODD_DB, expected + _ODD_DB)
        if not low <= level_db_spl - output_dbfs <= high:
            return (
                f"{level_db_spl:g} dB SPL is far from the {low + output_dbfs:.0f} to {high + output_dbfs:.0f} dB SPL "
                f"that {self.rig_file.transducer.name} should give at {point}. Check the number, which earphone is in "
                "the coupler, its seal, and that the meter's weighting is Z."
            )
        if level_db_spl < _ABOVE_ROOM_DB_SPL and self.choices.method == "meter":
            return f"{level_db_spl:g} dB SPL may be mostly the room's noise. Make the tone louder and read again."
        return None

    def store(self, point: Point, level_db_spl: float, thd_percent: float | None = None) -> None:
        reading = Reading(
            ear=point.ear,
            frequency_hz=point.frequency_hz,
            output_dbfs=self.output_dbfs(point),
            measured_db_spl=level_db_spl,
            thd_percent=thd_percent,
        )
        self._trims_db.pop(point, None)
        self.note(readings=self.work.readings | {str(point): reading})

    def check_timing(self, loopback: Loopback, on_progress: Progress, **options: Any) -> Timing:
        self.close()
        output_dbfs = self.output_dbfs(Point(loopback.ear, _REFERENCE_HZ))
        timing = check_timing(self.rig_file, loopback, output_dbfs, on_progress=on_progress, **options)
        self.note(timing=timing)
        return timing

    def readings(self) -> tuple[Reading, ...]:
        return tuple(
            one for point in self.points("response") + self.points("linearity") if (one := self.reading(point))
        )

    def obstacles(self) -> list[str]:
        """Why the calibration cannot be saved yet."""
        found = [f"The {ear} earphone has not been confirmed." for ear in self.ears if ear not in self.work.confirmed]
        if missing := self.unmeasured("response") + self.unmeasured("linearity"):
            found.append(f"{len(missing)} reading(s) are missing, first {missing[0]}.")
        if bent := disagreement(self.readings()):
            found.append(bent[1])
        return found

    def calibration(self) -> Calibration:
        if obstacles := self.obstacles():
            raise InputError(*obstacles)
        choices, work, by_microphone = self.choices, self.work, self.choices.method == "microphone"
        return self.rig_file.new_calibration(
            operator=choices.operator,
            instrument=choices.instrument,
            coupler=choices.coupler,
            readings=self.readings(),
            noise_floor_dba=work.noise_floor_dba if by_microphone else None,
            crosstalk_db=work.crosstalk_db or None if by_microphone else None,
            timing=work.timing or self.rig_file.valid_timing(self.previous),
        )

    def review(self) -> Review:
        return review(self.calibration(), self.previous, self.reference)

    def save(self) -> Path:
        """Also writes the chosen sound card, channels and transducer into the rig file."""
        self.close()
        self.rig_file.save_calibration(self.calibration())
        if self.rig_file is not self._original:
            save_text(self.rig_file.document.path, self.rig_file.document.text)
        self._draft_path.unlink(missing_ok=True)
        return self.rig_file.calibration_path

    def close(self) -> None:
        bench, self._bench = self._bench, None
        if bench:
            bench.close()
