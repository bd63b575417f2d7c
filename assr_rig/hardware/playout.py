"""The queue between the gate and the audio callback, which only copies or fades."""

from collections import deque

import numpy as np

from assr_rig.arrays import Array, raised_cosine


class Playout:
    """The last block in the queue is spent fading out, so running dry makes no click and keeps the frame count."""

    def __init__(self, block_frames: int, sync_channel: int | None = None) -> None:
        self._sync_channel = sync_channel
        self._block_frames = block_frames
        self._blocks: deque[tuple[int, Array]] = deque()
        self._fade_in = raised_cosine(np.arange(block_frames) / block_frames).astype(np.float32)[:, None]
        self._fade_out = self._fade_in[::-1].copy()
        self.frame = 0
        self.muted = self._was_muted = False
        self.audible = True
        self.gap_frames: deque[int] = deque()
        """The first frame of each block that was not played whole."""

    def put(self, first_frame: int, samples: Array) -> None:
        for at in range(0, len(samples), self._block_frames):
            self._blocks.append((first_frame + at, samples[at : at + self._block_frames]))

    def fill(self, out: Array) -> None:
        frame, blocks = self.frame, self._blocks
        self.frame += self._block_frames
        while blocks and blocks[0][0] < frame:
            blocks.popleft()
        block = blocks.popleft()[1] if blocks else None
        was_audible, self.audible = self.audible, block is not None and bool(blocks) and not self.muted
        if block is None or not (was_audible or self.audible):
            out.fill(0)
        elif was_audible and self.audible:
            out[:] = block
            return
        else:
            np.multiply(block, self._fade_in if self.audible else self._fade_out, out=out)
        if self._sync_channel and block is not None:  # the clocks stay matched through a pause
            out[:, self._sync_channel - 1] = block[:, self._sync_channel - 1]
        if not self.muted and not self._was_muted:
            self.gap_frames.append(frame)
        self._was_muted = self.muted
