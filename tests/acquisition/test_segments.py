import numpy as np
import pytest

from assr_rig.acquisition.segments import Cause, SegmentStart
from assr_rig.acquisition.sync import Sync
from assr_rig.hardware.events import EegBreak, EegChunk
from assr_rig.hardware.ports import EegInfo
from assr_rig.hardware.rig_file import load_rig

RATE_HZ = 1000
CHUNK_SAMPLES = 50


def starts_of(taken, *, counter=False, stamp_steps_s=0.0, restart_at=None):
    """`taken` numbers the samples that arrive, as the amplifier counted them."""
    labels = ("Cz", "Counter" if counter else "M2", "TRIG")
    sync = Sync(load_rig("virtual").rig, EegInfo("amp", RATE_HZ, labels, (1.0, None, None)))
    times_s = taken / RATE_HZ + np.random.default_rng(0).normal(0, 1e-4, taken.size)
    stamps_s = times_s + stamp_steps_s
    found = []
    for first in range(0, taken.size, CHUNK_SAMPLES):
        part = slice(first, first + CHUNK_SAMPLES)
        samples = np.outer([0, 1, 0], taken[part])
        if first == restart_at:
            sync.handle(EegBreak())
        sync.handle(EegChunk(samples, stamps_s[part], 0.0, times_s[part][-1] + 0.01))
        sync.read_back(samples)
        found += sync.new_segments()
    return found


def without(*losses):
    return np.delete(np.arange(9000), np.concatenate([np.arange(first, first + n) for first, n in losses]))


@pytest.mark.parametrize("counter", [False, True])
def test_each_loss_starts_one_segment_at_its_own_sample(counter):
    found = starts_of(without((4021, 40), (4350, 30), (7007, 500)), counter=counter)
    assert [start.sample for start in found] == [4021, 4310, 6937]


@pytest.mark.parametrize("second", [4080, 4100])
def test_two_losses_within_a_chunk_of_each_other_are_two(second):
    assert [start.sample for start in starts_of(without((4021, 40), (second, 30)))] == [4021, second - 40]


def test_a_counter_shows_a_loss_too_small_for_the_stamps():
    assert starts_of(without((4021, 1)), counter=True) == [SegmentStart(4021, Cause.LOST_SAMPLES)]


@pytest.mark.parametrize("step_s", [-2, np.nan])
def test_stamps_that_jump_or_fail_start_one(step_s):
    taken = np.arange(9000)
    assert starts_of(taken, stamp_steps_s=np.where(taken < 4000, 0, step_s)) == [SegmentStart(4000, Cause.STAMP_JUMP)]


def test_a_restart_is_not_counted_again_for_its_stamps():
    assert starts_of(without((4000, 900)), restart_at=4000) == [SegmentStart(4000, Cause.RESTART)]


@pytest.mark.parametrize("restart_at", [None, 0])
def test_an_unbroken_recording_has_none(restart_at):
    assert starts_of(np.arange(9000), counter=True, restart_at=restart_at) == []
