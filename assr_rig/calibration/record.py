"""A calibration: what a sound level meter read, and the set-up for which that holds."""

from collections import defaultdict
from collections.abc import Iterable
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
    thd_percent: Annotated[float, Field(ge=0)] | None = None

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


def full_scale_table(readings: Iterable[Reading]) -> dict[EarName, dict[float, float]]:
    found: dict[EarName, dict[float, list[float]]] = {ear: defaultdict(list) for ear in EARS}
    for reading in readings:
        found[reading.ear][reading.frequency_hz].append(reading.full_scale_db_spl)
    return {ear: {hz: sum(dbs) / len(dbs) for hz, dbs in sorted(table.items())} for ear, table in found.items()}


def disagreement(readings: tuple[Reading, ...]) -> tuple[int, str] | None:
    """The first reading that contradicts an earlier one of the same ear and frequency, and why."""
    # A reading that agrees with the lowest and the highest so far agrees with all.
    extremes: dict[tuple[EarName, float], list[Reading]] = {}
    for n, reading in enumerate(readings):
        alike = extremes.setdefault((reading.ear, reading.frequency_hz), [])
        for earlier in alike:
            gap_db = abs(reading.full_scale_db_spl - earlier.full_scale_db_spl)
            if gap_db > LINEARITY_DB:
                return n, (
                    f"{reading.measured_db_spl:g} dB SPL at {reading.output_dbfs:g} dBFS is {gap_db:.1f} dB out of "
                    f"line with {earlier.measured_db_spl:g} dB SPL at {earlier.output_dbfs:g} dBFS ({reading.ear}, "
                    f"{reading.frequency_hz:g} Hz; the limit is {LINEARITY_DB:g} dB). Turn off sound effects and "
                    "limiters, and measure both again."
                )
        by_level = sorted([*alike, reading], key=lambda other: other.full_scale_db_spl)
        alike[:] = by_level[0], by_level[-1]
    return None


class Timing(Model):
    valid_for: str
    acoustic: bool
    """Whether the sound was picked up after the earphone's tube."""
    delay_ms: Annotated[float, Field(ge=-1000, le=1000)]
    """How much later than its sync mark the sound came."""
    jitter_ms: float
    drift_ppm: float
    n_sent: int
    n_lost: int
    delays_ms: tuple[float, ...] = ()


class Calibration(Model):
    format: Format
    measured_at: datetime
    operator: str = ""
    instrument: str = ""
    valid_for: Chain
    coupler: Name
    noise_floor_dba: float | None = None
    crosstalk_db: dict[Ear, float] | None = None
    """What reaches each earphone from the other's channel, against its own."""
    timing: Timing | None = None
    readings: Annotated[tuple[Reading, ...], Field(min_length=1, max_length=1000)]

    @model_validator(mode="after")
    def _is_linear(self) -> Self:
        if found := disagreement(self.readings):
            raise problem(found[1], "readings", found[0])
        return self

    def full_scale_db_spl(self) -> dict[EarName, dict[float, float]]:
        """The level that a full-scale sine would reach, by ear and frequency."""
        return full_scale_table(self.readings)
