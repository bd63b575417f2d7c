"""Level series from other systems: the real one, and planted ones saved in many ways."""

import numpy as np
import pytest

from assr_rig import api
from assr_rig.audiometry.abr.replicates import ReplicateRule, decided
from assr_rig.errors import InputError
from assr_rig.recordings.level_series import read_level_file
from tests.support.planted_artefacts import ARTEFACTS, judged_artefact
from tests.support.planted_series import coloured_noise, planted_level, planted_series, response_nv, series_of
from tests.support.tools import cli, cli_json

TIMES_MS = np.arange(-1, 18, 0.1)
V_MS = {60: 5.9, 40: 6.6, 20: 7.6}


def columns_of(v_ms=V_MS, silent=(-10,), noise_nv=12):
    rng = np.random.default_rng(0)
    columns = {"time_ms": TIMES_MS}
    for level_db in [*v_ms, *silent]:
        buffers_nv = noise_nv * coloured_noise(rng, len(TIMES_MS), 10_000)
        if level_db in v_ms:
            buffers_nv += response_nv(TIMES_MS, v_ms[level_db])
        columns[f"a_{level_db}db_uv"], columns[f"b_{level_db}db_uv"] = buffers_nv / 1000
    return columns


def saved(folder, columns, delimiter=",", point="."):
    cells = [
        [f"{value:.9g}".replace(".", point).replace("nan", "") for value in row]
        for row in np.transpose([*columns.values()])
    ]
    path = folder / "series.csv"
    path.write_text("\n".join(delimiter.join(row) for row in [list(columns), *cells]), encoding="utf-8")
    return path


def judged(folder, columns, **settings):
    (series,) = api.abr_series(saved(folder, columns), **settings)["abr_series"]
    return series


def decisions(series):
    return {level["level_db"]: level["decision"] for level in series["levels"]}


def v_latencies(series):
    waves = [(level["level_db"], wave) for level in series["levels"] for wave in level.get("waves", ())]
    return {level_db: wave["latency_ms"] for level_db, wave in waves if wave["name"] == "V"}


def test_the_real_series_has_its_published_waves_and_threshold(shared):
    (series,) = cli_json("abr", shared / "data/abr/click-series.csv")["abr_series"]
    assert [v_latencies(series)[level_db] for level_db in (60, 40, 20)] == pytest.approx([6.0, 6.75, 7.8], abs=0.2)
    assert {decisions(series)[level_db] for level_db in range(15, 65, 5)} == {"present"}
    assert "present" not in (decisions(series)[5], decisions(series)[0])
    assert series["lowest_present_db"] in (10, 15)
    assert series["unit"] == "dB dial"
    assert "cautions" not in series
    assert not any("finding" in latency for level in series["levels"] for latency in level.get("latencies", ()))


def test_the_command_prints_the_threshold_and_saves_the_stack(tmp_path):
    printed = cli("abr", saved(tmp_path, columns_of({60: 5.9, 50: 6.3}, (40,))), "--out", tmp_path / "out").stdout
    assert "measured 50 dB dial" in printed
    assert {"abr.csv", "abr-waveforms.png", "abr-waves.svg"} <= {path.name for path in (tmp_path / "out").iterdir()}


@pytest.mark.parametrize(
    ("time_heading", "per_ms", "heading", "per_uv"),
    [
        ("Time (s)", 1e-3, "{level} dB {BUFFER} (nV)", 1e3),
        ("t", 1e3, "{buffer}{level}dB [µV]", 1),
        ("Latency [ms]", 1, "Buffer {number}: {level} dB (mV)", 1e-3),
        ("time", 1, "{buffer}_{level}_v", 1e-6),
    ],
)
def test_other_spellings_units_and_orders_read_the_same(tmp_path, time_heading, per_ms, heading, per_uv):
    columns = columns_of(silent=(0,))
    expected = {level.level_db: level.traces for level in read_level_file(saved(tmp_path, columns)).levels}
    other = {}
    for name, values in reversed(list(columns.items())[1:]):
        words = {"level": name[2:-5], "buffer": name[0], "BUFFER": name[0].upper(), "number": " ab".index(name[0])}
        other[heading.format(**words)] = per_uv * values[::-1]
    contents = read_level_file(saved(tmp_path, other | {time_heading: per_ms * TIMES_MS[::-1]}, ";", ","))
    assert not contents.warnings
    assert {level.level_db for level in contents.levels} == set(expected)
    for level in contents.levels:
        assert level.traces.times_ms == pytest.approx(TIMES_MS)
        assert level.traces.a_nv == pytest.approx(expected[level.level_db].a_nv, abs=0.01)


@pytest.mark.parametrize(
    ("name", "level_db"), [("_-10db", -10), ("_m10db", -10), (" −10 dB", -10), ("-10db", 10), ("_2.5db", 2.5)]
)
def test_a_levels_sign_and_decimals_are_read(tmp_path, name, level_db):
    _, a_uv, b_uv = columns_of({}).values()
    path = saved(tmp_path, {"time_ms": TIMES_MS, f"a{name}_uv": a_uv, f"b{name}_uv": b_uv})
    assert [level.level_db for level in read_level_file(path).levels] == [level_db]


