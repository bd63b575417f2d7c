"""The rig file: which devices a booth has and how they are joined."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from assr_rig.hardware.units import uv_per_unit
from assr_rig.schema import AnyCase, Ear, Format, Model, Name, Positive, problem


def _mains(hz: float) -> float:
    if hz not in (0, 50, 60):
        raise problem(f"mains_hz {hz:g} is not a mains frequency. Give 50 or 60, or 0 where there is no mains.")
    return hz


def _voltage(unit: str) -> str:
    if uv_per_unit(unit) is None:
        raise problem(
            f"unit '{unit}' is not known. Give nV, uV, mV or V, or fT, pT or T; for counts, give uv_per_count."
        )
    return unit


ChannelNumber = Annotated[int, Field(ge=1, le=128)]
ChannelKind = Literal["eeg", "eog", "ecg", "emg", "misc"]


class AudioSettings(Model):
    device: Name
    host_api: Name
    sample_rate_hz: Annotated[int, Field(ge=16_000, le=192_000)] = 48_000
    channels: Annotated[dict[Ear, ChannelNumber], Field(min_length=1)] = {"left": 1, "right": 2}
    transducer: Name
    calibration: str | None = None
    ceiling_db_spl: Annotated[float, Field(ge=40, le=125)] = 110.0
    peak_ceiling_db_spl: Annotated[float, Field(ge=40, le=135)] = 125.0
    dose_limit_percent: Annotated[float, Field(gt=0, le=100)] = 100.0
    masking_rig: Name | None = None
    """For a bone conductor on one ear: the rig whose earphone masks the other."""
    bone_rig: Name | None = None
    """For earphones: the rig of the bone vibrators that are worn beside them."""
    nhl_table: Name | None = None
    age_table: Name = "published"
    sync_channel: ChannelNumber | None = None
    sync_level_dbfs: Annotated[float, Field(ge=-80, le=0)] = -20.0
    latency_s: Annotated[float, Field(ge=0.02, le=1)] = 0.1

    @model_validator(mode="after")
    def _ears_are_apart(self) -> Self:
        if len(set(self.channels.values())) < len(self.channels):
            raise problem(f"both ears are on channel {self.channels['left']}. Give each its own.", "channels")
        if self.sync_channel in self.channels.values():
            raise problem(f"sync_channel {self.sync_channel} goes to an ear. Choose a spare output.", "sync_channel")
        return self


class TriggerSettings(Model):
    box: Name = "generic"
    port: Name
    baud: Annotated[int, Field(ge=2400, le=4_000_000)] | None = None
    pulse_ms: Annotated[float, Field(ge=1, le=50)] | None = None


class AmplifierSettings(Model):
    stream: Name
    source_id: Name | None = None
    trigger_channel: Name | None = None
    marker_stream: Name | None = None
    mains_hz: Annotated[float, AfterValidator(_mains)] | None = None
    sample_rate_hz: Annotated[float, Field(ge=100, le=100_000)] | None = None
    true_rate_hz: Annotated[float, Field(ge=100, le=100_000)] | None = None
    """For a stream that declares a wrong rate, or none."""
    labels: tuple[Name, ...] | None = None
    unit: Annotated[str, AfterValidator(_voltage)] | None = None
    uv_per_count: Positive | None = None
    manufacturer: Name | None = None
    """This key and those below tell an export what no stream does. They change no measurement."""
    model: Name | None = None
    reference: Name | None = None
    ground: Name | None = None
    high_pass_hz: Annotated[float, Field(ge=0, le=100_000)] | None = None
    low_pass_hz: Annotated[float, Field(gt=0, le=100_000)] | None = None
    channel_types: dict[Name, Annotated[ChannelKind, AnyCase]] | None = None
    """For the channels whose label does not say what they record."""

    @model_validator(mode="after")
    def _passes_a_band(self) -> Self:
        if self.high_pass_hz and self.low_pass_hz and self.high_pass_hz >= self.low_pass_hz:
            raise problem(
                f"high_pass_hz {self.high_pass_hz:g} is not below low_pass_hz {self.low_pass_hz:g}. The high-pass "
                "cut-off is the lower edge of the band. Swap them.",
                "high_pass_hz",
            )
        return self


class VirtualSettings(Model):
    drift_ppm: Annotated[float, Field(ge=-5000, le=5000)] = 40.0
    trigger_jitter_ms: Annotated[float, Field(ge=0, le=20)] = 0.3
    stamp_jitter_ms: Annotated[float, Field(ge=0, le=20)] = 1.0
    hum_uv: Annotated[float, Field(ge=0, le=10_000)] = 10.0
    delay_ms: Annotated[float, Field(ge=0, le=100)] = 0.0
    channels: Annotated[int, Field(ge=8, le=256)] | None = None
    """With this many electrodes, the head also has reference sensors, and the noise that they see."""
    surroundings_uv: Annotated[float, Field(ge=0, le=10_000)] = 5.0
    artefact_uv: Annotated[float, Field(ge=0, le=10_000)] = 0.0
    """What the earphones' field leaves at a mastoid, RMS, for a sound of 80 dB SPL."""
    earphone_db: dict[Ear, Annotated[dict[Positive, float], Field(min_length=1)]] = {}
    """The response of each earphone, against the flat one."""


class Rig(Model):
    format: Format
    name: Name
    audio: AudioSettings
    triggers: TriggerSettings | None = None
    eeg: AmplifierSettings
    sync: Annotated[Literal["triggers", "audio", "timestamps"], AnyCase] = "triggers"
    fault_wait_s: Annotated[float, Field(ge=0, le=3600)] = 30.0
    """How long a session waits for lost EEG or triggers to come back."""
    marker_outlet: Name | None = None
    """The name of an LSL stream in which each sound is announced."""
    virtual: VirtualSettings | None = None
    """With this section, every device is simulated."""

    @model_validator(mode="after")
    def _sync_is_wired(self) -> Self:
        if self.sync == "triggers" and self.triggers is None:
            raise problem("sync by triggers needs a 'triggers' section. Add one, or write 'sync: timestamps'.", "sync")
        if self.sync == "triggers" and not (self.eeg.trigger_channel or self.eeg.marker_stream):
            raise problem("sync by triggers must read them back. Add trigger_channel or marker_stream.", "eeg")
        if self.sync == "audio" and not (self.audio.sync_channel and self.eeg.trigger_channel):
            raise problem("sync by audio needs audio.sync_channel and eeg.trigger_channel. Add both.", "sync")
        return self
