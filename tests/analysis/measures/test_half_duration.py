from assr_rig.analysis.measures.half_duration import Outcome, half_duration_table


def test_each_rate_is_one_series_though_a_factor_restates_the_duration():
    outcomes = []
    for rate_hz, shortest_detected_s in ((40, 0.2), (80, 0.4)):
        for duration_s in (0.1, 0.2, 0.4):
            labels = {"condition": f"{rate_hz}-{duration_s}", "rate": rate_hz, "duration": duration_s}
            outcomes.append(Outcome(labels, 1000 * duration_s, duration_s >= shortest_detected_s, significant=True))
    table = half_duration_table(outcomes, ["condition", "rate", "duration", "duration_ms"], "half")
    assert table.rows == [
        {"rate": 40, "rule": "detected", "half_ms": 150, "fit": "separated"},
        {"rate": 40, "rule": "significant", "fit": "always detected"},
        {"rate": 80, "rule": "detected", "half_ms": 300, "fit": "separated"},
        {"rate": 80, "rule": "significant", "fit": "always detected"},
    ]
