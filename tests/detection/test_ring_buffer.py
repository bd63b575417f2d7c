import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assr_rig.detection.ring_buffer import Cursor, OverrunError, RingBuffer


@given(st.integers(1, 50), st.lists(st.integers(0, 120), max_size=20))
def test_samples_keep_their_numbers(capacity, sizes):
    ring = RingBuffer(1, capacity)
    for size in sizes:
        ring.write(np.arange(ring.stop, ring.stop + size)[None])
        assert ring.read(ring.start, ring.stop)[0].tolist() == list(range(max(ring.stop - capacity, 0), ring.stop))


def test_readers_are_independent_and_an_overrun_is_never_silent():
    ring = RingBuffer(1, 10)
    quick, slow = Cursor(ring), Cursor(ring)
    ring.write(np.arange(8)[None])
    assert quick.read(8)[0, -1] == 7
    assert slow.n_unread == 8
    ring.write(np.arange(8, 16)[None])
    assert quick.read(8)[0, 0] == 8
    with pytest.raises(OverrunError, match="sample 0 is gone"):
        slow.read(1)
    with pytest.raises(IndexError):
        quick.read(1)
