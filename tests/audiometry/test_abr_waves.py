"""Wave marks against planted latencies, the operator's corrections, and norms."""

import numpy as np
import pytest
from pydantic import ValidationError

from assr_rig.audiometry.abr.norms import LatencyNorm, ranges_for
from assr_rig.audiometry.abr.waves import corrected, marked
from assr_rig.errors import InputError
from assr_rig.results.abr import LatencyRange, Traces
from tests.support.planted_series import CASES, CLICK_MS, bump, planted_level, planted_series, response_nv, series_of


def with_levels(series, **changes):
    return series.model_copy(update={"levels": tuple(level.model_copy(update=changes) for level in series.levels)})


def latencies(level):
    return {latency.name: latency.latency_ms for latency in level.latencies}


def findings(level):
    return {latency.name: latency.finding for latency in level.latencies}


@pytest.mark.parametrize("name", CASES)
def test_wave_v_is_marked_where_it_was_planted(name):
    case = CASES[name]
    for seed in range(3):
        series = marked(planted_series(**case, seed=seed, noise_nv=10))
        assert {level.level_db: level.wave("V").latency_ms for level in series.levels} == pytest.approx(
            case["v_ms"], abs=0.2
        )


@pytest.mark.parametrize("sample_rate_hz", [8000, 16_384, 48_000])
def test_latencies_and_amplitude_are_the_same_at_any_sample_rate(sample_rate_hz):
    (level,) = marked(planted_series({80: 5.6}, noise_nv=3, sample_rate_hz=sample_rate_hz)).levels
    assert latencies(level) == pytest.approx(
        {"I": 1.6, "III": 3.7, "V": 5.6, "I-III": 2.1, "III-V": 1.9, "I-V": 4}, abs=0.06
    )
    assert level.wave("V").amplitude_nv == pytest.approx(
        np.ptp(response_nv(np.arange(5, 9, 0.01), 5.6, v_nv=450)), rel=0.07
    )


def test_early_waves_that_are_not_there_are_seldom_marked_as_sure():
    levels = [level for seed in range(15) for level in marked(planted_series(early=(0, 0), seed=seed)).levels]
    sure = [wave for level in levels for wave in level.waves if wave.name != "V" and not wave.ambiguous]
    assert len(sure) <= 0.05 * len(levels)


@pytest.mark.parametrize(
    "change", [{"decision": "absent"}, {"decision": "inconclusive"}, {"decision": None}, {"clamped": True}]
)
def test_only_a_level_that_is_present_has_marks(change):
    series = marked(with_levels(marked(planted_series()), **change))
    assert not any(level.waves or level.latencies for level in series.levels)


def test_wave_i_alone_is_not_called_wave_v():
    level = planted_level(
        90, lambda times_ms: 300 * bump(times_ms, 1.6, 0.2), rng=np.random.default_rng(0), noise_nv=10
    )
    (level,) = marked(series_of([level])).levels
    assert [wave.name for wave in level.waves if not wave.ambiguous] == ["I"]


def test_two_like_peaks_are_ambiguous_until_a_louder_level_tells_them_apart():
    def twins(times_ms):
        return response_nv(times_ms, 5.8, early=(0, 0)) + response_nv(times_ms, 9.6, early=(0, 0))

    soft = planted_level(60, twins, rng=np.random.default_rng(0), noise_nv=5)
    soft = soft.model_copy(update={"norms": (LatencyRange(name="V", low_ms=5, high_ms=6.5, status="local"),)})
    (alone,) = marked(series_of([soft])).levels
    assert alone.wave("V").ambiguous
    assert findings(alone)["V"] is None
    _, followed = marked(series_of([*planted_series({70: 5.6}).levels, soft])).levels
    assert not followed.wave("V").ambiguous
    assert followed.wave("V").latency_ms == pytest.approx(5.8, abs=0.1)


@pytest.mark.parametrize(("low_ms", "finding"), [(4.0, "late"), (5.2, "normal"), (7.0, "early")])
def test_a_norm_judges_a_mark_and_does_not_move_it(low_ms, finding):
    series = planted_series({80: 5.6})
    norms = (LatencyRange(name="V", low_ms=low_ms, high_ms=low_ms + 1, status="local"),)
    (level,) = marked(with_levels(series, norms=norms)).levels
    assert level.waves == marked(series).levels[0].waves
    assert findings(level)["V"] == finding
    assert findings(level)["I"] is None


