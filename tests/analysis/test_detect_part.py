"""`detect` on a part of a recording, and on a response that fades."""

import numpy as np
import pytest

from assr_rig import api
from tests.support.tools import cli, cli_json
from tests.support.xdf import write_xdf

RATE_HZ = 250


def eeg_uv(duration_s, on_s, size_uv):
    times_s = np.arange(duration_s * RATE_HZ) / RATE_HZ
    sounding = (times_s >= on_s[0]) & (times_s < on_s[1])
    return np.random.default_rng(3).normal(0, 0.6, times_s.size) + size_uv * sounding * np.cos(2 * np.pi * 40 * times_s)


def write(folder, samples_uv):
    codes = np.arange(samples_uv.size) % RATE_HZ == 0
    np.savetxt(folder / "eeg.csv", np.c_[samples_uv, codes], "%.4f", ",", header="Cz,Marker", comments="")
    return ["detect", folder / "eeg.csv", "--rate", 40, "--sample-rate-hz", RATE_HZ, "--unit", "uV"]


@pytest.fixture
def second_half(tmp_path):
    return write(tmp_path, eeg_uv(120, (60, 120), 0.5))


@pytest.mark.parametrize("marked", [[], ["--event", 1, "--window", 0, 1, "--phase", "locked"]])
def test_only_the_part_is_tested(second_half, marked):
    before = cli_json(*second_half, *marked, "--end-s", 60, "--smallest-response-nv", 60)
    during = cli_json(*second_half, *marked, "--start-s", 70.5, "--end-s", 100.5)
    assert (before["responses"][0]["decision"], before["end_s"], "start_s" in before) == ("absent", 60, False)
    (found,) = during["responses"]
    assert (found["decision"], found["averaged_s"]) == ("present", 29 if marked else 30)
    assert found["amplitude_nv"] == pytest.approx(500, rel=0.1)
    assert abs(found["phase_deg"]) < 10


def test_a_part_gives_what_its_samples_give_by_themselves():
    samples_uv = eeg_uv(60, (0, 60), 0.1)
    part = api.detect(samples_uv, [40, 43], sample_rate_hz=RATE_HZ, start_s=10.1, end_s=50)
    alone = api.detect(samples_uv[2525:12_500], [40, 43], sample_rate_hz=RATE_HZ)
    assert part == alone | {"start_s": 10.1, "end_s": 50}


def test_a_part_without_the_break_can_be_absent(tmp_path):
    samples_uv = eeg_uv(120, (0, 0), 0)[None]
    stamps_s = np.arange(samples_uv.size) / RATE_HZ
    stamps_s[5000:] += 3
    path = write_xdf(tmp_path / "eeg.xdf", [(stamps_s, samples_uv)], RATE_HZ, ["Cz"])
    decisions = [api.detect(path, [40], start_s=start_s)["responses"][0]["decision"] for start_s in (10, 20)]
    assert decisions == ["inconclusive", "absent"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--start-s", -1], "--start-s -1 is outside the recording. Give 0 to 120 s"),
        (["--start-s", 120], "--start-s 120 is outside"),
        (["--start-s", "nan"], "--start-s nan is outside"),
        (["--end-s", 500], "--end-s 500 is outside"),
        (["--end-s", 0], "--end-s 0 is not after --start-s 0"),
        (["--start-s", 50, "--end-s", 40], "--end-s 40 is not after --start-s 50"),
        (["--start-s", 115], "from 115 to 120 s is too short"),
    ],
)
def test_a_bad_range_is_refused(second_half, flags, message):
    assert f"eeg.csv: {message}" in cli_json(*second_half, *flags, status=2)["errors"][0]


@pytest.mark.parametrize("marked", [[], ["--event", 1, "--window", 0, 1, "--phase", "locked"]])
@pytest.mark.parametrize("lasts", [False, True])
def test_a_present_that_fades_is_shown_as_unconfirmed(tmp_path, marked, lasts):
    samples_uv = eeg_uv(400, (0, 400 if lasts else 30), 0.1)
    if not lasts:  # what follows cancels it
        samples_uv[30 * RATE_HZ :] -= 0.1 * 30 / 370 * np.cos(2 * np.pi * 40 * np.arange(370 * RATE_HZ) / RATE_HZ)
    out = cli(*write(tmp_path, samples_uv), *marked).stdout
    assert " present " in out
    assert ("present (unconfirmed)" in out) == ("40 Hz at Cz is unconfirmed" in out) == (not lasts)
