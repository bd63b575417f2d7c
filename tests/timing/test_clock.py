from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assr_rig.timing.clock import ClockModel, Line, Unmapped
from assr_rig.timing.resample import resample
from assr_rig.timing.triggers import EdgeFinder, sync_schedule


def fitted(lag_s, duration_s=60, jitter_s=0.0003, seed=0):
    random, clock = np.random.default_rng(seed), ClockModel(1000)
    for time_s in np.arange(0.4, duration_s, 0.2):
        clock.add(time_s, 1000 * (time_s + lag_s(time_s) + random.normal(0, jitter_s)))
    return clock


def error_ms(clock, lag_s, time_s):
    line = clock.line(time_s, time_s + 1)
    assert isinstance(line, Line)
    return abs(line.first_sample + line.samples_per_s * time_s - 1000 * (time_s + lag_s(time_s)))


@given(st.floats(-2000, 2000), st.floats(-5, 5), st.integers(0, 1000))
def test_drift_and_offset_are_recovered(drift_ppm, offset_s, seed):
    def lag_s(time_s):
        return offset_s + drift_ppm * 1e-6 * time_s

    clock = fitted(lag_s, seed=seed)
    assert clock.drift_ppm == pytest.approx(drift_ppm, abs=6)
    assert clock.jitter_s == pytest.approx(0.0003, rel=0.3)
    assert error_ms(clock, lag_s, 55) < 0.2
    assert clock.breaks_s == []


@pytest.mark.parametrize("step_s", [-5, -0.05, -0.003, -0.001, 0.002, 0.01])
def test_a_step_starts_a_new_segment_and_is_never_bridged(step_s):
    def lag_s(time_s):
        return 100e-6 * time_s + step_s * (time_s > 30)

    clock = fitted(lag_s)
    assert clock.breaks_s == [pytest.approx(30, abs=1.1)]
    assert clock.line(29.5, 30.5) is Unmapped.NEVER
    assert max(error_ms(clock, lag_s, 20), error_ms(clock, lag_s, 50)) < 0.25
    assert clock.drift_ppm == pytest.approx(100, abs=10)


def test_late_triggers_and_a_passing_wander_move_nothing():
    clock = fitted(lambda time_s: 0.02 * (round(time_s * 5) % 17 == 0) + 0.003 * (20 < time_s < 22))
    assert clock.breaks_s == []
    assert error_ms(clock, lambda _: 0, 21) < 0.1


def test_a_reported_dropout_is_left_out_even_with_no_step():
    clock = fitted(lambda _: 0, 20)
    clock.break_at(20)
    for time_s in np.arange(20, 30, 0.2):
        clock.add(time_s, 1000 * time_s)
    assert clock.line(19.6, 20.6) is Unmapped.NEVER
    assert isinstance(clock.line(22, 23), Line)
    assert clock.line(29, 30) is Unmapped.NOT_YET


@given(st.floats(0.001, 0.45), st.floats(0.998, 1.002))
def test_resampling_matches_the_closed_form(cycles_per_sample, ratio):
    positions = 30.37 + ratio * np.arange(500)
    samples = np.cos(2 * np.pi * cycles_per_sample * np.arange(600) + 1)[None]
    assert resample(samples, positions)[0] == pytest.approx(
        np.cos(2 * np.pi * cycles_per_sample * positions + 1), abs=0.002
    )


def test_edges_are_found_across_chunks_and_under_status_bits():
    finder = EdgeFinder(1000)
    assert finder.push(np.array([0, 0, 130, 130]) + 0xFF00) == [(2, 130)]
    assert finder.push(np.array([130.0, 0, -1, 131, np.nan])) == [(7, 131)]


def test_sync_triggers_do_not_pile_up_at_any_rate():
    times_s = np.array([frame for frame, _ in islice(sync_schedule(48_000), 1500)]) / 48_000
    assert np.diff(times_s).min() > 0.09
    assert np.abs(np.exp(2j * np.pi * np.outer(np.arange(20, 200), times_s)).mean(axis=1)).max() < 0.1