def test_any_trace_is_marked_in_order_and_inside_itself():
    rng = np.random.default_rng(0)
    for _ in range(80):
        n_samples = int(rng.choice([1, 4, 9, 60, 130, 300]))
        a_nv, b_nv = rng.choice([0, 50, 1e5]) * (rng.normal(size=n_samples).cumsum() + rng.normal(size=(2, n_samples)))
        traces = Traces(first_ms=rng.choice([-5, 0, 6]), step_ms=rng.choice([0.02, 0.125]), a_nv=a_nv, b_nv=b_nv)
        sound = {"carrier": str(rng.choice(["burst", "chirp"])), "frequency_hz": rng.choice([None, 250, 8000])}
        (level,) = marked(with_levels(planted_series({80: 5.6}, series=sound), traces=traces)).levels
        marks_ms = [wave.latency_ms for wave in level.waves]
        assert marks_ms == sorted(marks_ms)
        assert all(traces.first_ms <= mark_ms <= traces.times_ms[-1] for mark_ms in marks_ms)


def test_a_correction_changes_one_mark_and_what_rests_on_it_and_is_kept():
    before = marked(planted_series())
    after = corrected(before, 80, "V", 6.0)
    wave = after.levels[0].wave("V")
    assert (wave.latency_ms, wave.marked_by) == (6.0, "operator")
    assert wave.amplitude_nv < before.levels[0].wave("V").amplitude_nv
    assert latencies(after.levels[0])["I-V"] == pytest.approx(6.0 - latencies(before.levels[0])["I"])
    assert after.levels[1:] == before.levels[1:]
    assert marked(after).levels[0].wave("V") == wave
    assert list(latencies(corrected(after, 80, "III", None).levels[0])) == ["I", "V", "I-V"]


@pytest.mark.parametrize(
    ("level_db", "wave", "latency_ms", "message"),
    [
        (80, "V", 40, "outside the trace"),
        (80, "I", -0.5, "outside the trace"),
        (80, "V", float("nan"), "outside the trace"),
        (80, "V", 3.0, "after wave III"),
        (80, "I", 4.0, "before wave III"),
        (75, "V", 6, "Choose from: 80, 60, 40, 20, 10"),
        (10, "V", 8, "that level is absent"),
        (80, "IV", 5, "no wave 'IV'"),
    ],
)
def test_an_impossible_correction_is_refused(level_db, wave, latency_ms, message):
    series = series_of([*planted_series(CLICK_MS).levels, planted_level(10, None, rng=np.random.default_rng(0))])
    with pytest.raises(InputError, match=message):
        corrected(marked(series), level_db, wave, latency_ms)


def norm(level_db, ranges_ms, **keys):
    usual = {"ages": ["adult"], "carrier": "click", "rates_hz": [8, 30], "status": "one source", "source": "A test."}
    return LatencyNorm(level_db=level_db, ranges_ms=ranges_ms, **(usual | keys))


NORMS = [
    norm(80, {"I": [1, 2], "V": [5, 6]}, status="unconfirmed"),
    norm(60, {"V": [5.4, 6.8]}),
    norm(80, {"V": [6, 7.5]}, ages=["infant"], under_months=1),
]


def ranges(level_db, age_group="adult", age_months=None, **sound):
    found = ranges_for(
        NORMS, age_group=age_group, age_months=age_months, series=series_of([], **sound), level_db=level_db
    )
    return {normal.name: (normal.low_ms, normal.high_ms, normal.status) for normal in found}


def test_norms_are_interpolated_with_the_weaker_status_and_never_extrapolated():
    assert ranges(75) == {"V": (5.1, 6.2, "unconfirmed")}
    assert ranges(60) == {"V": (5.4, 6.8, "one source")}
    assert set(ranges(80)) == {"I", "V"}
    assert ranges(81) == ranges(59) == {}


def test_a_newborns_norm_is_not_an_older_babys():
    assert ranges(80, "infant", 0.2) == {"V": (6, 7.5, "one source")}
    assert ranges(80, "infant", 10) == ranges(80, "infant") == ranges(80, "child", 60) == {}


@pytest.mark.parametrize(
    "sound",
    [
        {"carrier": "chirp"},
        {"frequency_hz": 500},
        {"unit": "dB peSPL"},
        {"conduction": "bone"},
        {"rate_hz": 90},
        {"rate_hz": None},
    ],
)
def test_no_norm_holds_for_another_sound(sound):
    assert ranges(80, **sound) == {}


def test_a_range_that_runs_backwards_is_refused():
    with pytest.raises(ValidationError, match="shorter latency first"):
        norm(80, {"V": [6, 5]})
