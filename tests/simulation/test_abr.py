"""The listener's ABR against the published figures in docs/simulation.md, with no noise added."""

import numpy as np
import pytest
from pydantic import ValidationError

from assr_rig.hardware.rig_file import load_rig
from assr_rig.paradigms.loader import load_protocol
from assr_rig.simulation.devices import virtual_devices
from assr_rig.simulation.listener import Listener
from assr_rig.stimuli.stimulus import Stimulus
from tests.support.listening import (
    AUDIO_HZ,
    abr,
    at_db_pespl,
    burst,
    chirp,
    click,
    peak,
    pink_noise,
    record,
    wave_v,
    waves,
)
from tests.support.tools import write_virtual_rig

NOTHING_UV = 0.03
"""Under the residual noise of a long recording."""
DEAD = {"thresholds_db_hl": {"right": {1000: 130}}}


def loud(rate_hz=11, age="adult", **listener):
    """Latencies in ms and sizes in µV of waves I, III and V at 80 dB nHL."""
    return np.array(waves(*abr(click(80), rate_hz, age=age, **listener)[:2], age)).T


def largest_uv(pulse, **settings):
    times_ms, right_uv, _ = abr(pulse, 37, **settings)
    return np.ptp(right_uv[times_ms < 15])


@pytest.mark.parametrize(("age", "published_ms"), [("adult", [1.6, 3.7, 5.6]), ("infant", [1.79, 4.54, 6.75])])
def test_a_loud_click_gives_three_waves(age, published_ms):
    assert loud(21 if age == "infant" else 11, age)[0] == pytest.approx(published_ms, abs=0.1)


@pytest.mark.parametrize(("level_db", "latency_ms", "size_uv"), [(60, 5.88, 0.41), (40, 6.59, 0.37), (20, 7.6, 0.26)])
def test_wave_v_follows_the_published_function_of_level(level_db, latency_ms, size_uv):
    found_ms, found_uv = wave_v(click(level_db))
    assert found_ms == pytest.approx(latency_ms, abs=0.1)
    assert found_uv == pytest.approx(size_uv, rel=0.12)


@pytest.mark.parametrize("age", ["adult", "infant"])
def test_it_vanishes_a_little_above_0_db_nhl(age):
    assert largest_uv(click(0), age=age) < 0.01
    assert largest_uv(click(15), age=age) > 0.1


def test_a_conductive_loss_shifts_the_whole_function():
    loss = {"thresholds_db_hl": {"right": {1000: 35}}, "conductive_db": {"right": {1000: 30}}}
    assert wave_v(click(60), **loss) == pytest.approx(wave_v(click(30)), rel=0.02)
    assert largest_uv(click(30), **loss) < 0.01


def test_a_cochlear_loss_recruits_and_a_sloping_one_delays():
    flat = {"thresholds_db_hl": {"right": {1000: 55}, "left": {1000: 130}}}
    assert largest_uv(click(45), **flat) < 0.01
    assert wave_v(click(90), **flat)[0] < wave_v(click(40))[0] - 0.4
    sloping = {"thresholds_db_hl": {"right": {1000: 10, 2000: 50, 4000: 70}}}
    assert wave_v(click(80), **sloping)[0] > wave_v(click(80))[0] + 0.4


@pytest.mark.parametrize("level_db", [70, 30])
def test_low_bursts_are_answered_later(level_db):
    latencies_ms = [wave_v(burst(level_db, hz))[0] for hz in (4000, 2000, 1000, 500)]
    assert np.all(np.diff([wave_v(click(level_db))[0], *latencies_ms]) > 0.25)


def test_a_chirp_gives_more_than_a_click():
    assert 1.5 < wave_v(chirp(40))[1] / wave_v(click(40))[1] < 2.2


def test_a_fast_rate_gives_later_and_smaller_waves():
    (slow_ms, slow_uv), (fast_ms, fast_uv) = loud(11), loud(90)
    assert 0 < (fast_ms - slow_ms)[0] < (fast_ms - slow_ms)[2] < 0.8
    assert (fast_uv / slow_uv)[0] < (fast_uv / slow_uv)[2] < 0.85


@pytest.mark.parametrize("ear", ["right", "left"])
def test_wave_i_is_seen_at_the_near_mastoid_and_is_lost_first(ear):
    times_ms, *sides_uv = abr(click(80), at=ear)
    near, far = (np.array(waves(times_ms, side_uv))[:, 1] for side_uv in sides_uv[:: 1 if ear == "right" else -1])
    assert far[0] < 0.3 * near[0]
    assert far[2] == pytest.approx(near[2], rel=0.1)
    times_ms, *sides_uv = abr(click(30), at=ear)
    assert np.ptp(np.array(sides_uv)[:, times_ms < 3.5]) < NOTHING_UV


def test_a_dead_ear_has_a_shadow_until_the_other_is_masked():
    assert largest_uv(click(55), **DEAD) < 0.01
    assert wave_v(click(90), **DEAD) == pytest.approx(wave_v(click(30)), rel=0.25)
    assert largest_uv(click(90), noise={"left": 70}, duration_s=2, **DEAD) < NOTHING_UV


def test_noise_masks_in_the_same_ear_only():
    assert largest_uv(click(40), noise={"right": 80}, duration_s=2, signs=(1,)) < NOTHING_UV
    assert wave_v(click(20), noise={"left": 50}, duration_s=1.5) == pytest.approx(wave_v(click(20)), rel=0.1)


def test_noise_alone_gives_no_waves():
    eeg = record({"right": pink_noise(70, AUDIO_HZ)})
    assert np.ptp(eeg["M2"] - eeg["M1"]) < NOTHING_UV


