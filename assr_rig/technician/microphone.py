"""Takes the wizard's readings with a coupler microphone, referenced to an acoustic calibrator."""

import numpy as np

from assr_rig.arrays import Array
from assr_rig.calibration.measure import ToneMeasure, a_weighted_dbfs, measure_tone
from assr_rig.errors import InputError, RigError
from assr_rig.progress import Progress, ignore_progress
from assr_rig.schema import EarName
from assr_rig.technician.bench import Place, drive
from assr_rig.technician.wizard import Point, Wizard

_RECORD_S = 0.5
_CLEAR_DB = 30.0
"""Noise this far down moves a reading by about 0.2 dB."""
_STEADY_DB = 0.3


class Microphone:
    def __init__(self, wizard: Wizard, calibrator_db_spl: float) -> None:
        """The calibrator must be on the microphone, and sounding."""
        self._wizard, self._rate_hz = wizard, wizard.rig_file.rig.audio.sample_rate_hz
        wizard.quiet()
        self._open()
        tone = measure_tone(self._record("calibrator", 1.0), self._rate_hz)
        if tone.clipped:
            raise RigError("The calibrator clips the input. Turn the microphone's gain down, and try again.")
        if (
            tone.purity < 0.9
            or tone.level_dbfs < -90
            or min(abs(tone.frequency_hz / hz - 1) for hz in (250, 1000)) > 0.05
        ):
            raise RigError(
                "No calibrator's tone is heard. Switch it on, seat it on the microphone, and check the input."
            )
        self._offset_db = calibrator_db_spl - tone.level_dbfs

    def _open(self) -> None:
        choices = self._wizard.choices
        self._wizard.bench.use_microphone(choices.microphone or choices.card, choices.microphone_channel)

    def _record(self, place: Place, duration_s: float = _RECORD_S) -> Array:
        return self._wizard.bench.record(duration_s, place)

    def measure(self, ear: EarName, on_progress: Progress = ignore_progress) -> list[str]:
        """Response, linearity, noise floor and crosstalk of the earphone in the coupler. Returns any doubts."""
        wizard, doubts = self._wizard, list[str]()
        points = [point for point in wizard.points("response") + wizard.points("linearity") if point.ear == ear]
        self._open()
        wizard.quiet()
        floor_dba = round(a_weighted_dbfs(self._record(ear), self._rate_hz) + self._offset_db, 1)
        try:
            for n, point in enumerate(points):
                on_progress(n / len(points))
                tone = self._clear_tone(point)
                level_db_spl = round(tone.level_dbfs + self._offset_db, 2)
                doubts += filter(None, [wizard.doubt(point, level_db_spl)])
                # Noise in a soft tone's harmonics would pass for distortion.
                wizard.store(point, level_db_spl, round(tone.thd_percent, 2) if tone.over_noise_db > 50 else None)
            wizard.note(noise_floor_dba=floor_dba, crosstalk_db=wizard.work.crosstalk_db | self._crosstalk(points[-1]))
        finally:
            wizard.quiet()
        return doubts

    def _clear_tone(self, point: Point) -> ToneMeasure:
        for change_db in (0, 10, 10):
            self._wizard.play(point, change_db)
            tone = self._steady_tone(point)
            if tone.clipped:
                raise RigError(f"The tone at {point} clips the input. Turn its gain down and use the calibrator again.")
            if tone.over_noise_db >= _CLEAR_DB and 20 < tone.level_dbfs + self._offset_db < 150:
                return tone
        raise InputError(
            f"The tone at {point} is lost in the noise. Is the {point.ear} earphone sealed in the coupler?"
        )

    def _steady_tone(self, point: Point) -> ToneMeasure:
        """A bumped coupler or a slow input shows as a difference between the two halves."""
        for _ in range(4):
            samples = self._record(point.ear)
            tone, first, second = (
                measure_tone(part, self._rate_hz, point.frequency_hz) for part in (samples, *np.array_split(samples, 2))
            )
            if abs(first.level_dbfs - second.level_dbfs) < _STEADY_DB or tone.over_noise_db < _CLEAR_DB:
                return tone
        raise RigError(f"The tone at {point} does not hold still. Turn off automatic gain and noise suppression.")

    def _crosstalk(self, point: Point) -> dict[EarName, float]:
        own, others = self._wizard.reading(point), [ear for ear in self._wizard.ears if ear != point.ear]
        if not (own and others):
            return {}
        self._wizard.bench.play([drive(others[0], own.frequency_hz, own.output_dbfs)])
        leak = measure_tone(self._record(point.ear), self._rate_hz, own.frequency_hz)
        return {point.ear: round(leak.level_dbfs + self._offset_db - own.measured_db_spl, 1)}
