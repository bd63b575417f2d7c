"""The listener file, and the person that it describes."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from assr_rig.arrays import Array
from assr_rig.calibration.transducer import interpolate_db
from assr_rig.schema import EARS, AnyCase, ConductionName, Ear, EarName, Format, Model
from assr_rig.stimuli.carriers import AudibleHz

NORMAL_DB_HL = 5.0
Scale = Annotated[float, Field(ge=0, le=1000)]
Audiogram = Annotated[dict[AudibleHz, Annotated[float, Field(ge=-20, le=200)]], Field(min_length=1)]
Shift = Annotated[dict[AudibleHz, Annotated[float, Field(ge=-40, le=60)]], Field(min_length=1)]
Growth = dict[Annotated[float, Field(ge=0, le=140)], Annotated[float, Field(ge=0, le=100_000)]]
Latency = Annotated[float, Field(ge=1, le=100)]
BuildUp = Annotated[float, Field(ge=0.1, le=2000)]
_OrBothEars = BeforeValidator(lambda value: value if isinstance(value, dict) else dict.fromkeys(EARS, value))
_GAMMA_HZ = (25.0, 60.0)
_SITES_HZ = (250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0)

# The infant, fitted to published figures. docs/simulation.md sets what it gives beside them.
_INFANT_SIZE = 0.5
_INFANT_NOISE = 0.85
"""With that size, this makes the signal-to-noise ratio 1.7 times lower than an adult's."""
_INFANT_FAR_SHARE = 0.4
_INFANT_SHIFT_DB = {
    "air": {500.0: 10.0, 1000.0: 4.0, 2000.0: -2.0, 4000.0: -11.0},
    "bone": {500.0: -9.0, 1000.0: -21.0, 2000.0: 2.0, 4000.0: -13.0},
}
"""How much more level an infant needs than an adult. By air, the louder ear canal is part of it."""
_INFANT_ACROSS_SKULL_DB = 10.0
"""The least that bone-conducted sound loses on its way to the far cochlea. A person's traits add up to 20 dB."""


@dataclass(frozen=True)
class Traits:
    """How one person differs from the average. Tables are by ear and frequency."""

    size_db: dict[EarName, dict[float, float]]
    offset_db: dict[EarName, dict[float, float]]
    """From the behavioural threshold to where the brain's response begins."""
    noise: float
    interaural_extra_db: float
    latency_s_per_db: float
    latency: float
    gap: float
    wave_i_ms: float
    interwave_ms: float
    wave_size_db: tuple[float, ...]
    """Of waves I, III and V, beyond `size_db`."""
    mismatch_db: float
    gamma_sds: float


