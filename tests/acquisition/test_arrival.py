"""The watch on when EEG and anchors arrive, and how fast."""

from assr_rig.acquisition.arrival import ArrivalWatch


def test_the_first_eeg_is_waited_for_longer_than_the_next():
    watch = ArrivalWatch(1000)
    assert [watch.eeg_is_overdue(now_s) for now_s in (4.9, 5.1)] == [False, True]
    watch.note_chunk(30, 0.0, now_s=6.0, locked=False)
    assert [watch.eeg_is_overdue(now_s) for now_s in (7.3, 7.5)] == [False, True]


def test_long_chunks_are_not_taken_for_silence():
    watch = ArrivalWatch(1000)
    watch.note_chunk(2000, 0.0, now_s=2.0, locked=False)
    assert [watch.eeg_is_overdue(now_s) for now_s in (5.9, 6.1)] == [False, True]


def test_anchors_are_missed_by_the_eeg_that_came_without_them():
    watch = ArrivalWatch(1000)
    watch.note_chunk(30, 0.0, now_s=0.0, locked=False)
    assert watch.lock_is_overdue(6.0)
    watch.note_anchor()
    assert [watch.lock_is_overdue(now_s) for now_s in (14.0, 16.0)] == [False, True]
    watch.note_chunk(1300, 0.0, now_s=0.0, locked=True)
    assert not watch.anchor_is_overdue()
    watch.note_chunk(200, 0.0, now_s=0.0, locked=True)
    assert watch.anchor_is_overdue()


def test_the_true_rate_is_measured_past_an_opening_backlog():
    watch = ArrivalWatch(1000)
    for index in range(100):
        watch.note_chunk(48, 700 + max(0.05 * index, 1.0), now_s=0.0, locked=False)
    assert "declares 1000 Hz, but about 960 samples" in watch.rate_complaint(0.02)
    assert watch.rate_complaint(0.05) is None
