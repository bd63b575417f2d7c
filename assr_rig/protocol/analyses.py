"""What the entries of a protocol's `analyses:` list have in common."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from assr_rig.protocol.fields import Band, Window
from assr_rig.schema import AnyCase, Model, Name, Positive, problem

Slug = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9_-]{0,60}$")]


class Harmonic(NamedTuple):
    frequency_hz: float
    order: int


class AnalysisSettings(Model):
    """One entry of the list. Each kind of analysis makes a subclass, and says here what it needs of the rig."""

    name: Slug | None = None
    """Of its table and files; by default, its kind."""

    if TYPE_CHECKING:
        # Each subclass has it as a field. It is none here, since `api` uses the common keys with no kind.
        @property
        def kind(self) -> str: ...

    @property
    def table_name(self) -> str:
        return self.name or self.kind

    @property
    def condition_patterns(self) -> tuple[str, ...]:
        """Each must match some condition."""
        return ()

    @property
    def uses_all_channels(self) -> bool:
        return False

    def named_channels(self) -> dict[str, Sequence[str]]:
        """The channels that the rig must have, under the key that names them."""
        return {}

    def measured_harmonics(self, rates_hz: Sequence[float]) -> list[Harmonic]:
        """Those whose amplitude depends on exact onsets. `rates_hz` are the protocol's."""
        return []

    def highest_hz(self, rates_hz: Sequence[float]) -> float:
        """What the amplifier must carry, beyond the rates themselves."""
        return max((harmonic.frequency_hz for harmonic in self.measured_harmonics(rates_hz)), default=0)


class Cleaning(Model):
    """Many channels to the one component that repeats best from trial to trial."""

    references: Literal["auto"] | tuple[Name, ...] = "auto"
    """Sensors that see only the surroundings."""
    shift_ms: Annotated[float, Field(ge=0, le=100)] = 20.0
    limit_uv: Positive = 500.0
    bad_channel_share: Annotated[float, Field(gt=0, le=1)] = 0.1
    bad_trial_s: Positive = 0.5
    folds: Annotated[int, Field(ge=2, le=50)] = 5


class OnSweeps(AnalysisSettings):
    """What is left out here is as it was for the recording."""

    conditions: tuple[Name, ...] = ()
    """Names, in which `*` stands for anything."""
    channels: Literal["all"] | Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    clean: Cleaning | None = None
    band_hz: Band | None = None
    fir_ms: Annotated[float, Field(ge=1, le=2000)] | None = None
    """Makes the band-pass a Hamming FIR filter of this length."""
    remove_hum: bool = True
    window_s: Window | None = None
    reject_uv: Positive | None = None

    @property
    def condition_patterns(self) -> tuple[str, ...]:
        return self.conditions

    @property
    def uses_all_channels(self) -> bool:
        return self.channels == "all"

    def named_channels(self) -> dict[str, Sequence[str]]:
        named: dict[str, Sequence[str]] = {}
        if isinstance(self.channels, tuple):
            named.update(channels=self.channels)
        if self.clean and isinstance(self.clean.references, tuple):
            named.update(clean=self.clean.references)
        return named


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

    def named_channels(self) -> dict[str, Sequence[str]]:
        return super().named_channels() | {"left": [self.left], "right": [self.right]}


class SineFit(OnSweeps):
    kind: Literal["sine-fit"] = "sine-fit"
    heartbeat: tuple[Name, ...] = ()
    """Channels in which to find the beats."""

    def named_channels(self) -> dict[str, Sequence[str]]:
        return super().named_channels() | {"heartbeat": self.heartbeat}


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


class Transfer(OnSweeps):
    kind: Literal["transfer"] = "transfer"
    rates_hz: tuple[Annotated[int, Field(ge=1)], Annotated[int, Field(le=400)]] = (3, 50)
    wavelet_s: Annotated[float, Field(ge=0.02, le=2)] = 0.25
    """The standard deviation of the Morlet wavelet."""
    mask_share: Annotated[float, Field(gt=0, lt=1)] = 0.2
    percentile: Annotated[float, Field(ge=50, lt=100)] = 95.0
    delay_bands_hz: tuple[Band, ...] = ((8, 20), (20, 30), (30, 40), (40, 50))
    draws: Annotated[int, Field(ge=100, le=20_000)] = 1000

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.rates_hz[1] < self.rates_hz[0] + 4:
            raise problem(f"rates_hz {list(self.rates_hz)} is under 4 Hz wide. Widen it, lower first.", "rates_hz")
        return self

    def highest_hz(self, rates_hz: Sequence[float]) -> float:
        return self.rates_hz[1]


class Ffr(OnSweeps):
    kind: Literal["ffr"] = "ffr"
    remove_hum: bool = False
    """A notch takes part of any harmonic of a short token that lies near it."""
    f0_hz: Positive | None = None
    harmonics: Annotated[int, Field(ge=1, le=40)] = 9
    low_harmonics: Annotated[int, Field(ge=1, le=40)] = 5
    from_s: float = 0.01
    to_s: Positive | None = None
    """By default, the token's end."""
    taper: Annotated[Literal["hann", "rectangular"], AnyCase] = "hann"
    latency_ms: Band = (3.0, 11.0)
    alpha: Annotated[float, Field(gt=0, lt=1)] = 0.01
    """Of the clamped-tube check."""

    def measured_harmonics(self, rates_hz: Sequence[float]) -> list[Harmonic]:
        fundamentals_hz = [self.f0_hz] if self.f0_hz else rates_hz
        return [Harmonic(order * f0_hz, order) for f0_hz in fundamentals_hz for order in range(1, self.harmonics + 1)]


class Peak(OnSweeps):
    kind: Literal["peak"] = "peak"
    search_s: Window = (0.04, 0.1)
    sign: Annotated[Literal["positive", "negative"], AnyCase] = "positive"