def test_a_vibrator_bypasses_a_conductive_loss():
    loss = {"thresholds_db_hl": {ear: {1000: 55} for ear in ("left", "right")}}
    loss["conductive_db"] = {ear: {1000: 50} for ear in ("left", "right")}
    pulse = at_db_pespl(click(0), 90 - 30)  # 90 dB re 1 µN, since the vibrator gives 30 dB more than the earphone
    normal = wave_v(pulse, at="right-bone")
    assert normal[1] > 0.2
    assert wave_v(pulse, at="right-bone", **loss) == pytest.approx(normal, rel=0.02)


def by_polarity(level_db, **listener):
    condensation, rarefaction = (abr(click(level_db), signs=(sign,), **listener) for sign in (1, -1))
    return condensation[0], (condensation[1] + rarefaction[1]) / 2, (condensation[1] - rarefaction[1]) / 2


def test_the_microphonic_follows_the_sign_of_a_loud_click():
    times_ms, _, microphonic_uv = by_polarity(80)
    assert 0.1 < np.ptp(microphonic_uv) < 0.4
    assert np.ptp(microphonic_uv[times_ms > 2.5]) < 0.01
    assert np.ptp(by_polarity(50)[2]) < 0.001
    assert np.ptp(by_polarity(80, **DEAD)[2]) < 0.001


def test_neuropathy_leaves_the_microphonic_and_no_waves():
    _, added_uv, microphonic_uv = by_polarity(80, neuropathy=True)
    assert np.ptp(added_uv) < 0.01
    assert np.ptp(microphonic_uv) > 0.2
    assert loud(neuropathy={"left": True}) == pytest.approx(loud(), rel=0.02)


def test_a_planted_interwave_delay_and_loss_of_synapses_show():
    normal_ms, normal_uv = loud()
    assert loud(interwave_delay_ms={"right": 0.8})[0] - normal_ms == pytest.approx([0, 0.4, 0.8], abs=0.07)
    assert (loud(synaptopathy=0.5)[1] / normal_uv)[[0, 2]] == pytest.approx([0.5, 0.87], abs=0.05)
    assert largest_uv(click(10), synaptopathy=0.5) > 0.08


@pytest.mark.parametrize("key", [{"synaptopathy": 1.5}, {"neuropathy": {"middle": True}}, {"gamma_peak_hz": 90}])
def test_impossible_values_are_refused(key):
    with pytest.raises(ValidationError, match=next(iter(key))):
        Listener(format=1, **key)


def test_people_differ_and_keep_their_earlier_traits():
    latencies_ms = [peak(*abr(click(80), individual=n, duration_s=0.3)[:2], 4.9, 9)[0] for n in range(10)]
    assert 0.1 < np.std(latencies_ms) < 0.35
    traits = Listener(format=1, individual=3).traits()
    assert (traits.noise, traits.gap) == pytest.approx((1.6221818, 0.9069217))


@pytest.mark.parametrize(("artefact_uv", "low_uv", "high_uv"), [(0, 0, 0.001), (0.1, 1, 10)])
def test_a_clamped_tube_stops_the_microphonic_but_not_the_earphones_field(tmp_path, artefact_uv, low_uv, high_uv):
    rig_file = load_rig(write_virtual_rig(tmp_path, eeg={"sample_rate_hz": 16_000}, hum_uv=0, artefact_uv=artefact_uv))
    listener = Listener(format=1, neuropathy=True, cortical_scale=0, noise_scale=0, artefacts=False)
    stimulus = Stimulus.model_validate(
        {"name": "click", "ear": "right", "level": "80 dB nHL", "carrier": {"kind": "click"}}
        | {"envelope": {"kind": "repeat", "rate_hz": 21}}
    )

    def at_mastoid_uv(clamped):
        gate = rig_file.gate(rig_file.load_calibration(), ramp_s=0.01, loud_confirmed=True)
        devices = virtual_devices(rig_file, gate, listener, seed=0, speed=None)
        if clamped:
            devices.ask(None)
        gate.play([stimulus])
        for _ in range(3):
            devices.wait()
        return np.ptp(np.hstack([chunk.samples[devices.eeg.info.labels.index("M2")] for chunk in devices.eeg.poll()]))

    assert at_mastoid_uv(clamped=False) > 0.2
    assert low_uv <= at_mastoid_uv(clamped=True) < high_uv


def test_fast_clicks_need_no_jitter():
    assert wave_v(click(60), 80, jitter=0) == pytest.approx(wave_v(click(60), 80), rel=0.15)


def test_the_audiograms_chirps_give_the_same_assr_on_a_fast_amplifier():
    rig_file = load_rig("virtual")
    gate = rig_file.gate(rig_file.load_calibration(), ramp_s=0.01, loud_confirmed=True)
    stimuli = [
        Stimulus.model_validate(stimulus.model_dump() | {"level": "45 dB HL"})
        for stimulus in load_protocol("audiogram-80hz").protocol.conditions[0].stimuli
    ]
    gate.play(stimuli)
    sounds = dict(zip(("left", "right"), gate.render(2 * AUDIO_HZ).T, strict=True))
    bins = [round(stimulus.rate_hz) for stimulus in stimuli]
    slow, fast = (
        np.abs(np.fft.rfft(record(sounds, rate_hz)["Cz"][round(0.9 * rate_hz) :][:rate_hz], norm="forward")[bins])
        for rate_hz in (1000, 8000)
    )
    assert fast == pytest.approx(slow, rel=0.15)
