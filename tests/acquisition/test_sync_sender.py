"""What reaches the trigger port."""

from itertools import islice, pairwise
from types import SimpleNamespace

from assr_rig.acquisition.sync_sender import SyncSender
from assr_rig.timing.triggers import sync_schedule

FRAME_RATE_HZ = 48_000
SCHEDULE = list(islice(sync_schedule(FRAME_RATE_HZ), 40))


class Bench:
    def __init__(self, sync="triggers"):
        self.sent = []
        self._audio = SimpleNamespace(frame=0, sample_rate_hz=FRAME_RATE_HZ)
        port = SimpleNamespace(send_at=lambda frame, code: self.sent.append((frame, code)))
        devices = SimpleNamespace(audio=self._audio, triggers=port)
        self.sender = SyncSender(devices, SimpleNamespace(audio=self._audio, sync=sync))

    def play_to(self, time_s):
        self._audio.frame = time_s * FRAME_RATE_HZ
        self.sender.top_up()


def scheduled_before(time_s):
    return [(frame, code) for frame, code in SCHEDULE if frame < time_s * FRAME_RATE_HZ]


def test_a_sync_code_gives_way_to_an_event_on_either_side_of_it():
    bench = Bench()
    expected = scheduled_before(4.9)
    expected[10] = (SCHEDULE[10][0] + 500, 1)
    expected[12] = (SCHEDULE[12][0] - 500, 2)
    bench.sender.mark(*expected[10])
    bench.sender.mark(*expected[12])
    bench.play_to(4)
    assert bench.sent == expected


def test_an_event_marked_too_late_follows_what_has_been_sent():
    bench = Bench()
    last_frame, _ = bench.sent[-1]
    bench.sender.mark(0, 1)
    bench.play_to(1)
    assert (last_frame + 960, 1) in bench.sent
    assert bench.sent == sorted(bench.sent)


def test_forgotten_events_are_not_sent():
    bench = Bench()
    bench.sender.mark(2 * FRAME_RATE_HZ, 1)
    bench.sender.forget()
    bench.play_to(4)
    assert bench.sent == scheduled_before(4.9)


def test_pulses_go_out_three_seconds_early_and_carry_no_events():
    bench = Bench("audio")
    bench.sender.mark(4 * FRAME_RATE_HZ, 1)
    bench.play_to(2)
    assert bench.sent == scheduled_before(5)


def test_the_fastest_tokens_still_leave_the_clock_its_sync_codes():
    bench = Bench()
    events = [(frame, 1) for frame in range(FRAME_RATE_HZ, 7 * FRAME_RATE_HZ, FRAME_RATE_HZ // 20)]
    for event in events:
        bench.sender.mark(*event)
    bench.play_to(7)
    assert [sent for sent in bench.sent if sent[1] == 1] == events
    assert all(later - earlier >= 960 for (earlier, _), (later, _) in pairwise(bench.sent))
    sync_frames = [frame for frame, code in bench.sent if code != 1]
    assert max(later - earlier for earlier, later in pairwise(sync_frames)) < 0.9 * FRAME_RATE_HZ
