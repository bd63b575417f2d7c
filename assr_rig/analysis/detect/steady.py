"""The live detector run over a recording that has no clock but its own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from assr_rig.analysis.detect.channel_choice import slowest_rate_hz
from assr_rig.analysis.detect.shifted_lines import ShiftedLines
from assr_rig.arrays import Array
from assr_rig.detection.average import margin
from assr_rig.detection.detector import Detector, n_epochs_in
from assr_rig.detection.front_end import USABLE_SHARE, FrontEnd
from assr_rig.detection.montage import Montage
from assr_rig.detection.response import Response
from assr_rig.detection.settings import DetectionSettings
from assr_rig.progress import Progress, ignore_progress
from assr_rig.recordings.recording import SHORTEST_S, Recording, too_short

_CHUNK_S = 4.0
"""Read from the recording at a time. A judgement between the cost of each call and the memory that it takes."""
_MAINS_SEARCH_S = 60.0
"""A judgement: hum that does not show in this long is too weak to be worth reading more of the file for."""
_MAINS_SEARCH_RATE_HZ = 40.0
"""A front end needs a rate to be set up for, and the search for hum tests none. This is the commonest."""


@dataclass(frozen=True)
class Detections:
    responses: list[Response]
    test_time_s: float
    """When the last response was decided."""
    mains_hz: float | None
    shifted_lines: ShiftedLines | None = None

    @classmethod
    def of(
        cls, responses: list[Response], mains_hz: float | None, shifted_lines: ShiftedLines | None = None
    ) -> "Detections":
        return cls(responses, max(response.decided_at_s or 0.0 for response in responses), mains_hz, shifted_lines)


@dataclass(frozen=True)
class CleanRecording:
    """A recording, and how to read it through the front end."""

    recording: Recording
    montage: Montage
    rates_hz: Sequence[float]
    mains_hz: float | None
    """`None` has it looked for."""
    on_progress: Progress = ignore_progress

    def front_end(self, harmonics: int = 1) -> FrontEnd:
        if self.recording.duration_s < SHORTEST_S:
            raise too_short(self.recording.name, self.recording.duration_s)
        mains_hz = self.mains_hz
        if mains_hz is None:
            mains_hz = find_mains(self.recording, self.montage)
        span_hz = [min(self.rates_hz), harmonics * max(self.rates_hz)]
        front_end = FrontEnd(self.montage, self.recording.sample_rate_hz, frequencies_hz=span_hz, mains_hz=mains_hz)
        # Above its own range a slow channel has no noise, so anything would stand out from the bins there.
        front_end.top_hz = min(front_end.top_hz, USABLE_SHARE * slowest_rate_hz(self.recording, self.montage))
        return front_end

    def feed(self, front_end: FrontEnd) -> Iterator[None]:
        """Yields each time `front_end` may hold more clean EEG."""
        for share_read, chunk in _chunks(self.recording, self.montage, self.recording.n_samples):
            front_end.push(chunk)
            self.on_progress(share_read)
            yield
        front_end.flush()
        yield


def find_mains(recording: Recording, montage: Montage) -> float | None:
    """Looked for ahead of time, so that weak hum is removed from the first epoch on."""
    front_end = FrontEnd(montage, recording.sample_rate_hz, frequencies_hz=[_MAINS_SEARCH_RATE_HZ], mains_hz=None)
    n_searched = min(recording.n_samples, int(_MAINS_SEARCH_S * recording.sample_rate_hz))
    for _, chunk in _chunks(recording, montage, n_searched):
        front_end.push(chunk)
        if front_end.mains_hz:
            break
    return front_end.mains_hz


def detect_steady(source: CleanRecording, settings: DetectionSettings) -> Detections:
    """Tests the whole recording, which takes the place of `settings.max_s`. Phases refer to its first sample."""
    front_end = source.front_end(settings.harmonics)
    duration_s = source.recording.duration_s
    n_epoch_samples = round(front_end.sample_rate_hz)  # as near to a second as whole samples come
    epoch_s = n_epoch_samples / front_end.sample_rate_hz
    detector = Detector(
        source.rates_hz,
        source.montage.channels,
        settings.model_copy(update={"max_s": duration_s}),
        epoch_s=epoch_s,
        n_epoch_samples=n_epoch_samples,
        top_hz=front_end.top_hz,
        mains_hz=front_end.mains_hz,
    )
    n_epochs = n_epochs_in(duration_s, epoch_s)
    n_margin_samples = margin(n_epoch_samples)
    shifted_lines = ShiftedLines(source.rates_hz, n_epoch_samples, front_end.sample_rate_hz)
    for _ in source.feed(front_end):
        while detector.n_epochs < n_epochs:
            start = detector.n_epochs * n_epoch_samples - n_margin_samples
            stop = start + n_epoch_samples + 2 * n_margin_samples
            if stop > front_end.clean.stop:
                break
            epoch_uv = front_end.clean.read(start, stop)
            accepted = detector.add(epoch_uv, front_end.flaws(start, stop))
            shifted_lines.add(epoch_uv[:, n_margin_samples:-n_margin_samples], accepted)
    return Detections.of(detector.responses(final=True), front_end.mains_hz, shifted_lines)


def _chunks(recording: Recording, montage: Montage, n_samples: int) -> Iterator[tuple[float, Array]]:
    """The first `n_samples` in chunks, each with the share of them that has then been read."""
    n_chunk_samples = round(_CHUNK_S * recording.sample_rate_hz)
    for start in range(0, n_samples, n_chunk_samples):
        stop = min(start + n_chunk_samples, n_samples)
        yield stop / n_samples, recording.read_uv(montage.rows, start, stop)
