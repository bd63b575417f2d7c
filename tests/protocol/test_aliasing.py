from typing import ClassVar, Literal

import numpy as np
import pytest

from assr_rig.paradigms.checks import check_protocol
from assr_rig.paradigms.loader import load_protocol
from assr_rig.protocol.aliasing import Alias, aliased_rates
from assr_rig.protocol.checks import RigFacts
from assr_rig.stimuli.carriers import Carrier, Noise, Silence, Tone
from assr_rig.stimuli.envelopes import Am, Envelope, Rectangular, Transposed
from assr_rig.stimuli.stimulus import Stimulus
from assr_rig.stimuli.waveforms import SampledWaveform, ToneWaveform
from tests.support.studies import edited


class Whistle(Carrier):
    """As another package's would be, it is no subclass of a shipped carrier."""

    kind: Literal["whistle"] = "whistle"
    pitch_hz: float

    def band_hz(self, low_hz, high_hz):
        return self.pitch_hz, self.pitch_hz

    def waveform(self, request, equaliser):
        return ToneWaveform(self.pitch_hz, request.envelope, sample_rate_hz=request.sample_rate_hz)


class Recorded(Whistle):
    """It gives only samples: a tone in noise."""

    tone_share: float = 1.0
    needs_duration: ClassVar[bool] = True

    def waveform(self, request, equaliser):
        times_s = np.arange(round(request.duration_s * request.sample_rate_hz)) / request.sample_rate_hz
        noise = np.random.default_rng(0).normal(size=times_s.size)
        tone = self.tone_share * np.sin(2 * np.pi * self.pitch_hz * times_s)
        return SampledWaveform(tone + noise, request.sample_rate_hz)


class Cubed(Envelope):
    kind: Literal["cubed"] = "cubed"

    def amplitude(self, angle):
        return (1 + np.cos(angle)) ** 3


AM = Am(rate_hz=85)


@pytest.mark.parametrize(
    ("carrier", "envelope", "is_aliased"),
    [
        (Whistle(pitch_hz=2000), AM, True),
        (Whistle(pitch_hz=2010), AM, False),
        (Recorded(pitch_hz=2085), AM, True),
        (Recorded(pitch_hz=2087), AM, False),
        (Recorded(pitch_hz=2085, tone_share=0), AM, False),
        (Tone(frequency_hz=2000 + 4 * 85), AM, False),
        (Tone(frequency_hz=2000 + 4 * 85), Cubed(rate_hz=85), True),
        (Tone(frequency_hz=2000 + 8 * 85), Rectangular(rate_hz=85, duty_cycle=0.25), True),
        (Tone(frequency_hz=2010), Rectangular(rate_hz=85, duty_cycle=0.25), False),
        (Tone(frequency_hz=4000), Transposed(rate_hz=85), True),
        (Noise(), AM, False),
        (Silence(), AM, False),
    ],
)
def test_the_lines_of_any_carrier_under_any_envelope_are_folded(carrier, envelope, is_aliased):
    stimulus = Stimulus.model_construct(carrier=carrier, envelope=envelope, duration_s=0.3)
    assert aliased_rates(stimulus, [85], [1000], within_hz=0.5) == ([Alias(1000, 85)] if is_aliased else [])


def warnings_at_fixed_polarity(folder, name, changes):
    file = load_protocol(edited(folder, name, changes, trials={"polarity": "fixed"}))
    return " ".join(check_protocol(file, RigFacts(eeg_rate_hz=1000, mains_hz=50)).warnings)


@pytest.mark.parametrize(("carrier_hz", "is_aliased"), [(1000, True), (1040, True), (1300, False)])
def test_a_carrier_that_folds_onto_its_sweep_is_warned_of(tmp_path, carrier_hz, is_aliased):
    warnings = warnings_at_fixed_polarity(tmp_path, "chirp-following", {"hz: 1000": f"hz: {carrier_hz}"})
    assert ("would alias onto its sweep" in warnings) == is_aliased


def test_every_rate_that_an_artefact_reaches_is_named(tmp_path):
    warnings = warnings_at_fixed_polarity(tmp_path, "click-train-40hz", {})
    assert all(f"itself has energy at the {rate_hz} Hz rate" in warnings for rate_hz in (20, 30, 40))
    stimulus = Stimulus.model_construct(carrier=Tone(frequency_hz=2040), envelope=AM)
    assert aliased_rates(stimulus, [40, 45, 85], [1000], 0.5) == [Alias(1000, 40), Alias(1000, 45)]