def test_two_ears_are_two_series(tmp_path):
    right = {name.replace("db", "db_nhl_right"): values for name, values in columns_of(silent=(0,)).items()}
    left = {name.replace("db", "db_nhl_left"): values for name, values in columns_of({}, (90,)).items()}
    found = api.abr_series(saved(tmp_path, right | left))["abr_series"]
    assert [(series["ear"], series["unit"], series["status"]) for series in found] == [
        ("right", "dB nHL", "measured"),
        ("left", "dB nHL", "no response"),
    ]


def test_an_upside_down_series_is_turned_over_and_says_so(tmp_path):
    columns = {name: values if name == "time_ms" else -values for name, values in columns_of().items()}
    series = judged(tmp_path, columns)
    assert v_latencies(series) == pytest.approx(V_MS, abs=0.1)
    assert "upside down" in series["cautions"][0]
    assert "cautions" not in judged(tmp_path, columns, vertex="down")
    assert v_latencies(judged(tmp_path, columns, vertex="up")) != pytest.approx(V_MS, abs=0.3)


def test_the_earphones_delay_is_taken_off(tmp_path):
    assert v_latencies(judged(tmp_path, columns_of(), delay_ms=0.9))[40] == pytest.approx(6.6 - 0.9, abs=0.1)


def test_flawed_levels_are_inconclusive_and_a_missing_cell_is_bridged(tmp_path):
    columns = columns_of(silent=(10, 5, 0, -5))
    columns["a_60db_uv"][70] = np.nan
    columns["a_40db_uv"][60:80] = np.nan
    columns["b_10db_uv"] = columns["a_10db_uv"]
    columns["a_5db_uv"][:] = 0
    del columns["b_0db_uv"]
    columns["a_-5db_uv"] *= 10
    results = api.abr_series(saved(tmp_path, columns))
    assert decisions(results["abr_series"][0]) == {60: "present", 20: "present"} | dict.fromkeys(
        (40, 10, 5, 0, -5), "inconclusive"
    )
    assert results["abr_series"][0]["status"] == "at most"
    assert "at 60 dB, 1 missing sample" in results["warnings"][0]


def test_a_wave_that_stays_put_as_level_falls_gives_no_measured_threshold(tmp_path):
    series = judged(tmp_path, columns_of(dict.fromkeys(V_MS, 6.0), noise_nv=5))
    assert series["status"] == "provisional"
    assert "artefact" in series["cautions"][0]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("kind", ARTEFACTS)
def test_an_artefact_gives_a_deaf_ear_no_threshold(kind, seed):
    series = judged_artefact(kind, np.random.default_rng(seed))
    assert any(level.decision == "present" for level in series.levels)
    assert (series.status, series.artefact_possible) == ("provisional", True)


def test_one_level_alone_is_no_threshold_and_two_can_be(tmp_path):
    assert judged(tmp_path, columns_of({60: 5.9}))["status"] == "provisional"
    assert judged(tmp_path, columns_of({60: 5.9, 50: 6.3}, silent=(40,)))["status"] == "measured"


def test_a_trace_too_short_for_a_late_wave_is_never_absent(tmp_path):
    short = {name: values[TIMES_MS < 10.5] for name, values in columns_of().items()}
    assert decisions(judged(tmp_path, short)) == {60: "present", 40: "present", 20: "present", -10: "inconclusive"}


def test_a_late_wave_v_is_not_taken_for_muscle(shared):
    (series,) = api.abr_series(shared / "data" / "abr" / "click-series.csv", delay_ms=-4)["abr_series"]
    assert [v_latencies(series)[level_db] for level_db in (60, 40)] == pytest.approx([10.0, 10.75], abs=0.2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda columns: {name.removesuffix("_uv"): values for name, values in columns.items()}, "give --unit"),
        (lambda columns: dict(list(columns.items())[1:]), "no column is the time"),
        (lambda columns: {name: values for name, values in columns.items() if name[0] != "b"}, "no level has two"),
        (lambda columns: columns | {"A 60 dB uV": TIMES_MS}, "two columns are the buffer"),
        (lambda columns: columns | {"time_ms": TIMES_MS / 1000}, "Name its unit"),
        (lambda columns: columns | {"time_ms": TIMES_MS * 10}, "4 kHz or more"),
        (lambda columns: columns | {"time_ms": np.geomspace(1, 20, len(TIMES_MS))}, "not evenly spaced"),
        (lambda columns: columns | {"time_ms": np.tile(TIMES_MS[:95], 2)}, "rows with one time"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        api.abr_series(saved(tmp_path, change(columns_of())))


def test_a_bad_option_is_named(tmp_path):
    assert "--alpha 0.5" in cli("abr", saved(tmp_path, columns_of()), "--alpha", "0.5", status=2).stderr


def test_coloured_noise_passes_no_more_often_than_alpha():
    rng = np.random.default_rng(0)
    p = []
    for seed in range(40):
        silent = [planted_level(50 - n, None, rng=rng, sample_rate_hz=8000) for n in range(10)]
        loud = planted_series({60: 5.9}, seed=seed, sample_rate_hz=8000).levels
        p += [level.p for level in decided(series_of([*loud, *silent]), ReplicateRule()).levels[1:]]
    for alpha in (0.01, 0.05):
        assert np.mean(np.array(p) <= alpha) <= alpha + 2.5 * np.sqrt(alpha / len(p))
    assert np.mean(np.array(p) <= 0.3) > 0.1
