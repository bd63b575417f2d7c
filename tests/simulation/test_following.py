"""Click trains, sweeps, envelopes and oddballs, against the figures in docs/simulation.md."""

import numpy as np
import pytest
from scipy import signal

from assr_rig.detection.positions import standard_positions
from assr_rig.hardware.rig_file import load_rig
from assr_rig.paradigms.loader import load_protocol
from assr_rig.simulation.devices import virtual_devices
from assr_rig.simulation.head import SITES, head
from assr_rig.simulation.listener import Listener
from tests.support.listening import (
    along_sweep_uv,
    click_train_uv,
    coherence,
    efr_nv,
    mismatch,
    pip,
    record,
    token_responses_uv,
)
from tests.support.tools import tone, write_protocol


def test_click_trains_are_followed_best_at_40_hz():
    at_20, at_30, at_40 = (coherence(click_train_uv(rate_hz), rate_hz) for rate_hz in (20, 30, 40))
    assert 0.3 < at_20 < at_30 < at_40 < 0.7


def test_a_sweep_has_two_maxima():
    at_25, at_40, at_58, at_80, at_110 = along_sweep_uv([25, 40, 58, 80, 110])
    assert at_25 < at_40 > at_80 > at_110 > 1.4 * at_58


@pytest.mark.parametrize("peak_hz", [32, 40, 48])
def test_a_planted_gamma_peak_is_where_the_sweep_peaks(peak_hz):
    rates_hz = np.arange(25, 61)
    assert rates_hz[along_sweep_uv(rates_hz, gamma_peak_hz=peak_hz).argmax()] == pytest.approx(peak_hz, abs=1)


def test_peoples_gamma_peaks_differ_only_when_asked_to():
    assert Listener(format=1, individual=1).own_gamma_peak_hz == 40
    peaks_hz = [Listener(format=1, individual=n, gamma_spread_hz=4).own_gamma_peak_hz for n in range(100)]
    assert (np.mean(peaks_hz), np.std(peaks_hz)) == pytest.approx((40, 4), abs=1)


def test_a_cap_shows_a_frontocentral_map():
    eeg = record({"right": np.pad(pip(), (4800, 24_000))}, 1000, channels=64)
    n1_uv = {name: -eeg[name][205] for name in eeg if name in standard_positions()}
    assert standard_positions()[max(n1_uv, key=n1_uv.get)] @ standard_positions()["FCz"] > 0.93
    assert n1_uv["M1"] < 0 <= n1_uv["Oz"] < n1_uv["Fpz"] < n1_uv["Fz"]


def test_an_electrode_that_the_protocol_names_is_there(tmp_path):
    protocol = load_protocol(write_protocol(tmp_path, [tone()], ["fcz-(M1+M2)/2", "Cz-X9"])).protocol
    sites = head(load_rig("virtual").rig, protocol)
    assert list(sites) == [*SITES, "FCz"]
    assert sites["FCz"].response > sites["Cz"].response


@pytest.mark.parametrize("rate_hz", [100, 120])
def test_sharper_envelopes_are_followed_better_whatever_the_polarity(rate_hz):
    added, subtracted = np.swapaxes([efr_nv(kind, rate_hz) for kind in ("am", "transposed", "rectangular")], 0, 1)
    am, transposed, rectangular = added.sum(axis=1)
    assert 100 < am < transposed < rectangular < 320
    assert added[2].min() > 1 > added[0, 2:].max()
    assert subtracted.max() < 1


def test_noise_shrinks_envelope_following_and_a_notch_spares_some():
    plain, notched = (efr_nv("transposed", 110, 80, notch_hz, 6)[0][0] for notch_hz in ((0, 0), (3600, 4400)))
    assert plain < notched < 0.6 * efr_nv("transposed")[0][0]


def test_synaptopathy_shrinks_envelope_following():
    assert efr_nv("rectangular", synaptopathy=0.5)[0].sum() / efr_nv("rectangular")[0].sum() == pytest.approx(
        0.5, abs=0.1
    )


@pytest.mark.parametrize(
    ("deviant", "noise_db"),
    [
        ({"hz": 1200}, None),
        ({"hz": 1200}, 55),
        ({"hz": 1050}, None),
        ({"level_db": 60}, None),
        ({"duration_s": 0.025}, None),
    ],
)
def test_a_rare_change_gives_a_mismatch_negativity(deviant, noise_db):
    latency_ms, size_uv = mismatch(pip(**deviant), noise_db=noise_db)
    assert 145 < latency_ms < 200
    assert -3 < size_uv < -1


def mismatches_uv(tokens, order):
    """The lowest that the mismatch generator takes each token's response."""
    return (token_responses_uv(tokens, order) - token_responses_uv(tokens, order, mismatch_scale=0)).min(axis=1)


def test_equally_likely_tokens_and_blocks_give_none():
    random = np.random.default_rng(0)
    order = np.concatenate([random.permutation(6) for _ in range(6)])
    assert not mismatches_uv([pip(duration_s=0.05 + 0.025 * n) for n in range(6)], order).any()
    assert not mismatches_uv([pip(), pip(2000)], np.repeat([0, 1], 15)).any()


def test_only_deviants_are_answered_and_more_after_a_longer_run():
    order = np.array([*[0] * 8, 1, *[0] * 6, 1, 0, 1, 1, 0])
    sizes_uv = mismatches_uv([pip(), pip(1200)], order)
    assert np.flatnonzero(sizes_uv).tolist() == [15, 17]
    assert sizes_uv[15] < sizes_uv[17] < 0


@pytest.mark.parametrize(("name", "noisy"), [("click-train-40hz", False), ("sweep-mtf-tones", True)])
def test_a_cap_has_the_rooms_noise_only_where_it_is_cleaned(name, noisy):
    rig_file = load_rig("virtual")
    gate = rig_file.gate(rig_file.load_calibration(), ramp_s=0.01, loud_confirmed=True)
    listener = Listener(format=1, noise_scale=0, artefacts=False)
    devices = virtual_devices(rig_file, gate, listener, seed=0, speed=None, protocol=load_protocol(name).protocol)
    for _ in range(3):
        devices.wait()
    samples_uv = np.hstack([chunk.samples for chunk in devices.eeg.poll()])[devices.eeg.info.labels.index("REF1")]
    below_hum = signal.butter(4, 30, fs=devices.eeg.info.sample_rate_hz, output="sos")
    assert (signal.sosfiltfilt(below_hum, samples_uv)[150:-150].std() > 1) == noisy
