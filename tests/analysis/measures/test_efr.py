from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from assr_rig import api
from assr_rig.errors import InputError
from assr_rig.recordings.open_recording import open_recording
from tests.support.planted_efr import (
    HARMONICS_NV,
    at_rate,
    efr_tables,
    main_table,
    recorded_sweeps,
    response_uv,
    rows_in,
    token,
)
from tests.support.planted_sweeps import condition_of, sweeps_of
from tests.support.tools import write_protocol

TIMES_S = np.arange(-40, 880) / 2000


def planted(harmonics_nv=HARMONICS_NV, n_sweeps=20, noise_uv=1e-4, n_channels=1, seed=0, more_uv=0, **keys):
    stimulus = token(**keys)
    noise_uv = np.random.default_rng(seed).normal(0, noise_uv, (n_sweeps, n_channels, TIMES_S.size))
    samples_uv = noise_uv + more_uv
    samples_uv += response_uv(TIMES_S, stimulus["envelope"]["rate_hz"], harmonics_nv, stimulus["duration_s"])
    return sweeps_of(condition_of("a", stimulus), TIMES_S, samples_uv, [f"c{n}" for n in range(n_channels)])


def column(rows, name):
    return np.array([row[name] for row in rows])


@pytest.mark.parametrize(("rate_hz", "duration_s"), [(109, 0.4), (83.7, 0.25), (41, 0.4), (131, None)])
def test_each_harmonic_their_sum_and_their_cycle_are_those_planted(rate_hz, duration_s):
    tables = efr_tables(planted(rate_hz=rate_hz, duration_s=duration_s))
    harmonics = rows_in(tables, "efr-harmonics")
    phasors_nv = column(harmonics, "amplitude_nv") * np.exp(1j * np.radians(column(harmonics, "phase_deg")))
    assert phasors_nv == pytest.approx(HARMONICS_NV, abs=0.5)
    (row,) = rows_in(tables)
    cycle_nv = 1000 * response_uv(np.linspace(0, 1, 5000), 1, HARMONICS_NV, None)
    assert (row["sum_nv"], row["half_peak_to_peak_nv"]) == pytest.approx((260, np.ptp(cycle_nv) / 2), rel=0.01)
    assert (row["harmonics"], row["response"]) == ("1+2+3+4+5", True)
    assert column(tables["efr-cycle"].rows, "response_nv") == pytest.approx(
        cycle_nv[np.linspace(0, 4999, 65).astype(int)], abs=3
    )
    peak = max(rows_in(tables, "efr-spectrum"), key=lambda point: point["amplitude_nv"])
    assert (peak["frequency_hz"], peak["amplitude_nv"]) == pytest.approx((rate_hz, 120), rel=0.005)
    assert rows_in(tables, polarity="subtracted")[0]["sum_nv"] == pytest.approx(0, abs=0.05)


def test_the_sum_and_the_plv_are_the_published_subtraction_from_a_plain_fft():
    sweeps = planted(rate_hz=110, n_sweeps=60, noise_uv=2)
    (row,) = rows_in(efr_tables(sweeps, from_s=0.1))
    spectra_nv = 2000 * np.fft.rfft(sweeps.samples_uv[:, 0, 240:840]) / 600
    harmonic_bins = 33 * np.arange(1, 6)
    beside = harmonic_bins[:, None] + [*range(-5, 0), *range(1, 6)]
    magnitudes_nv = np.abs(spectra_nv.mean(axis=0))
    plvs = np.abs(np.exp(1j * np.angle(spectra_nv)).mean(axis=0))
    assert row["sum_nv"] == pytest.approx(
        np.sum(magnitudes_nv[harmonic_bins] - magnitudes_nv[beside].mean(axis=1)), rel=1e-4
    )
    assert (row["plv"], row["plv_floor"]) == pytest.approx((plvs[33], plvs[beside[0]].mean()), rel=1e-4)


@pytest.mark.parametrize("scale", [0, 0.3, 2])
def test_the_bias_is_as_stated_and_the_intervals_hold_the_truth(scale):
    tables = {"efr": main_table(planted(scale * HARMONICS_NV, n_sweeps=40, noise_uv=1.5, n_channels=120))}
    rows = rows_in(tables)
    sweep_noise_nv = 1500 * 2 / np.sqrt(round(41 / 109 * 2000))
    floor_nv = np.sqrt(np.pi / 4) * sweep_noise_nv / np.sqrt(40)
    half_snrs = np.abs(scale * HARMONICS_NV) ** 2 / (sweep_noise_nv**2 / 40) / 2
    rice_means_nv = floor_nv * ((1 + 2 * half_snrs) * special.i0e(half_snrs) + 2 * half_snrs * special.i1e(half_snrs))
    assert column(rows, "noise_nv").mean() == pytest.approx(5 * floor_nv, rel=0.03)
    assert column(rows, "sum_nv").mean() == pytest.approx(np.sum(rice_means_nv - floor_nv), abs=8)
    assert np.mean((column(rows, "sum_nv_low") <= 260 * scale) & (column(rows, "sum_nv_high") >= 260 * scale)) >= 0.95

    signed_powers = column(rows, "rms_nv") * np.abs(column(rows, "rms_nv"))
    assert signed_powers.mean() == pytest.approx(np.sum(np.abs(scale * HARMONICS_NV) ** 2) / 2, rel=0.03, abs=200)

    assert not column(rows, "sum_nv_ambiguous").any()

    half_snr = (120 * scale / sweep_noise_nv) ** 2 / 2
    true_plv = np.sqrt(np.pi * half_snr / 2) * (special.i0e(half_snr) + special.i1e(half_snr))
    assert np.mean((column(rows, "plv_low") <= true_plv) & (column(rows, "plv_high") >= true_plv)) >= 0.88
    assert column(rows, "plv_floor").mean() == pytest.approx(np.sqrt(np.pi / 4 / 40), rel=0.05)
    assert column(rows_in(tables, polarity="subtracted"), "response").mean() <= 0.075