class Listener(Model):
    format: Format
    state: Annotated[Literal["awake", "asleep"], AnyCase] = "asleep"
    age: Annotated[Literal["adult", "infant"], AnyCase] = "adult"
    thresholds_db_hl: dict[Ear, Audiogram] = {}
    """By air conduction. An ear that is left out hears normally."""
    conductive_db: dict[Ear, Audiogram] = {}
    """The part of the loss that lies before the cochlea."""
    individual: Annotated[int, Field(ge=0)] | None = None
    """Draws this person's traits. Without it, the listener is the average person."""
    growth_nv: Growth = {}
    """The response's amplitude by sensation level in dB, in place of the built-in law."""
    onset_db: dict[Ear, Shift] = {}
    """How far above the behavioural threshold the response begins."""
    recruitment_db: Annotated[float, Field(ge=0, le=140)] | None = None
    """How far above threshold a cochlear loss steepens growth. By default everywhere, or nowhere with `growth_nv`."""
    response_scale: Scale = 1.0
    noise_scale: Scale = 1.0
    artefacts: bool = True
    fast_latency_ms: Latency = 17.0
    slow_latency_ms: Annotated[float, Field(ge=1, le=250)] = 28.0
    fast_build_up_ms: BuildUp = 50.0
    slow_build_up_ms: BuildUp = 150.0
    contralateral_share: Annotated[float, Field(ge=0, le=2)] | None = None
    """Of the response against the stimulated ear's mastoid, what the other mastoid shows. By default, by age."""
    heartbeat_uv: Scale = 0.0
    transfer_db: dict[Annotated[float, Field(ge=0.5, le=400)], Annotated[float, Field(ge=-60, le=40)]] = {}
    """By rate. It takes the place of both generators' own shapes, with the slow one's latency."""
    ffr_latency_ms: Annotated[float, Field(ge=1, le=20)] = 6.5
    ffr_scale: Scale = 1.0
    cortical_scale: Scale = 1.0
    mismatch_scale: Scale = 1.0
    gamma_peak_hz: Annotated[float, Field(ge=_GAMMA_HZ[0], le=_GAMMA_HZ[1])] = 40.0
    """The rate that the slow generator follows best."""
    gamma_spread_hz: Annotated[float, Field(ge=0, le=15)] = 0.0
    """The SD with which `individual` draws a person's own peak around that."""
    neuropathy: Annotated[dict[Ear, bool], _OrBothEars] = {}
    """The hair cells work, but the nerve fires out of step: a microphonic, and no ABR, FFR or ASSR."""
    synaptopathy: Annotated[dict[Ear, Annotated[float, Field(ge=0, le=1)]], _OrBothEars] = {}
    """The share of the nerve's synapses that is lost. Thresholds stay as they are."""
    interwave_delay_ms: Annotated[dict[Ear, Annotated[float, Field(ge=-1, le=5)]], _OrBothEars] = {}
    """Added to the ABR's I-V interval, and half of it to I-III."""
    loudness_integration_ms: BuildUp = 50.0
    gap_threshold_ms: Annotated[float, Field(ge=0.1, le=100)] = 2.56

    def air_db_hl(self, ear: EarName, frequencies_hz: Array) -> Array:
        return interpolate_db(frequencies_hz, self.thresholds_db_hl.get(ear, {1000.0: NORMAL_DB_HL}))

    def gap_db(self, ear: EarName, frequencies_hz: Array) -> Array:
        return interpolate_db(frequencies_hz, self.conductive_db.get(ear, {1000.0: 0.0}))

    def late_db(self, ear: EarName, frequencies_hz: Array) -> Array:
        return interpolate_db(frequencies_hz, self.onset_db.get(ear, {1000.0: 0.0}))

    def in_synchrony(self) -> Array:
        """For each ear, 1, or 0 with auditory neuropathy."""
        return np.array([0.0 if self.neuropathy.get(ear) else 1.0 for ear in EARS])

    def age_shift_db(self, conduction: ConductionName, frequencies_hz: Array) -> Array:
        if self.age == "infant":
            return interpolate_db(frequencies_hz, _INFANT_SHIFT_DB[conduction])
        return np.zeros(np.shape(frequencies_hz))

    def extra_interaural_db(self, conduction: ConductionName) -> float:
        """Beyond the least, which the transducer's table gives for adults."""
        own_db = self.traits().interaural_extra_db
        if conduction == "air":
            return own_db
        return _INFANT_ACROSS_SKULL_DB + own_db if self.age == "infant" else 0.0

    @property
    def far_share(self) -> float:
        if self.contralateral_share is not None:
            return self.contralateral_share
        return _INFANT_FAR_SHARE if self.age == "infant" else 1.0

    @property
    def background(self) -> float:
        """The scale of the EEG's noise, before a person's traits."""
        return self.noise_scale * (_INFANT_NOISE if self.age == "infant" else 1)

    @property
    def recruiting_span_db(self) -> float:
        if self.recruitment_db is not None:
            return self.recruitment_db
        return 0.0 if self.growth_nv else np.inf

    @property
    def own_gamma_peak_hz(self) -> float:
        return float(np.clip(self.gamma_peak_hz + self.gamma_spread_hz * self.traits().gamma_sds, *_GAMMA_HZ))

    @property
    def size(self) -> float:
        return self.response_scale * (_INFANT_SIZE if self.age == "infant" else 1)

    def traits(self) -> Traits:
        random, spread = np.random.default_rng(self.individual or 0), float(self.individual is not None)

        def table(shared: float, own_sd: float) -> dict[EarName, dict[float, float]]:
            return {ear: {hz: spread * (shared + random.normal(0, own_sd)) for hz in _SITES_HZ} for ear in EARS}

        return Traits(
            size_db=table(random.normal(0, 2.6), 1.7),
            offset_db=table(random.normal(0, 2), 2.5),
            noise=float(np.exp(spread * random.normal(0, 0.25))),
            interaural_extra_db=10 + spread * random.uniform(-10, 10),
            latency_s_per_db=spread * random.uniform(0, 6e-5),
            latency=1 + spread * random.normal(0, 0.04),
            gap=1 + spread * random.normal(0, 0.105),
            # A new trait goes last, so that each person keeps the earlier ones.
            wave_i_ms=spread * random.normal(0, 0.1),
            interwave_ms=spread * random.normal(0, 0.18),
            wave_size_db=tuple(spread * random.normal(0, [2.0, 2.0, 1.0])),
            mismatch_db=spread * random.normal(0, 2.6),
            gamma_sds=spread * random.normal(),
        )
