"""The live detector run over a recording that has no clock but its own."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from assr_rig.arrays import Array
from assr_rig.detection.average import margin
from assr_rig.detection.detector import Detector, n_epochs_in
from assr_rig.detection.front_end import FrontEnd
from assr_rig.detection.montage import Montage
from assr_rig.detection.response import Response
from assr_rig.detection.settings import DetectionSettings
from assr_rig.recordings.recording import SHORTEST_S, Recording, too_short

_CHUNK_S = 4.0
_MAINS_SEARCH_S = 60.0


@dataclass(frozen=True)
class Findings:
    responses: list[Response]
    test_time_s: float
    mains_hz: float | None


@dataclass(frozen=True)
class CleanRecording:
    """A recording, and how to read it through the front end."""

    recording: Recording
    montage: Montage
    rates_hz: Sequence[float]
    mains_hz: float | None
    on_progress: Callable[[float], None] = lambda share: None

    def front_end(self, harmonics: int = 1) -> FrontEnd:
        if self.recording.duration_s < SHORTEST_S:
            raise too_short(self.recording.name, self.recording.duration_s)
        mains_hz = find_mains(self.recording, self.montage) if self.mains_hz is None else self.mains_hz
        span_hz = [min(self.rates_hz), harmonics * max(self.rates_hz)]
        return FrontEnd(self.montage, self.recording.sample_rate_hz, frequencies_hz=span_hz, mains_hz=mains_hz)

    def feed(self, front_end: FrontEnd) -> Iterator[None]:
        """Yields each time `front_end` may hold more clean EEG."""
        for done, chunk in _chunks(self.recording, self.montage, self.recording.n_samples):
            front_end.push(chunk)
            self.on_progress(done)
            yield
        front_end.flush()
        yield


def _chunks(recording: Recording, montage: Montage, n_samples: int) -> Iterator[tuple[float, Array]]:
    step = round(_CHUNK_S * recording.sample_rate_hz)
    for start in range(0, n_samples, step):
        stop = min(start + step, n_samples)
        yield stop / n_samples, recording.read_uv(montage.rows, start, stop)


def find_mains(recording: Recording, montage: Montage) -> float | None:
    """Looked for ahead of time, so that weak hum is removed from the first epoch on."""
    scout = FrontEnd(montage, recording.sample_rate_hz, frequencies_hz=[40.0], mains_hz=None)
    for _, chunk in _chunks(
        recording, montage, min(recording.n_samples, int(_MAINS_SEARCH_S * recording.sample_rate_hz))
    ):
        scout.push(chunk)
        if scout.mains_hz:
            break
    return scout.mains_hz


def detect_steady(source: CleanRecording, settings: DetectionSettings) -> Findings:
    """Tests the whole recording, which takes the place of `settings.max_s`. Phases refer to its first sample."""
    front_end = source.front_end(settings.harmonics)
    n_samples = round(front_end.sample_rate_hz)
    epoch_s = n_samples / front_end.sample_rate_hz
    detector = Detector(
        source.rates_hz,
        source.montage.channels,
        settings.model_copy(update={"max_s": source.recording.duration_s}),
        epoch_s=epoch_s,
        n_epoch_samples=n_samples,
        top_hz=front_end.top_hz,
        mains_hz=front_end.mains_hz,
    )
    for _ in source.feed(front_end):
        while detector.n_epochs < n_epochs_in(source.recording.duration_s, epoch_s):
            start = detector.n_epochs * n_samples - margin(n_samples)
            stop = start + n_samples + 2 * margin(n_samples)
            if stop > front_end.clean.stop:
                break
            detector.add(front_end.clean.read(start, stop), front_end.flaws(start, stop))
    responses = detector.responses(final=True)
    return Findings(responses, max(response.decided_at_s or 0.0 for response in responses), front_end.mains_hz)