def test_subtracting_shows_a_low_carrier_and_adding_cancels_it_though_the_polarities_are_unequal():
    components_nv = {523 - 109: 30, 523: 90, 523 + 109: 20}
    fine_uv = sum(size_nv / 1000 * np.sin(2 * np.pi * hz * TIMES_S) for hz, size_nv in components_nv.items())
    sweeps = planted(carrier_hz=523, more_uv=(-1) ** np.arange(20)[:, None, None] * fine_uv)
    kept = [n for n in range(20) if n % 2 == 0 or n < 6]
    tables = efr_tables(replace(sweeps, samples_uv=sweeps.samples_uv[kept], trials=[sweeps.trials[n] for n in kept]))
    found_nv = {row["frequency_hz"]: row["amplitude_nv"] for row in tables["efr-carrier"].rows}
    assert found_nv == pytest.approx(components_nv, abs=0.3)
    peak = max(rows_in(tables, "efr-spectrum", "subtracted"), key=lambda point: point["amplitude_nv"])
    assert (peak["frequency_hz"], peak["amplitude_nv"]) == pytest.approx((523, 90), rel=0.005)
    assert rows_in(tables)[0]["sum_nv"] == pytest.approx(260, rel=0.01)


@pytest.mark.parametrize(
    ("rate_hz", "mains_hz", "summed", "words"),
    [
        (110, 50, [1, 2, 3, 4], "550 Hz is left out, since hum looks the same"),
        (110, 60, [1, 2, 3, 4, 5], None),
        (75, 50, [1, 3, 5], "150 Hz is left out"),
        (80, None, [1, 2, 4], "50 or 60 Hz, of which neither was seen"),
        (211, 50, [1, 2, 3, 4], "1055 Hz is left out, since it lies outside the band or above"),
    ],
)
def test_a_harmonic_that_cannot_be_measured_is_named_and_not_summed(rate_hz, mains_hz, summed, words):
    tables = efr_tables(replace(planted(HARMONICS_NV[:4], rate_hz=rate_hz), mains_hz=mains_hz))
    (row,) = rows_in(tables)
    assert row["harmonics"] == "+".join(map(str, summed))
    assert "harmonics" in tables["efr"].keys
    assert row["sum_nv"] == pytest.approx(sum(abs(HARMONICS_NV[n - 1]) for n in summed if n < 5), rel=0.01)
    assert words in " ".join(tables["efr"].warnings) if words else not tables["efr"].warnings


@pytest.mark.parametrize(
    ("sweeps", "settings", "words"),
    [
        (replace(planted(rate_hz=120), mains_hz=60), {}, "120 Hz is left out, since hum"),
        (planted(), {"from_s": 0.39}, "under 3 cycles of 109 Hz .* Lower from_s 0.39"),
    ],
)
def test_with_no_fundamental_the_analysis_is_refused(sweeps, settings, words):
    with pytest.raises(InputError, match=words):
        efr_tables(sweeps, **settings)


@pytest.mark.parametrize("period_s", [0.5, None], ids=["in step with the hum", "jittered"])
def test_through_the_filters_hum_is_no_response_and_a_harmonic_beside_its_notch_keeps_its_size(period_s):
    random = np.random.default_rng(1)
    times_s = np.arange(40 * 2000) / 2000
    hum_uv = sum(30 / n * np.sin(2 * np.pi * 50 * n * times_s) for n in range(1, 12))
    eeg_uv = [hum_uv + random.normal(0, 0.1, times_s.size)]
    onsets_s = 4 + np.cumsum(np.full(60, 0.5) if period_s else random.uniform(0.49, 0.51, 60))
    silent, heard = (
        efr_tables(recorded_sweeps(eeg_uv, 2000, onsets_s, 103, harmonics_nv, period_s=period_s))
        for harmonics_nv in ((), HARMONICS_NV)
    )
    assert not rows_in(silent)[0]["response"]
    assert column(rows_in(heard, "efr-harmonics"), "amplitude_nv") == pytest.approx(np.abs(HARMONICS_NV), abs=5)


