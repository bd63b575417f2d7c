"""A calibration: what a sound level meter read, and the set-up for which that holds."""

from collections import defaultdict
from datetime import datetime
from typing import Annotated, Self

from pydantic import Field, model_validator

from assr_rig.schema import EARS, Ear, EarName, Format, Model, Name, problem
from assr_rig.stimuli.carriers import AudibleHz

LINEARITY_DB = 1.5


class Reading(Model):
    ear: Ear
    frequency_hz: AudibleHz
    output_dbfs: Annotated[float, Field(ge=-120, le=0)]
    measured_db_spl: Annotated[float, Field(ge=0, le=150)]

    @property
    def full_scale_db_spl(self) -> float:
        return self.measured_db_spl - self.output_dbfs


class Chain(Model):
    """Everything between the samples and the ear that a calibration depends on."""

    device: Name
    host_api: Name
    sample_rate_hz: int
    channels: dict[Ear, int]
    transducer: Name


def disagreement(readings: tuple[Reading, ...]) -> tuple[int, str] | None:
    """The first reading that contradicts an earlier one of the same ear and frequency, and why."""
    for n, reading in enumerate(readings):
        for earlier in readings[:n]:
            gap_db = abs(reading.full_scale_db_spl - earlier.full_scale_db_spl)
            if (earlier.ear, earlier.frequency_hz) == (reading.ear, reading.frequency_hz) and gap_db > LINEARITY_DB:
                return n, (
                    f"{reading.measured_db_spl:g} dB SPL at {reading.output_dbfs:g} dBFS is {gap_db:.1f} dB out of "
                    f"line with {earlier.measured_db_spl:g} dB SPL at {earlier.output_dbfs:g} dBFS ({reading.ear}, "
                    f"{reading.frequency_hz:g} Hz; the limit is {LINEARITY_DB:g} dB). Turn off sound effects and "
                    "limiters, and measure both again."
                )
    return None


class Calibration(Model):
    format: Format
    measured_at: datetime
    valid_for: Chain
    coupler: Name
    readings: Annotated[tuple[Reading, ...], Field(min_length=1, max_length=1000)]

    @model_validator(mode="after")
    def _is_linear(self) -> Self:
        if found := disagreement(self.readings):
            raise problem(found[1], "readings", found[0])
        return self

    def full_scale_db_spl(self) -> dict[EarName, dict[float, float]]:
        """The level that a full-scale sine would reach, by ear and frequency."""
        found: dict[EarName, dict[float, list[float]]] = {ear: defaultdict(list) for ear in EARS}
        for reading in self.readings:
            found[reading.ear][reading.frequency_hz].append(reading.full_scale_db_spl)
        return {ear: {hz: sum(dbs) / len(dbs) for hz, dbs in sorted(table.items())} for ear, table in found.items()}
