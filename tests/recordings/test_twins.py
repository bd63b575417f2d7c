import numpy as np
import pytest

from assr_rig.recordings.twins import has_twin

RATE_HZ = 20_000
REACH = 0.025 * RATE_HZ


def onsets(random, n_events, jitter):
    """Two runs, 11 ms apart within each."""
    samples = np.cumsum(220 + random.integers(-jitter, jitter + 1, n_events))
    samples[n_events // 2 :] += RATE_HZ
    return samples


@pytest.mark.parametrize("jitter", [0, 30])
@pytest.mark.parametrize("lag", [0, 60, 300, -300])
def test_close_annotations_are_kept_just_where_the_trigger_is_missing(jitter, lag):
    random = np.random.default_rng(0)
    samples = onsets(random, 2000, jitter)
    has_trigger = random.random(samples.size) > 0.2
    has_trigger[[0, 1000]] = True
    annotated = samples + lag + random.integers(-20, 21, samples.size)
    assert (has_twin(annotated, samples[has_trigger], REACH) == has_trigger).all()


def test_annotations_with_a_wandering_lag_are_all_twins():
    random = np.random.default_rng(0)
    samples = onsets(random, 50_000, 0)
    annotated = np.unique(samples + random.integers(0, 400, samples.size))
    assert has_twin(annotated, samples, REACH).all()


def test_one_long_trigger_pulse_takes_one_annotation():
    assert has_twin(np.arange(0, 2200, 220), np.array([0]), REACH).tolist() == [True] + [False] * 9


def test_an_annotation_out_of_reach_is_an_event_of_its_own():
    assert has_twin(np.array([400, 10_600]), np.array([0, 10_000]), REACH).tolist() == [True, False]
