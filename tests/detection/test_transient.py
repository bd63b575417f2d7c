import numpy as np
import pytest
from scipy import signal, stats

from assr_rig.detection.sweeps import band_pass
from assr_rig.detection.transient import TransientAverage, quadratic_form_p
from assr_rig.detection.transient_rule import FIRST_LOOK_BLOCKS, StopGoals, TransientRule
from assr_rig.recordings.open_recording import open_recording
from tests.support.planted_abr import EARLY, RATE_HZ, TESTED, TIMES_S, coloured_uv, judged, wave_v_uv

POLARITIES = np.resize([-1, 1], 10)


def averaged(blocks_uv, **settings):
    average = TransientAverage(TESTED, EARLY, **settings)
    for sweeps_uv in blocks_uv:
        average.add(sweeps_uv, POLARITIES)
    return average


def white_blocks(n_blocks, seed=0, sd_uv=2.0):
    return np.random.default_rng(seed).normal(0, sd_uv, (n_blocks, POLARITIES.size, TIMES_S.size))


@pytest.mark.parametrize("degrees", [1, 4, 30])
@pytest.mark.parametrize("p", [0.99, 0.5, 0.05, 1e-3, 1e-12])
def test_equal_variances_give_the_chi_squared_tail(degrees, p):
    assert quadratic_form_p(3 * stats.chi2.isf(p, degrees), np.full(degrees, 3.0)) == pytest.approx(p, rel=0.12)


def test_unequal_variances_give_the_tail_of_two_exponentials():
    for value in (2, 10, 60):
        exact = (4 * np.exp(-value / 8) - np.exp(-value / 2)) / 3
        assert quadratic_form_p(value, np.array([4.0, 4, 1, 1])) == pytest.approx(exact, rel=0.06)


def test_two_averages_with_one_artefact_differ_only_by_chance():
    artefact_uv = 5 * np.outer(POLARITIES, np.sin(2 * np.pi * 900 * TIMES_S))

    def p_of(seed, share):
        first = averaged(white_blocks(40, 2 * seed) + artefact_uv)
        return first.p_of_inverting_alike(averaged(white_blocks(60, 2 * seed + 1) + share * artefact_uv))

    assert 0.02 <= np.mean([p_of(seed, 1) <= 0.05 for seed in range(300)]) <= 0.08
    assert p_of(0, 0.9) < 1e-4


def test_the_noise_and_fmp_are_those_of_the_closed_form():
    response_uv = wave_v_uv(600)
    measure = averaged(white_blocks(400) + response_uv).measure()
    noise_nv = 2000 / np.sqrt(4000)
    assert measure.noise_nv == pytest.approx(noise_nv, rel=0.03)
    assert measure.fmp == pytest.approx(1 + (1000 * response_uv[TESTED].std() / noise_nv) ** 2, rel=0.15)


def test_weights_give_the_least_noise_that_uneven_blocks_allow():
    sds = np.resize([1, 1, 1, 6], 400)
    blocks_uv = white_blocks(400) * sds[:, None, None]
    assert averaged(blocks_uv).noise_nv == pytest.approx(2000 / np.sqrt(10 * np.sum(1 / sds**2)), rel=0.04)
    assert averaged(blocks_uv, weighted=False).noise_nv == pytest.approx(
        2000 * np.sqrt(np.mean(sds**2) / 4000), rel=0.04
    )


def test_what_inverts_with_the_pulse_leaves_the_average_and_shows_apart():
    inverting_uv = 5 * np.sin(2 * np.pi * 1000 * TIMES_S)
    plain = averaged(white_blocks(100), weighted=False)
    average = averaged(white_blocks(100) + POLARITIES[:, None] * inverting_uv, weighted=False)
    assert average.mean_uv == pytest.approx(plain.mean_uv)
    assert average.buffers_uv.mean(axis=0) == pytest.approx(average.mean_uv)
    assert average.inverting_uv == pytest.approx(inverting_uv, abs=0.25)
    assert average.measure_inverting().p < 1e-6 < 0.01 < plain.measure_inverting().p


def false_present_share(noise_uv, rate_hz):
    random = np.random.default_rng(1)
    settings = {"alpha": 0.1, "noise_nv": 0, "clear_fmp": 1}
    return np.mean([judged(noise_uv, random, rate_hz, 20 * rate_hz, **settings)[0] == "present" for _ in range(150)])


@pytest.mark.parametrize(("rate_hz", "kind"), [(11, {"exponent": 3}), (90, {"bursts": True}), (90, {"line_hz": 270})])
def test_noise_passes_no_more_often_than_alpha(rate_hz, kind):
    assert 0 < false_present_share(coloured_uv(np.random.default_rng(0), 100, **kind), rate_hz) <= 0.1


def test_real_eeg_passes_no_more_often_than_alpha(shared):
    recording = open_recording(shared / "data" / "resting" / "flicker-1200hz.vhdr")
    (cz_uv,) = recording.read_uv([0], 0, recording.n_samples)
    noise_uv = band_pass(signal.resample_poly(cz_uv - cz_uv.mean(), 10, 3), RATE_HZ, (100, 1500))[RATE_HZ:-RATE_HZ]
    assert 0 < false_present_share(noise_uv, 45) <= 0.1


def test_a_planted_wave_is_found_and_its_lack_needs_low_noise():
    random = np.random.default_rng(2)
    noise_uv = coloured_uv(random, 200)
    decision, average = judged(noise_uv, random, 45, 8000, response_uv=wave_v_uv(500))
    assert decision == "present"
    assert average.n_sweeps < 3000
    quiet = [judged(noise_uv, random, 45, 8000) for _ in range(5)]
    assert all(decision == "absent" and average.noise_nv <= 40 for decision, average in quiet)
    assert judged(4 * noise_uv, random, 45, 2000)[0] == "inconclusive"


def decided_at(blocks_uv, rule, **flaws):
    average = TransientAverage(TESTED, EARLY)
    for sweeps_uv in blocks_uv:
        average.add(sweeps_uv, POLARITIES, **flaws)
        if decision := rule.look(average):
            return decision, average.n_blocks
    return None, average.n_blocks


def test_doubtful_eeg_can_show_a_response_but_not_its_absence():
    goals = StopGoals(0.01, 60, 40, 3.1)
    blocks_uv = white_blocks(60, sd_uv=0.3)
    assert decided_at(blocks_uv, TransientRule(goals)) == ("absent", FIRST_LOOK_BLOCKS)
    assert decided_at(blocks_uv, TransientRule(goals), doubtful=True) == ("inconclusive", 60)
    assert decided_at(blocks_uv + wave_v_uv(300), TransientRule(goals), doubtful=True)[0] == "present"


def test_a_few_quiet_blocks_cannot_make_an_absent():
    blocks_uv = white_blocks(60, sd_uv=5)
    blocks_uv[:3] /= 100
    assert decided_at(blocks_uv, TransientRule(StopGoals(0.01, 60, 40, 3.1)))[0] == "inconclusive"


def test_extending_puts_off_the_decision_and_moves_the_last_look():
    rule = TransientRule(StopGoals(0.01, 60, 40, 3.1))
    rule.extend(50)
    assert decided_at(white_blocks(100) + wave_v_uv(2000), rule) == ("present", 75)
