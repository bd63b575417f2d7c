"""The analysis `time-frequency`, against MNE, closed forms and planted responses."""

from dataclasses import replace

import mne
import numpy as np
import pytest
from scipy import special

from assr_rig.analysis.figures.charts import chart
from assr_rig.analysis.measures.time_frequency import time_frequency
from assr_rig.analysis.measures.time_frequency.coherence import coherence, locking_tests, noise_itpc, unit_phasors
from assr_rig.analysis.measures.time_frequency.settings import TimeFrequency
from assr_rig.analysis.sweeps.cutting import Filter
from assr_rig.errors import InputError
from assr_rig.paradigms.loader import load_protocol
from assr_rig.recordings.open_recording import open_recording
from assr_rig.recordings.readers.mne_formats import raw_recording
from tests.support.planted_following import onsets_s, train_uv, transients_uv, trials_of
from tests.support.planted_sweeps import Planted, condition_of, sweeps_of
from tests.support.studies import edited
from tests.support.tools import degrees_apart

TIMES_S = -0.5 + np.arange(350) / 250
NARROW = {"frequencies_hz": (18, 42), "step_s": 0.1}


def train(rate_hz, phase_deg=0):
    envelope = {"kind": "repeat", "rate_hz": rate_hz, "phase_deg": phase_deg}
    sound = {"ear": "both", "level": "80 dB peSPL", "carrier": {"kind": "click"}, "duration_s": 0.5}
    return condition_of(f"train-{rate_hz}", sound | {"name": "clicks", "envelope": envelope})


def noisy(response_uv, n_sweeps=30, seed=0, times_s=TIMES_S):
    return response_uv + np.random.default_rng(seed).normal(0, 3, (n_sweeps, 1, times_s.size))


def analysed(sweeps, **keys):
    tables = time_frequency(Planted([sweeps]), TimeFrequency(**NARROW | keys), "tf")
    return {table.name: table for table in tables}


