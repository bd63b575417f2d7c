import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assr_rig.psychophysics.amplitudes import SIZES, Measurement, amplitudes, channel_shares
from assr_rig.psychophysics.mixing import best_in_ear, share_lost
from assr_rig.psychophysics.posterior import Posterior, quantiles_db

SHARES = (0.05, 0.5, 0.95)
TYPICAL_NV = 45


def measurement(level_db, signal_nv, noise_nv, shadow_chance=0.0):
    signal_nv = np.atleast_1d(signal_nv).astype(complex)
    covariance = np.eye(signal_nv.size)[None] * np.square(noise_nv) + 0j
    return Measurement(level_db, np.ones(1), signal_nv[:, None], covariance, shadow_chance)


def measured(random, growth, noise_nv, levels_db):
    phase = np.exp(2j * np.pi * random.random())
    noise = noise_nv * random.normal(0, 0.5**0.5, (len(levels_db), 2)).view(complex)
    return [measurement(db, growth(db) * phase + one, noise_nv) for db, one in zip(levels_db, noise, strict=True)]


def onset(measurements):
    found = amplitudes(measurements, channel_shares(measurements), rate_hz=85, typical_nv=TYPICAL_NV)
    posterior = Posterior([[0]])
    posterior.update(0, [one.level_db for one in measurements], found.log_likelihoods)
    return posterior.onset(0)


@pytest.mark.parametrize(
    "growth",
    [
        lambda above: 1.5 * above,
        lambda above: 0.2 * above**1.5,
        lambda above: 150 * np.tanh(above / 60),
        lambda above: min(3 * above, 40),
        lambda above: 9 * above**0.5,
    ],
)
def test_intervals_cover_planted_thresholds_whatever_the_growth(growth):
    random, covered, errors = np.random.default_rng(0), [], []
    for truth_db in random.uniform(0, 60, 100):
        chances = onset(measured(random, lambda db: growth(max(db - truth_db, 0)), 12, range(10, 100, 10)))  # noqa: B023
        low, middle, high = quantiles_db(chances, SHARES, 4)
        covered.append(low < truth_db < high)
        errors.append(middle - truth_db)
    assert np.mean(covered) >= 0.85
    assert np.sqrt(np.mean(np.square(errors))) < 10


def test_one_lucky_average_does_not_outweigh_silence_above_it():
    silent = measured(np.random.default_rng(1), lambda db: 0, 8, (60, 80, 90))
    assert quantiles_db(onset([*silent, measurement(20, 45, 15)]), SHARES)[0] > 60


def test_a_response_that_may_be_the_other_ears_gives_way_to_masked_silence():
    def median_db(shadow_chance):
        return quantiles_db(onset([measurement(70, 90, 8, shadow_chance), measurement(80, 0, 8)]), SHARES)[1]

    assert median_db(0) < 70 < median_db(0.6)


@pytest.mark.parametrize("signal_nv", [[80, 80], [0, 80], [80, -80], [30, 80j]])
def test_the_amplitude_is_that_of_the_best_channel(signal_nv):
    measurements = [measurement(60, signal_nv, 5)]
    found = amplitudes(measurements, channel_shares(measurements), rate_hz=85, typical_nv=TYPICAL_NV)
    assert TYPICAL_NV * SIZES[found.log_likelihoods[0].argmax()] == pytest.approx(80, rel=0.15)
    assert found.precisions[0] == pytest.approx(np.sum(np.abs(signal_nv) ** 2) / 80**2 * (TYPICAL_NV / 5) ** 2, rel=0.1)


@given(
    st.lists(
        st.dictionaries(st.sampled_from([10, 30, 40, 60, 90]), st.floats(0.01, 1), max_size=3), min_size=1, max_size=4
    )
)
def test_the_mix_is_the_best_that_the_rules_allow(options):
    def allowed(levels):
        playing = [(n, db) for n, db in enumerate(levels) if db]
        near = all(abs(a - b) <= 20 * (2 * (m - n) - 1) for (n, a), (m, b) in itertools.pairwise(playing))
        return near and (len(playing) < 2 or max(db for _, db in playing) <= 80)

    def worth_of(levels):
        beside = [[other for other in levels[max(n - 1, 0) : n] + levels[n + 1 : n + 2] if other] for n in chain]
        kept = [1 - sum(share_lost(other - db) for other in beside[n]) if db else 0 for n, db in enumerate(levels)]
        return sum(one.get(db, 0) * share for one, db, share in zip(options, levels, kept, strict=True))

    mixes = filter(allowed, itertools.product(*([None, *one] for one in options)))
    chain = range(len(options))
    worth, chosen = best_in_ear(chain, dict(enumerate(options)), neighbour_db=20, together_db=dict.fromkeys(chain, 80))
    assert allowed([chosen.get(n) for n in chain])
    assert worth == pytest.approx(max(map(worth_of, mixes)))
