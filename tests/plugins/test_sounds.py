"""A carrier or an envelope from outside is measured before its word is taken."""

from typing import Any, ClassVar

import numpy as np
import pytest

from assr_rig import plugins
from assr_rig.calibration.levels import Leveller, Output, SoundRefusedError
from assr_rig.errors import RigError
from assr_rig.stimuli.carriers import Burst, Chirp, Click, Noise, Tone, Vowel
from assr_rig.stimuli.envelopes import Am, Gap, Rectangular, Repeat, Sweep
from assr_rig.stimuli.stimulus import Stimulus
from tests.support.tools import dbfs, tone

RATE_HZ = 24_000
EARPHONE = Output({50: 110, 1000: 120, 3000: 126, 8000: 105}, {125: 26, 1000: 0, 8000: 0})


def sine(frames, frequency_hz=1000):
    return np.sqrt(2) * np.sin(2 * np.pi * frequency_hz * frames / RATE_HZ)


class Claimed:
    def __init__(self, render=sine, peak=1.415, frequencies_hz=(1000,), powers=(1,)):
        self.peak = peak
        self.frequencies_hz = np.array(frequencies_hz, float)
        self.powers = np.array(powers, float)
        self.render = lambda first, n_frames: render(np.arange(first, first + n_frames))


class Claimant(plugins.Carrier):
    kind: str = "claimant"
    claimed: Any
    band: tuple[float, float] = (1000, 1000)

    def band_hz(self, low_hz, high_hz):
        return self.band

    def waveform(self, request, equaliser):
        return self.claimed


def voice(carrier, envelope=None, **keys):
    changes = {"carrier": carrier, "envelope": envelope, **keys}
    stimulus = Stimulus.model_validate(tone()).model_copy(update=changes)
    (only,) = Leveller(RATE_HZ, {"right": EARPHONE}).voices(stimulus, seed=1)
    return only


def outside(part):
    """The same sound, from a class that is not the product's."""
    return type("Outside", (type(part),), {"__module__": __name__})(**part.model_dump(exclude_unset=True))


def test_a_true_carrier_plays_at_its_level():
    played = voice(Claimant(claimed=Claimed()))
    assert dbfs(played.gain * played.waveform.render(0, RATE_HZ)) + 120 == pytest.approx(60, abs=0.001)


@pytest.mark.parametrize(
    ("claimed", "message"),
    [
        (Claimed(lambda frames: 10 * sine(frames), peak=15), r"its RMS is \+20.0 dB"),
        (Claimed(lambda frames: 0.9 * sine(frames)), "its RMS is -0.9 dB"),
        (Claimed(lambda frames: 0.0 * frames), "its RMS is -inf"),
        (Claimed(lambda frames: sine(frames) * (1 + frames / 1e8), peak=3), "an hour on"),
        (Claimed(peak=1), "states a peak of 1, and renders one of 1.41"),
        (Claimed(peak=np.nan), "states a peak of nan"),
        (Claimed(powers=(0.01,)), "add up to 0.01"),
        (Claimed(frequencies_hz=(8000,)), r"would be \+15.0 dB out"),
        (Claimed(lambda frames: sine(frames, 11_000), frequencies_hz=(11_000,)), "sounds about 11000 Hz"),
        (Claimed(lambda frames: sine(frames - frames[0] + 1.0 * frames.size)), "the same frames differently"),
        (Claimed(lambda frames: sine(frames) * np.nan), "finite number"),
        (Claimed(lambda frames: sine(frames)[:, None]), "for each frame"),
        (Claimed(lambda frames: 1 / 0), "ZeroDivisionError"),
        (None, "AttributeError"),
    ],
)
def test_an_untrue_carrier_is_refused(claimed, message):
    with pytest.raises(SoundRefusedError, match=f"the carrier 'claimant' of the module .* is not played.*{message}"):
        voice(Claimant(claimed=claimed))


def test_a_little_power_that_is_not_stated_is_found_where_a_weighting_makes_it_count():
    claimed = Claimed(lambda frames: sine(frames, 60) + 0.03 * sine(frames, 3000), peak=1.5, frequencies_hz=(60,))
    with pytest.raises(SoundRefusedError, match="its powers are not those of its sound"):
        voice(Claimant(claimed=claimed, band=(60, 60)))


def test_a_carrier_that_turns_loud_between_the_measurements_is_stopped_as_it_plays():
    claimed = Claimed(lambda frames: sine(frames) * np.where(frames // RATE_HZ == 100, 10, 1), peak=20)
    waveform = voice(Claimant(claimed=claimed)).waveform
    with pytest.raises(RigError, match="rose above its peak"):
        waveform.render(100 * RATE_HZ, 100)


def test_an_envelope_that_is_louder_than_it_counts_is_refused():
    class Uncounted(plugins.Envelope):
        kind: str = "uncounted"
        counts_in_level: ClassVar[bool] = False

        def amplitude(self, angle):
            return 3 + np.cos(angle)

    with pytest.raises(SoundRefusedError, match=r"the envelope 'uncounted'.*RMS is \+9.8 dB") as refusal:
        voice(Noise(), Uncounted(rate_hz=40))
    assert refusal.value.key == "envelope"


@pytest.mark.parametrize(
    ("carrier", "envelope", "keys"),
    [
        (Tone(frequency_hz=60), None, {}),
        (Tone(frequency_hz=500.3), Am(rate_hz=1.3), {"polarity": "alternating", "equalise": True}),
        (Tone(frequency_hz=4000), Rectangular(rate_hz=110, duty_cycle=0.25), {}),
        (Tone(frequency_hz=1000), Sweep(rate_hz=2, to_hz=100), {"duration_s": 0.5}),
        (Noise(low_hz=1000, high_hz=1010), Am(rate_hz=90), {}),
        (Noise(spectrum="pink"), Gap(rate_hz=40, gap_ms=12), {}),
        (Click(), Repeat(rate_hz=11), {}),
        (Chirp(frequency_hz=500), Repeat(rate_hz=40), {"duration_s": 0.06}),
        (Burst(frequency_hz=2000), Repeat(rate_hz=10), {"duration_s": 0.01}),
        (Vowel(f0_hz=100, formants_hz=(700, 1200), bandwidths_hz=(90, 110)), None, {"duration_s": 0.17}),
    ],
)
def test_the_shipped_sounds_would_pass(carrier, envelope, keys):
    shipped = voice(carrier, envelope, **keys)
    assert voice(outside(carrier), envelope and outside(envelope), **keys).gain == shipped.gain


def test_an_envelope_with_a_jump_is_refused_with_a_remedy_that_fits():
    class Saw(plugins.Envelope):
        kind: str = "saw"
        edge_cycles: float

        def amplitude(self, angle):
            cycles = angle / (2 * np.pi) % 1
            return (1 - cycles) * np.sin(np.pi / 2 * np.minimum(cycles / self.edge_cycles, 1)) ** 2

    with pytest.raises(SoundRefusedError, match=r"saw envelope's edges are too sharp\. Smooth them"):
        voice(Tone(frequency_hz=1000), Saw(rate_hz=40, edge_cycles=1e-9))
    voice(Tone(frequency_hz=3000), Saw(rate_hz=40, edge_cycles=0.04))