@pytest.mark.parametrize(
    ("keys", "n_cycles", "mode", "ending", "factor"),
    [
        ({}, np.arange(18, 43, 2) / 4, "logratio", "db", 10),
        ({"cycles": 5, "baseline_mode": "percent"}, 5, "percent", "percent", 100),
        ({"cycles": (4, 10), "baseline_mode": "zscore"}, np.linspace(4, 10, 13), "zscore", "zscore", 1),
        ({"baseline_mode": "mean"}, np.arange(18, 43, 2) / 4, "mean", "change_uv2", 1e12),
    ],
)
def test_maps_and_windows_equal_mnes(keys, n_cycles, mode, ending, factor):
    sweeps = sweeps_of(train(40), TIMES_S, noisy(train_uv(TIMES_S, 40, 1), 12))
    baseline_s = (-0.301, -0.101)
    tables = analysed(sweeps, baseline_s=baseline_s, **keys)
    info = mne.create_info(1, 250, "eeg")
    epochs = mne.EpochsArray(1e-6 * sweeps.samples_uv.astype(float), info, tmin=-0.5, verbose="error")
    options = {"freqs": np.arange(18, 43, 2), "n_cycles": n_cycles, "verbose": "error"}
    total, itc = epochs.compute_tfr("morlet", average=True, return_itc=True, **options)
    evoked = epochs.average().compute_tfr("morlet", **options)
    expected = {"itpc": (itc, 1), "total_power_uv2": (total, 1e12), "evoked_power_uv2": (evoked, 1e12)}
    for name, power in (("total", total), ("evoked", evoked)):
        expected[f"{name}_power_{ending}"] = (power.copy().apply_baseline(baseline_s, mode, verbose="error"), factor)

    window = tables["tf"].rows[0] | tables["tf-power"].rows[0]
    rows = tables["tf-map"].rows
    at = ([round(row["frequency_hz"] - 18) // 2 for row in rows], [round(250 * row["time_s"]) + 125 for row in rows])
    for column, (tfr, scale) in expected.items():
        assert [row[column] for row in rows] == pytest.approx(scale * tfr.data[0][at], rel=1e-4)
        assert window[column] == pytest.approx(scale * tfr.copy().crop(0.2, 0.5, 38, 42).data.mean(), rel=1e-4)


@pytest.mark.parametrize("n_sweeps", [6, 20, 100])
def test_the_correction_takes_out_the_bias_of_few_sweeps(n_sweeps):
    random = np.random.default_rng(1)
    noise = coherence(np.exp(2j * np.pi * random.random((n_sweeps, 20_000))))
    assert noise.itpc == pytest.approx(noise_itpc(n_sweeps), rel=0.015)
    assert noise.ppc == pytest.approx(0, abs=0.005)
    locked = coherence(np.exp(1j * random.vonmises(1, 0.8, (n_sweeps, 20_000))))
    assert locked.itpc_corrected == pytest.approx(special.i1(0.8) / special.i0(0.8), abs=0.01)


def test_channels_share_alpha_and_one_channels_p_is_rayleighs():
    random = np.random.default_rng(2)
    draws = [locking_tests(list(np.exp(2j * np.pi * random.random((8, 20, 1)))), 0.05) for _ in range(300)]
    assert 0.02 < np.mean([any(test.significant for test in tests) for tests in draws]) < 0.085
    assert np.mean([any(test.p <= 0.05 for test in tests) for tests in draws]) > 0.25
    phasors = np.exp(1j * random.vonmises(0, 0.2, (200, 1)))
    assert locking_tests([phasors], 0.05)[0].p == pytest.approx(np.exp(-(abs(phasors.sum()) ** 2) / 200), abs=0.03)


def test_real_resting_eeg_is_significant_at_about_alpha(shared):
    hits = []
    for path in sorted((shared / "data" / "resting").glob("rest-*.txt"))[::3]:
        samples_uv = np.diff(open_recording(path, sample_rate_hz=250, unit="uV").read_uv([0, 1], 0, 50_000))
        sweeps_uv = samples_uv[:, : 350 * 120].reshape(2, 6, 20, 350) * np.hanning(350)
        spectra = np.fft.rfft(sweeps_uv)[..., 21:63:4]
        for part in range(6):
            for column in range(spectra.shape[-1]):
                tests = locking_tests(list(unit_phasors(spectra[:, part, :, column, None])), 0.05)
                hits.append(any(test.significant for test in tests))
    assert len(hits) > 200
    assert 0.015 < np.mean(hits) < 0.09


@pytest.mark.parametrize(("rate_hz", "phase_deg", "sample_rate_hz"), [(40, 0, 250), (23.3, -90, 512)])
def test_amplitude_and_phase_are_those_planted(rate_hz, phase_deg, sample_rate_hz):
    times_s = -0.5 + np.arange(round(1.4 * sample_rate_hz)) / sample_rate_hz
    first_click_s = -phase_deg / 360 / rate_hz
    response_uv = train_uv(times_s, rate_hz, 4, first_click_s + 0.031)
    tables = analysed(sweeps_of(train(rate_hz, phase_deg), times_s, noisy(response_uv, times_s=times_s)))
    (row,) = tables["tf-phase"].rows
    assert row["amplitude_nv"] == pytest.approx(4000, rel=0.08)
    assert degrees_apart(row["phase_delay_deg"], 360 * rate_hz * 0.031) < 5
    assert 1 < row["phase_delay_deg_high"] - row["phase_delay_deg"] < 6
    assert {row["time_s"] for row in tables["tf-map"].rows} == {round(0.1 * n, 1) for n in range(-3, 8)}


def test_neither_transients_nor_a_harmonic_pass_for_a_response_at_the_rate():
    noise_uv = noisy(0, 50)
    samples_uv = np.concatenate([noise_uv, -noise_uv]) + transients_uv(TIMES_S) + train_uv(TIMES_S, 40, 2)
    windows = [
        {"name": "whole", "span_s": (0, 0.6)},
        {"name": "double", "harmonic": 2},
        {"name": "gamma", "band_hz": (38, 42)},
        {"name": "early", "span_s": (0, 0.15)},
    ]
    tables = analysed(sweeps_of(train(20), TIMES_S, samples_uv), windows=windows)
    assert [(row["holds"], row.get("significant")) for row in tables["tf"].rows] == [
        ("rate", False),
        ("harmonic 2", True),
        ("band with harmonic 2", True),
        ("rate or transient", None),
    ]
    whole = tables["tf-phase"].rows[0]
    assert whole["amplitude_nv"] < 30
    assert whole["phase_delay_deg_ambiguous"]
    assert "'early' has no test" in tables["tf"].warnings[0]


def test_long_wavelets_are_left_out_near_the_edges_and_the_onset():
    tables = analysed(sweeps_of(train(40), TIMES_S, noisy(0, 8)), cycles=7, frequencies_hz=(4, 42))
    rows = tables["tf-map"].rows
    for row in rows:
        sd_s = 7 / (2 * np.pi * row["frequency_hz"])
        assert -0.5 + 3 * sd_s <= row["time_s"] <= 0.9 - 3 * sd_s
        assert ("total_power_db" in row) == (2 * sd_s <= 0.1)
    warnings = " ".join(tables["tf"].warnings)
    assert "leaves out 4 Hz" in warnings
    assert "no baseline at 9 frequencies from 6 to 22 Hz" in warnings


def test_a_baseline_inside_the_token_before_is_left_out():
    tables = analysed(sweeps_of(train(40), TIMES_S, noisy(0, 8), apart_s=0.7))
    assert "total_power_db" not in tables["tf-power"].rows[0]
    assert "into the token before" in tables["tf"].warnings[0]


def test_the_mains_is_never_a_response():
    def at(rate_hz, notch_hz):
        return replace(
            sweeps_of(train(rate_hz), TIMES_S, noisy(0, 8), gain=Filter((3, 120), notch_hz).gain), mains_hz=60
        )

    windows = [{"name": "own"}, {"name": "double", "harmonic": 2}]
    tables = analysed(at(30, 60), windows=windows, frequencies_hz=(28, 64))
    assert [row["window"] for row in tables["tf"].rows] == ["own"]
    assert "multiple of 60 Hz" in tables["tf"].warnings[0]
    assert 60 in {row["frequency_hz"] for row in tables["tf-map"].rows}
    with pytest.raises(InputError, match="remove_hum: true"):
        analysed(at(40, 0), remove_hum=False, cycles=7)


def test_too_few_sweeps_are_refused_and_many_channels_share_one_map():
    with pytest.raises(InputError, match="needs 6 sweeps"):
        analysed(sweeps_of(train(40), TIMES_S, noisy(0, 5)))
    samples_uv = np.random.default_rng(0).normal(0, 1, (6, 5, TIMES_S.size))
    tables = analysed(sweeps_of(train(40), TIMES_S, samples_uv, channels="abcde"), frequencies_hz=(38, 42))
    assert len(tables["tf"].rows) == 5
    assert {row["channel"] for row in tables["tf-map"].rows} == {"mean of 5 channels"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"[-0.5, 0.9]": "[-0.3, 0.9]"}, r"Widen window_s from \[-0.3, 0.9\] to \[-0.42, 0.9\]"),
        ({"[-0.5, 0.9]": "[-0.5, 0.5]"}, r"to \[-0.5, 0.62\]"),
        ({"[-0.3, -0.1]": "[-0.3, 0]"}, "smear the response.*End it by -0.08"),
        ({"[20, 30, 40]": "[20, 100]"}, "needs 98 to 102 Hz, and frequencies_hz is"),
        ({"cycles_per_hz: 0.25": "cycles: 2"}, "cannot tell 20 Hz from a response at 40 Hz. Give cycles of 3"),
        ({"step_hz: 2": "step_hz: 7"}, "puts no wavelet"),
        ({"step_hz: 2": "cycles: 7"}, "Keep one"),
        ({"[10, 90]": "[2, 90]"}, "under one cycle at 2 Hz"),
    ],
)
def test_a_protocol_that_does_not_fit_is_refused_when_it_is_loaded(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        load_protocol(edited(tmp_path, "click-train-40hz", change))


def test_the_head_map_peaks_where_the_response_is_and_survives_bad_electrodes():
    labels = ["Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz", "C4", "T8", "P3", "P4", "O1", "O2", "Spare"]
    random = np.random.default_rng(3)
    times_s = np.arange(40 * 250) / 250
    onsets = onsets_s(random, 40, 1.2, 0.3)
    samples_uv = random.normal(0, 3, (len(labels), times_s.size))
    samples_uv[labels.index("Fz")] += sum(train_uv(times_s - at_s, 40, 2) for at_s in onsets)
    samples_uv[labels.index("O1")] = 0
    samples_uv[labels.index("T7")] *= 300
    protocol = load_protocol("click-train-40hz").protocol
    settings = TimeFrequency(frequencies_hz=(38, 42), head_map=True, channels=("Cz",))

    def tables_from(n_channels):
        info = mne.create_info(labels[:n_channels], 250, "eeg")
        raw = mne.io.RawArray(1e-6 * samples_uv[:n_channels], info, verbose="error")
        trials = trials_of(protocol, samples_uv, 250, onsets, "train-40", mains_hz=0)
        return time_frequency(replace(trials, recordings=[raw_recording(raw, "raw")]), settings, "tf")

    main, *_, head = tables_from(len(labels))
    itpc = {row["channel"]: row["itpc_corrected"] for row in head.rows}
    assert set(labels) - set(itpc) == {"O1", "T7", "Spare"}
    assert itpc.pop("Fz") > 0.7 > 0.4 > max(itpc.values())
    assert "T7" in main.warnings[0]
    assert not chart(head).axes[0].axison

    main, *_, head = tables_from(10)
    assert not head.rows
    assert not main.warnings


def test_an_artefact_that_inverts_marks_total_power_and_a_response_does_not():
    inverting_uv = (-1) ** np.arange(30)[:, None, None] * train_uv(TIMES_S, 40, 1, 0)
    tables = analysed(sweeps_of(train(40), TIMES_S, noisy(inverting_uv + train_uv(TIMES_S, 40, 5))))
    assert tables["tf"].rows[0]["artefact"]
    assert tables["tf-power"].rows[0]["total_power_db_ambiguous"]
    assert "total power is marked as ambiguous in the window 'steady'" in tables["tf"].warnings[1]

    at_a_harmonic = analysed(sweeps_of(train(20), TIMES_S, noisy(inverting_uv)))["tf"]
    assert not at_a_harmonic.rows[0]["artefact"]
    assert "to 42 Hz the map holds something that follows the sound's own waveform" in at_a_harmonic.warnings[0]

    clean = sweeps_of(train(40), TIMES_S, noisy(train_uv(TIMES_S, 40, 5)))
    lopsided = [replace(trial, polarity=1 if n % 5 < 3 else -1) for n, trial in enumerate(clean.trials)]
    tables = analysed(replace(clean, trials=lopsided))
    assert not tables["tf-power"].rows[0]["total_power_db_ambiguous"]
    assert not tables["tf"].warnings


def test_ppc_is_taken_at_each_point_and_then_averaged_as_the_method_says():
    locked_and_opposed = np.column_stack([np.ones(10), (-1) ** np.arange(10)]).astype(complex)
    found = coherence(locked_and_opposed)
    assert (found.itpc, found.ppc, found.itpc_corrected) == pytest.approx((0.5, (1 - 1 / 9) / 2, 2 / 3))
    assert "the signed root of the mean PPC" in TimeFrequency().method
