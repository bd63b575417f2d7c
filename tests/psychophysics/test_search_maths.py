import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assr_rig.psychophysics.mixing import best_in_ear
from assr_rig.psychophysics.posterior import Measurement, Posterior, quantiles_db

SHARES = (0.05, 0.5, 0.95)


def measured(random, growth, noise_nv, levels_db):
    phase = np.exp(2j * np.pi * random.random())
    noise = noise_nv * random.normal(0, 0.5**0.5, (len(levels_db), 2)).view(complex)
    return {
        db: Measurement(np.ones(1), growth(db) * phase + one, np.array([noise_nv]))
        for db, one in zip(levels_db, noise, strict=True)
    }


@pytest.mark.parametrize(
    "growth", [lambda above: 1.5 * above, lambda above: 0.2 * above**1.5, lambda above: 150 * np.tanh(above / 60)]
)
def test_intervals_cover_planted_thresholds_whatever_the_growth(growth):
    random, covered, errors = np.random.default_rng(0), [], []
    for truth_db in random.uniform(0, 60, 100):
        posterior = Posterior([[0]], 1.5, [85])
        posterior.update(0, measured(random, lambda db: growth(max(db - truth_db, 0)), 12, range(10, 100, 10)))  # noqa: B023
        low, middle, high = quantiles_db(posterior.threshold(0), SHARES, 4)
        covered.append(low < truth_db < high)
        errors.append(middle - truth_db)
    assert np.mean(covered) >= 0.85
    assert np.sqrt(np.mean(np.square(errors))) < 8


def test_one_lucky_average_does_not_outweigh_silence_above_it():
    posterior, measurements = (
        Posterior([[0]], 1.5, [85]),
        measured(np.random.default_rng(1), lambda db: 0, 15, (60, 80, 90)),
    )
    posterior.update(0, measurements | {20: Measurement(np.ones(1), np.array([45.0]), np.array([15.0]))})
    assert quantiles_db(posterior.threshold(0), SHARES)[0] > 60


@given(
    st.lists(
        st.dictionaries(st.sampled_from([10, 30, 40, 60, 90]), st.floats(0.01, 1), max_size=3), min_size=1, max_size=4
    )
)
def test_the_mix_is_the_best_that_the_rules_allow(options):
    def allowed(levels):
        playing = [(n, db) for n, db in enumerate(levels) if db]
        near = all(abs(a - b) <= 20 * (m - n) for (n, a), (m, b) in itertools.pairwise(playing))
        return near and (len(playing) < 2 or max(db for _, db in playing) <= 80)

    mixes = filter(allowed, itertools.product(*([None, *one] for one in options)))
    chain = range(len(options))
    worth, chosen = best_in_ear(chain, dict(enumerate(options)), neighbour_db=20, together_db=dict.fromkeys(chain, 80))
    assert allowed([chosen.get(n) for n in chain])
    assert worth == pytest.approx(
        max(sum(one.get(db, 0) for one, db in zip(options, mix, strict=True)) for mix in mixes)
    )
