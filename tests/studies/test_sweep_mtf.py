import numpy as np
import pytest
from scipy import signal

from tests.support.studies import edited, rendered, row_of, rows_of
from tests.support.tools import dbfs, run_virtual, write_virtual_rig

PLANTED_DB = {3: 6, 8: 4, 16: -4, 30: 2, 60: -3}


def envelope_of(sound):
    return signal.decimate(np.abs(signal.hilbert(sound)), 48, ftype="fir")


@pytest.mark.parametrize(("direction", "from_hz", "to_hz"), [("up", 2.66, 60.14), ("down", 89.29, 3)])
def test_the_tones_are_the_thesiss(tmp_path, direction, from_hz, to_hz):
    sounds = rendered(tmp_path, edited(tmp_path, "sweep-mtf-tones", {"[250, 707, 2000]": "[2000]"}))
    sound, times_s = sounds[f"sweep-2000-{direction}"][:, 0], np.arange(11_000) / 1000
    assert (len(sound), len(sounds["pip"]), len(sounds["constant-13"])) == (528_000, 2400, 528_000)
    assert dbfs(sound) + 120 == pytest.approx(70, abs=0.05)
    expected, envelope = 1 + 0.95 * signal.chirp(times_s, from_hz, 11, to_hz, "logarithmic"), envelope_of(sound)
    assert (envelope / envelope.mean() * expected.mean())[50:-50] == pytest.approx(expected[50:-50], abs=0.03)


def test_a_linear_sweep_is_scipys(tmp_path):
    protocol = edited(
        tmp_path, "sweep-mtf-tones", {"[250, 707, 2000]": "[2000]", "label: up,": "label: up, shape: linear,"}
    )
    envelope = envelope_of(rendered(tmp_path, protocol)["sweep-2000-up"][:, 0])
    assert np.corrcoef(envelope, signal.chirp(np.arange(11_000) / 1000, 2.66, 11, 60.14))[0, 1] > 0.995


def test_the_noises_are_pink_and_as_wide_as_stated(tmp_path):
    sounds = rendered(tmp_path, "sweep-mtf-noise")
    for rate_hz, octaves in ((3, 1 / 3), (13, 2), (37, 5)):
        hz, power = signal.periodogram(sound := sounds[f"constant-{rate_hz}"][:, 1], 48_000)
        quarters_hz = np.interp([0.25, 0.5, 0.75], np.cumsum(power) / power.sum(), hz)
        assert np.log2(quarters_hz / 707.11) / octaves == pytest.approx([-0.25, 0, 0.25], abs=0.03)
        assert dbfs(sound) + 120 == pytest.approx(70, abs=0.2)


def short(folder, count=6):
    changes = {
        "[250, 707, 2000]": "[1000]",
        "count: 100": "count: 12",
        "count: 10\n": "count: 2\n",
        "[3, 13, 37]": "[13, 37]",
    }
    return edited(folder, "sweep-mtf-tones", changes, trials={"count": count})


@pytest.mark.parametrize("delay_ms", [50, 100])
def test_a_planted_transfer_function_and_delay_are_recovered(tmp_path, delay_ms):
    listener = {"transfer_db": PLANTED_DB, "slow_latency_ms": delay_ms, "noise_scale": 0.03, "artefacts": False}
    results = run_virtual(tmp_path, short(tmp_path), write_virtual_rig(tmp_path, channels=16), **listener)
    for direction in ("up", "down"):
        rows = rows_of(results, "transfer", direction=direction)[2:]
        rates_hz, gains_db = (np.array([row[key] for row in rows]) for key in ("rate_hz", "mtf_db"))
        errors_db = gains_db - np.interp(np.log(rates_hz), np.log(list(PLANTED_DB)), list(PLANTED_DB.values()))
        delays_ms = [row["group_delay_ms"] for row in rows_of(results, "transfer-delay", direction=direction)]
        print(direction, (errors_db - np.median(errors_db)).round(1), delays_ms)
        assert rates_hz.tolist() == list(range(5, 51))
        assert np.abs(errors_db - np.median(errors_db)).max() < 1.5
        assert delays_ms == pytest.approx([delay_ms] * 4, rel=0.1)
        top = max(rows_of(results, "transfer-impulse", direction=direction), key=lambda row: row["response_nv"])
        assert top["time_ms"] == pytest.approx(delay_ms, abs=4)
        assert 0 < top["response_nv_low"] < top["response_nv"] < top["response_nv_high"]
    for rate_hz in (13, 37):
        constant, swept = (
            row_of(results, "transfer", condition=name, rate_hz=rate_hz)
            for name in (f"constant-{rate_hz}", "sweep-1000-up")
        )
        assert constant["significant"]
        assert constant["mtf_db"] == pytest.approx(swept["mtf_db"], abs=1)
    assert row_of(results, "pips")["latency_ms"] == pytest.approx(105, abs=10)
    assert results["responses"][0]["condition"] == "pip"
    assert row_of(results, "transfer-weights", channel="Cz")["pattern"] > 0.9
