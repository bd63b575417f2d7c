"""The `analyses:` and `group:` lists of a protocol."""

from typing import Annotated, Literal

from pydantic import Field

from assr_rig.protocol.trials import Band, Window
from assr_rig.schema import Model, Name, Positive

Slug = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9_-]{0,60}$")]


class Named(Model):
    name: Slug | None = None
    """Of its table and files; by default, its kind."""


class OnSweeps(Named):
    """What is left out here is as it was for the recording."""

    channels: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    band_hz: Band | None = None
    reject_uv: Positive | None = None


class Spectrum(OnSweeps):
    kind: Literal["spectrum"] = "spectrum"
    pool_repeats: bool = False
    noise_bins: Annotated[int, Field(ge=2, le=200)] = 10
    alpha: Annotated[float, Field(gt=0, lt=1)] = 0.05
    most_noise_nv: Positive | None = None
    least_amplitude_nv: Positive | None = None


class Latency(OnSweeps):
    kind: Literal["latency"] = "latency"
    cycles: Annotated[int, Field(ge=0, le=20)] = 1
    """Whole cycles that precede the measured phase delay."""
    near_ms: dict[Positive, Positive] = {}
    """By rate. Where it is given, the number of cycles is that which brings the latency nearest."""


class Laterality(Latency):
    kind: Literal["laterality"] = "laterality"  # type: ignore[assignment]
    left: Name = "Cz-M1"
    right: Name = "Cz-M2"


class SineFit(OnSweeps):
    kind: Literal["sine-fit"] = "sine-fit"
    heartbeat: tuple[Name, ...] = ()
    """Channels in which to find the beats."""


class Duration(OnSweeps):
    kind: Literal["duration"] = "duration"
    noise_bins: Annotated[int, Field(ge=2, le=100)] = 16
    criterion_sd: Positive = 2.0
    alpha: Annotated[float, Field(gt=0, lt=1)] = 0.05


class Contours(OnSweeps):
    kind: Literal["contours"] = "contours"
    amplitude_width_hz: Positive = 5.0
    phase_width_hz: Positive = 20.0
    steady_s: Window = (0.3, 0.7)


class Integration(Contours):
    kind: Literal["integration"] = "integration"  # type: ignore[assignment]
    fitted_s: Window = (0.01, 0.7)
    latency_ms: Annotated[dict[Positive, float], Field(min_length=1)] = {40.0: 28.0, 80.0: 17.0}


class Staircase(Named):
    kind: Literal["staircase"] = "staircase"


Analysis = Annotated[
    Spectrum | Latency | Laterality | SineFit | Duration | Contours | Integration | Staircase,
    Field(discriminator="kind"),
]


class Measure(Model):
    table: Name
    measure: Name
    where: dict[Name, str] = {}
    by: tuple[Name, ...] = ()
    """A separate result for each value of these columns."""


class Anova(Measure):
    kind: Literal["anova"] = "anova"
    factors: Annotated[tuple[Name, ...], Field(min_length=1, max_length=3)]


class Other(Model):
    protocol: Name
    table: Name
    measure: Name
    where: dict[Name, str] = {}


class Correlation(Measure):
    kind: Literal["correlation"] = "correlation"
    against: Other


class Logistic(Measure):
    kind: Literal["logistic"] = "logistic"
    against: Name


Statistic = Annotated[Anova | Correlation | Logistic, Field(discriminator="kind")]
