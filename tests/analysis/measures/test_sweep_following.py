"""The analysis `sweep-following`, against MNE and responses planted by scipy's chirp."""

from dataclasses import replace

import mne
import numpy as np
import pytest

from assr_rig.analysis.measures.sweep_following import sweep_following
from assr_rig.analysis.measures.sweep_following.reading import read_along
from assr_rig.analysis.measures.sweep_following.settings import SweepFollowing
from assr_rig.analysis.measures.sweep_following.tables import peak_rows
from assr_rig.analysis.measures.time_frequency.wavelets import window_of
from assr_rig.errors import InputError
from assr_rig.paradigms.loader import load_protocol
from assr_rig.recordings.open_recording import open_recording
from tests.support.planted_following import CHIRP, chirp_uv, hill, onsets_s, transients_uv, trials_of
from tests.support.planted_sweeps import Planted, condition_of, sweeps_of
from tests.support.studies import edited

TIMES_S = -0.8 + np.arange(875) / 250
GAMMA = SweepFollowing(frequencies_hz=(24, 66))


def planted(response_uv, noise_uv=1, n_sweeps=16, **changes):
    """Every sweep of noise is there upside down too, so the average is exact."""
    envelope = CHIRP | changes | {"kind": "sweep"}
    sound = {"name": "am", "ear": "both", "level": "65 dB SPL", "carrier": {"kind": "tone", "frequency_hz": 1000}}
    condition = condition_of("chirp", sound | {"duration_s": envelope.pop("duration_s"), "envelope": envelope})
    noise = np.random.default_rng(0).normal(0, noise_uv, (n_sweeps // 2, 1, TIMES_S.size))
    return sweeps_of(condition, TIMES_S, response_uv + np.concatenate([noise, -noise]))


def peak_of(sweeps, settings=GAMMA):
    (row,) = peak_rows(
        sweeps, read_along(sweeps, settings, settings.track(sweeps.condition, window_of(sweeps))), settings
    )
    return row


def test_the_curve_equals_mnes_and_has_the_planted_amplitude():
    sweeps = planted(chirp_uv(TIMES_S, hill(40)), 3)
    settings = SweepFollowing(step_hz=10)
    _, bands, curve, _ = sweep_following(Planted([sweeps]), settings, "sweep")
    epochs = mne.EpochsArray(sweeps.samples_uv, mne.create_info(1, 250, "eeg"), tmin=-0.8, verbose="error")
    freqs = np.arange(10, 101)
    _, itc = epochs.compute_tfr("morlet", freqs, n_cycles=freqs / 2, average=True, return_itc=True, verbose="error")
    along = itc.data[0, np.arange(91), np.rint(250 * ((freqs - 1) / 109 * 2.2 + 0.04 + 0.8)).astype(int)]
    assert [row["itpc"] for row in curve.rows] == pytest.approx(along, rel=1e-4, abs=1e-6)
    assert bands.rows[0]["itpc"] == pytest.approx(along[20:46].mean(), rel=1e-4)
    usable = [row for row in curve.rows if "amplitude_nv" in row]
    assert (usable[0]["frequency_hz"], usable[-1]["frequency_hz"]) == (18, 100)
    assert [row["amplitude_nv"] for row in usable] == pytest.approx(1000 * hill(40)(freqs[8:]), abs=50)


@pytest.mark.parametrize(
    "sweep",
    [
        {},
        {"rate_hz": 100, "to_hz": 5},
        {"rate_hz": 10, "to_hz": 90, "shape": "exponential"},
        {"rate_hz": 90, "to_hz": 15, "shape": "exponential", "duration_s": 2},
    ],
    ids=["up", "down", "exponential-up", "exponential-down"],
)
def test_the_peak_is_found_in_any_sweep(sweep):
    row = peak_of(planted(chirp_uv(TIMES_S, hill(43, 5), **sweep), 2, 60, **sweep))
    assert row["amplitude_peak_hz"] == pytest.approx(43, abs=0.4)
    assert row["peak_hz"] == pytest.approx(43, abs=1.5)
    assert row["amplitude_peak_hz_low"] < 43 < row["amplitude_peak_hz_high"]
    assert not row["peak_hz_ambiguous"]


def test_a_long_delay_is_allowed_for():
    sweeps = planted(chirp_uv(TIMES_S, hill(43, 5), delay_s=0.2))
    assert peak_of(sweeps, GAMMA.model_copy(update={"delay_ms": 200}))["amplitude_peak_hz"] == pytest.approx(
        43, abs=0.3
    )
    assert peak_of(sweeps)["note"] == "no response"


@pytest.mark.parametrize(
    ("gain", "note"),
    [
        (hill(66), "at an edge of the search"),
        (lambda hz: hill(35, 3)(hz) + hill(54, 3)(hz), "rivalled by another peak"),
        (lambda hz: hill(36, 2, 0)(hz) + hill(49, 2, 0)(hz), "rivalled by another peak"),
    ],
    ids=["edge", "far-twins", "close-twins"],
)
def test_a_doubtful_peak_says_why(gain, note):
    row = peak_of(planted(chirp_uv(TIMES_S, gain), 2, 100))
    assert row["peak_hz_ambiguous"]
    assert row["note"] == note


def test_transients_alone_give_no_peak():
    sweep = {"rate_hz": 60, "to_hz": 25}
    row = peak_of(planted(transients_uv(TIMES_S, 2.2), 1, 60, **sweep))
    assert row["note"] == "no response"
    assert "peak_hz" not in row


@pytest.mark.parametrize(("mains_hz", "note"), [(50, "at the mains"), (60, None)])
def test_a_peak_in_the_notch_is_ambiguous(mains_hz, note):
    random = np.random.default_rng(1)
    times_s = np.arange(170 * 250) / 250
    onsets = onsets_s(random, 170, 3.7, 0.5)
    samples_uv = random.normal(0, 2, (1, times_s.size)) + 30 * np.sin(2 * np.pi * mains_hz * times_s)
    samples_uv += sum(chirp_uv(times_s - at_s, hill(50, 4)) for at_s in onsets)
    protocol = load_protocol("chirp-following").protocol
    (sweeps,) = trials_of(protocol, samples_uv, 250, onsets, "chirp", mains_hz).each(GAMMA)
    row = peak_of(sweeps)
    assert row["note"] == note
    assert row["peak_hz"] == pytest.approx(50, abs=2)


def test_real_resting_eeg_seldom_has_a_peak(shared):
    recording = open_recording(sorted((shared / "data" / "resting").glob("*.txt"))[0], sample_rate_hz=250, unit="uV")
    samples_uv = recording.read_uv([0], 0, recording.n_samples)
    onsets = onsets_s(np.random.default_rng(0), recording.duration_s, 3.7, 0.5)
    (sweeps,) = trials_of(load_protocol("chirp-following").protocol, samples_uv, 250, onsets, "chirp").each(GAMMA)
    reading = read_along(sweeps, GAMMA, GAMMA.track(sweeps.condition, window_of(sweeps)))
    parts = np.array_split(reading.amplitudes_nv, len(sweeps.trials) // 8, axis=1)
    rows = [peak_rows(sweeps, replace(reading, amplitudes_nv=part), GAMMA)[0] for part in parts]
    assert len(rows) >= 6
    assert sum("peak_hz" in row for row in rows) <= 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"to_hz: 110": "to_hz: 30"}, "search_hz .* leaves no room for a peak"),
        ({"[-0.8, 2.7]": "[-0.8, 1]"}, r"Widen window_s from \[-0.8, 1\] to \[-0.8, 2.28\]"),
        ({"[-0.8, 2.7]": "[0, 2.7]"}, "baseline_mode: none"),
        ({"kind: sweep, shape: linear, rate_hz: 1, to_hz: 110": "kind: am, rate_hz: 40"}, "kind: time-frequency"),
    ],
)
def test_a_protocol_that_does_not_fit_is_refused_when_it_is_loaded(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        load_protocol(edited(tmp_path, "chirp-following", change))


@pytest.mark.parametrize("artefact_uv", [0, 1])
def test_an_aliased_artefact_is_found_though_its_phase_turns_from_sweep_to_sweep(artefact_uv):
    sweeps = planted(chirp_uv(TIMES_S, hill(40)), 0, 40)
    random = np.random.default_rng(1)
    trials = [replace(trial, sample=trial.sample + random.random()) for trial in sweeps.trials]
    sizes_uv = artefact_uv * np.array([trial.polarity * np.sin(2 * np.pi * trial.sample + 1) for trial in trials])
    added_uv = random.normal(0, 1, (40, 1, TIMES_S.size)) + sizes_uv[:, None, None] * chirp_uv(TIMES_S, np.ones_like, 0)
    sweeps = replace(sweeps, trials=trials, samples_uv=sweeps.samples_uv + added_uv)
    settings = SweepFollowing(frequencies_hz=(30, 50), step_hz=10, bands_hz={"gamma": (30, 50)})
    peaks, bands, *_ = sweep_following(Planted([sweeps]), settings, "sweep")
    assert peaks.rows[0]["artefact"] == bands.rows[0]["artefact"] == bool(artefact_uv)
    assert any("along the sweep there is" in warning for warning in peaks.warnings) == bool(artefact_uv)