def test_a_response_at_the_fundamental_alone_is_not_drowned_by_the_noise_of_the_other_harmonics():
    rows = rows_in({"efr": main_table(planted([55], n_sweeps=40, noise_uv=1.5, n_channels=60))})
    assert column(rows, "response").mean() > 0.85


def test_an_aliased_artefact_whose_phase_wanders_is_no_response_and_marks_the_sum():
    phases = np.random.default_rng(3).uniform(0, 2 * np.pi, (40, 1, 1))
    artefact_uv = 3 * np.cos(2 * np.pi * 109 * TIMES_S + phases)
    tables = efr_tables(planted([0], n_sweeps=40, noise_uv=1, more_uv=artefact_uv))
    (row,) = rows_in(tables)
    assert row["sum_nv_low"] < 0 < row["noise_nv"] < row["sum_nv"]
    assert (row["sum_nv_ambiguous"], row["response"]) == (True, False)
    assert "multiples of the EEG's sample rate" in tables["efr"].warnings[0]


def test_a_response_whose_size_varies_from_sweep_to_sweep_is_not_marked():
    scales = np.random.default_rng(3).uniform(0.5, 1.5, (40, 1, 1))
    (row,) = rows_in(efr_tables(planted([0], n_sweeps=40, more_uv=scales * response_uv(TIMES_S, 109, HARMONICS_NV))))
    assert (row["sum_nv_ambiguous"], row["response"]) == (False, True)


def test_a_spike_in_every_sweep_is_no_response():
    spike_uv = 20.0 * (np.abs(TIMES_S - 0.2) < 1e-6)
    (row,) = rows_in(efr_tables(planted([0], n_sweeps=100, noise_uv=1, more_uv=spike_uv)))
    assert row["plv"] > 0.4
    assert (row["plv_corrected"], row["response"]) == (pytest.approx(0, abs=0.15), False)


def test_a_large_response_to_another_stimulus_leaks_neither_into_a_harmonic_nor_into_its_floor():
    sweeps = planted(more_uv=response_uv(TIMES_S, 113.1, 10 * HARMONICS_NV))
    tables = efr_tables(replace(sweeps, condition=condition_of("a", token(), token(113.1, 2000, name="other"))))
    assert {row["stimulus"]: row["sum_nv"] for row in rows_in(tables)} == pytest.approx(
        {"tone": 260, "other": 2600}, rel=0.02
    )


def test_what_follows_the_sound_with_the_tubes_clamped_is_called_artefact():
    sweeps = replace(planted(), condition=condition_of("a", token(), clamped=True))
    (warning,) = efr_tables(sweeps)["efr"].warnings
    assert "the added average still follows the sound. That is stimulus artefact" in warning


def test_two_sweeps_and_flat_sweeps_give_no_false_figure():
    (row,) = rows_in(efr_tables(planted(n_sweeps=2)))
    assert row["response"] and "plv" not in row
    (row,) = rows_in(efr_tables(planted([0], noise_uv=0)))
    assert (row["sum_nv"], row["plv"], row["response"]) == (0, 0, False)


def test_real_resting_eeg_has_no_more_responses_than_alpha_allows(shared):
    recording = open_recording(shared / "data" / "resting" / "flicker-1200hz.vhdr")
    onsets_s = 3 + np.cumsum(np.random.default_rng(0).uniform(0.49, 0.51, 400))
    sweeps = recorded_sweeps(recording.read_uv([0, 1], 0, 210 * 1200), 1200, onsets_s, 109)
    rows = []
    for rate_hz in (73, 79, 83, 89, 97, 103):
        for first in range(0, 400, 100):
            rows += main_table(at_rate(sweeps, rate_hz, slice(first, first + 100))).rows
    assert len(rows) == 96
    assert column(rows, "response").sum() <= 8
    assert abs(column(rows, "sum_nv").mean()) < 0.08 * column(rows, "noise_nv").mean()
    assert abs(column(rows, "plv_corrected").mean()) < 0.015


def test_a_real_average_has_its_authors_harmonics_and_a_response_at_its_fundamental_only(shared, tmp_path):
    vowel = {"kind": "vowel", "f0_hz": 100, "formants_hz": [700], "bandwidths_hz": [90]}
    window = {"kind": "efr", "from_s": 0.06, "to_s": 0.16, "harmonics": 4}
    protocol = write_protocol(
        tmp_path,
        [{"name": "da", "ear": "right", "level": "80 dB SPL", "carrier": vowel, "duration_s": 0.17}],
        ["Cz"],
        paradigm="trials",
        trials={"interval_s": 0.25, "window_s": [-0.04, 0.19], "band_hz": [20, 3000]},
        analyses=[window, window | {"name": "other", "rate_hz": 137}],
    )
    path = shared / "data" / "ffr" / "da-response.csv"
    tables = api.analyze(path, protocol)
    assert column(tables["efr-harmonics"], "amplitude_nv") == pytest.approx([176, 133, 109, 148], rel=0.02)
    assert [tables[name][0]["response"] for name in ("efr", "other")] == [True, False]
