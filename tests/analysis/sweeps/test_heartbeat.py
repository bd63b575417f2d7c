import numpy as np

from assr_rig.analysis.sweeps.heartbeat import without_heartbeat


def test_the_heartbeat_is_taken_out_and_the_response_left():
    random, times_s = np.random.default_rng(0), np.arange(60_000) / 1000
    widths = (times_s[:, None] - np.cumsum(random.uniform(0.8, 0.95, 66))) / 0.01
    heart, response = ((1 - widths**2) * np.exp(-0.5 * widths**2)).sum(axis=1), 0.3 * np.sin(2 * np.pi * 40 * times_s)
    noise = random.normal(0, 1, times_s.size)
    cleaned = without_heartbeat((response + 20 * heart)[None], 30 * heart + noise, 1000)[0]
    assert np.std(cleaned - response) < 0.1 * np.std(20 * heart)
    assert np.array_equal(without_heartbeat(response[None], noise, 1000)[0], response)
