"""The one-minute daily check: is each earphone still clean, in its own ear, and at its level?"""

import json
from datetime import datetime

from assr_rig.errors import InputError
from assr_rig.files.shipped import is_shipped
from assr_rig.hardware.rig_file import RigFile
from assr_rig.schema import FORMAT
from assr_rig.technician.bench import RAMP_S, open_bench, steady_tone
from assr_rig.technician.wizard import Point, parse_decibels

LEVEL_DB_SPL = 70.0
TOLERANCE_DB = 3.0
GUIDANCE = (
    f"Each tone is {LEVEL_DB_SPL:g} dB SPL. Listen while you flex the cables: it should be clean, steady and in the "
    "named earphone only. With a meter and coupler at hand, give its reading instead."
)
FAILED = "Check the volume, the tubes and the cables, then repeat the check or calibrate again."


class DailyCheck:
    def __init__(self, rig_file: RigFile) -> None:
        self._rig_file, calibration = rig_file, rig_file.load_calibration()
        self.points = [
            Point(ear, hz)
            for ear, table in calibration.calibration.full_scale_db_spl().items()
            if table
            for hz in dict.fromkeys(min(max(wanted, min(table)), max(table)) for wanted in (500.0, 1000.0, 4000.0))
        ]
        self._answers: dict[Point, float | bool] = {}
        self.bench = open_bench(rig_file.rig, rig_file.gate(calibration, ramp_s=RAMP_S))

    def play(self, point: Point) -> None:
        self.bench.play([steady_tone(point.ear, point.frequency_hz, LEVEL_DB_SPL)])

    def answer(self, point: Point, answer: str | bool) -> None:
        """Whether it sounded right, or a meter's reading."""
        self._answers[point] = answer if isinstance(answer, bool) else parse_decibels(answer)

    def finish(self) -> list[str]:
        """Logs the check beside the calibration, and returns what failed."""
        failures = [
            f"{point} did not sound right." if answer is False else f"{point} is {answer - LEVEL_DB_SPL:+.1f} dB off."
            for point, answer in self._answers.items()
            if answer is not True and abs(answer - LEVEL_DB_SPL) > TOLERANCE_DB
        ]
        entry = {
            "format": FORMAT,
            "checked_at": datetime.now().astimezone().isoformat(timespec="seconds"),
            "answers": {str(point): answer for point, answer in self._answers.items()},
            "failures": failures,
        }
        if not is_shipped(self._rig_file.document.path):
            try:
                with self._rig_file.daily_log_path.open("a", encoding="utf-8") as log:
                    print(json.dumps(entry), file=log)
            except OSError as error:
                raise InputError(f"{error.filename}: cannot be written ({error.strerror}). Make it writable.") from None
        return failures

    def close(self) -> None:
        self.bench.close()
