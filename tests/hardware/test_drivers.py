import numpy as np
import pytest

from assr_rig.errors import RigError
from assr_rig.hardware.frame_clock import FrameClock
from assr_rig.hardware.lsl import load_pylsl
from assr_rig.hardware.playout import Playout
from assr_rig.hardware.portaudio import find_device


def test_a_device_is_matched_by_its_whole_name_and_host_api():  # sounddevice#427
    names = [("USB Audio 2", "MME"), ("USB Audio", "ASIO"), ("USB Audio", "MME")]
    devices = [
        {"index": n, "name": name, "host_api": api, "max_output_channels": 2} for n, (name, api) in enumerate(names)
    ]
    assert find_device(devices, "USB Audio", "MME", direction="output", n_channels=2) == 2
    with pytest.raises(RigError, match="no sound output 'USB Audio' on MME"):
        find_device(devices[:2], "USB Audio", "MME", direction="output", n_channels=2)


def test_a_queue_that_runs_dry_fades_keeps_count_and_reports():
    playout, out = Playout(100), np.zeros((8, 100, 1), np.float32)
    playout.put(0, np.ones((300, 1), np.float32))
    for block in out[:5]:
        playout.fill(block)
    playout.put(300, np.ones((900, 1), np.float32))
    for block in out[5:]:
        playout.fill(block)
    assert np.abs(np.diff(out.ravel())).max() < 0.02
    assert list(playout.gap_frames) == [200, 300, 400, 500]
    assert out[7].min() == 1


@pytest.mark.parametrize("lead_s", [0.0, -1234.0, 1.7e9])
def test_unusable_dac_times_fall_back_on_the_callbacks(lead_s):  # portaudio#530 and #531
    clock = FrameClock(48_000, 960)
    for n in range(50):
        clock.note(960 * n, 10 + 0.02 * n + 0.02 * (n % 2), lead_s, 0.1)
    assert clock.guessing
    assert clock.time_of(48_000) == pytest.approx(11.1)


def test_a_missing_lsl_configuration_is_refused_before_any_search(monkeypatch, tmp_path):
    monkeypatch.setenv("LSLAPICFG", str(tmp_path / "gone.cfg"))
    with pytest.raises(RigError, match="does not exist"):
        load_pylsl()
