import numpy as np
import pytest

from assr_rig.errors import RigError
from assr_rig.hardware.frame_clock import FrameClock
from assr_rig.hardware.lsl import load_pylsl
from assr_rig.hardware.playout import Playout
from assr_rig.hardware.portaudio import find_device, list_cards
from tests.support.booth import pulse_server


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


def origins_ms(clock, called_s, dac_s):
    """Both are from when each block of 20 ms was first due. Gives the clock's error after each."""
    found = []
    for n, (called, dac) in enumerate(zip(called_s, dac_s, strict=True)):
        clock.note(960 * n, 10 + 0.02 * n + called, dac - called, 0.1)
        found.append(1000 * (clock.time_of(0) - 10) if clock.ready else np.nan)
    return np.array(found)


N = np.arange(1500)
CALLED_S = -0.12 + 0.02 * (N % 2) + np.random.default_rng(0).exponential(0.003, N.size) * (N % 6 > 1)


def test_a_sound_servers_wandering_dac_times_do_not_move_the_clock():
    clock = FrameClock(48_000, 960, by_pace=True)
    wander_s = np.interp(N, [25, 250, 700], [0, 0.008, 0])
    assert origins_ms(clock, CALLED_S, wander_s)[25:] == pytest.approx(0, abs=0.01)
    assert clock.misjudged_s == pytest.approx(0, abs=1e-4)


def test_a_delay_misjudged_at_the_start_is_held_and_owned_up_to():
    clock = FrameClock(48_000, 960, by_pace=True)
    assert origins_ms(clock, CALLED_S, 0.004 * (N > 50))[25:] == pytest.approx(0, abs=0.01)
    assert clock.misjudged_s == pytest.approx(0.004)


@pytest.mark.parametrize(("called_ms", "dac_ms"), [(35, 35), (-30, 0), (30, 0)], ids=["dropout", "longer", "shorter"])
def test_the_clock_follows_a_dropout_but_not_a_new_buffer_size(called_ms, dac_ms):
    step = (N >= 500) / 1000
    found = origins_ms(FrameClock(48_000, 960, by_pace=True), CALLED_S + called_ms * step, dac_ms * step)
    assert found[25:500] == pytest.approx(0, abs=0.01)
    assert found[513:] == pytest.approx(dac_ms, abs=0.01)


def test_callbacks_with_no_pace_leave_the_dac_times_in_charge():
    called_s = np.random.default_rng(1).uniform(-0.12, -0.04, N.size)
    assert origins_ms(FrameClock(48_000, 960, by_pace=True), called_s, 0 * N)[25:] == pytest.approx(0, abs=0.01)


def test_a_missing_lsl_configuration_is_refused_before_any_search(monkeypatch, tmp_path):
    monkeypatch.setenv("LSLAPICFG", str(tmp_path / "gone.cfg"))
    with pytest.raises(RigError, match="does not exist"):
        load_pylsl()


@pytest.mark.realtime
def test_a_sound_card_that_appears_later_is_found(monkeypatch, tmp_path):
    monkeypatch.setenv("PULSE_SERVER", f"unix:{tmp_path}/none")
    with pulse_server() as variables:
        assert "pulse" not in [card.device for card in list_cards("output")]
        monkeypatch.setenv("PULSE_SERVER", variables["PULSE_SERVER"])
        assert "pulse" in [card.device for card in list_cards("output")]
