"""Opens a real rig."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager

from assr_rig.calibration.gate import Gate
from assr_rig.hardware.amplifier import LslAmplifier
from assr_rig.hardware.ports import Devices
from assr_rig.hardware.rig import Rig
from assr_rig.hardware.sound_card import SoundCard
from assr_rig.hardware.trigger_box import TriggerBox

_POLL_S = 0.03


@contextmanager
def open_real_devices(rig: Rig, gate: Gate, rows_of: Callable[[Sequence[str]], Sequence[int]]) -> Iterator[Devices]:
    with ExitStack() as stack:
        audio = stack.enter_context(closing(SoundCard(rig.audio, gate)))
        eeg = stack.enter_context(closing(LslAmplifier(rig.eeg, rows_of)))
        triggers = None
        if rig.triggers and rig.sync == "triggers":
            box = TriggerBox(rig.triggers, audio.clock, eeg_rate_hz=eeg.info.sample_rate_hz)
            triggers = stack.enter_context(closing(box))
        stack.callback(audio.silence)  # first of all on the way out, whatever the reason
        yield Devices(audio, triggers, eeg, lambda: time.sleep(_POLL_S))
