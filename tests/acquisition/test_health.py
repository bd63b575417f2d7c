"""Troubles, the fault log and the watch on the electrodes."""

import numpy as np

from assr_rig.acquisition.electrode_watch import ElectrodeWatch
from assr_rig.acquisition.fault_log import FaultLog
from assr_rig.acquisition.health import Health
from assr_rig.detection.montage import make_montage
from assr_rig.detection.quality import Flaw

MONTAGE = make_montage(["Cz-M1"], ["Cz", "M1"])


def watch_blocks(rms_uv, flaws=(0, 0)):
    watch = ElectrodeWatch()
    return [watch.new_faults(MONTAGE, np.array(flaws), np.array([float(value)])) for value in rms_uv]


def test_the_oldest_trouble_is_shown_and_only_the_first_is_logged():
    health = Health()
    health.set("port", "The port failed.", 3.0)
    health.set("port", "It is still out.", 4.0)
    health.set("sync", "No triggers.", 5.0)
    assert (health.trouble, health.troubled_for_s(9.0)) == ("The port failed.", 6.0)
    health.set("port", None, 9.0)
    assert (health.trouble, health.troubled_for_s(9.0)) == ("No triggers.", 4.0)
    health.wait_again(9.0)
    assert health.troubled_for_s(10.0) == 1.0
    assert health.unmarked == ["The port failed."]


def test_new_devices_clear_the_troubles_and_keep_the_log():
    health = Health()
    health.set("port", "The port failed.", 3.0)
    health.begin()
    assert (health.trouble, health.warnings()) == (None, ["At 3 s: The port failed."])


def test_a_fault_that_repeats_is_logged_every_ten_seconds():
    log = FaultLog()
    for now_s in range(2, 30):
        log.add("It slipped.", now_s)
    assert [fault.at_s for fault in log.faults] == [2, 12, 22]
    assert log.warnings() == ["At 2 s and 2 more time(s): It slipped."]


def test_a_full_log_counts_what_it_leaves_out():
    log = FaultLog()
    for index in range(503):
        log.add(f"Fault {index}.", index)
    assert (len(log.faults), log.warnings()[-1]) == (500, "3 later faults are not listed.")


def test_a_channel_that_stays_loud_is_told_once_and_a_twitch_never():
    news = watch_blocks([10, 10, 500, 10, 500, 500, 500, 500])
    assert [index for index, faults in enumerate(news) if faults] == [5]
    assert "Cz-M1 is suddenly far larger" in news[5][0]


def test_a_channel_that_was_always_large_or_is_still_small_is_not_suspect():
    assert not any(watch_blocks([500] * 6))
    assert not any(watch_blocks([2, 2, 90, 90, 90]))


def test_a_flawed_electrode_is_named_in_place_of_its_loud_channel():
    news = watch_blocks([10, 500, 500, 500], flaws=(0, Flaw.FLAT | Flaw.MISSING))
    assert news == [["The electrode M1 sends no numbers. Check its lead, and reseat it."], [], [], []]
