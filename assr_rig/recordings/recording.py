"""A recording as the analyses see it, whatever file it came from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from assr_rig.arrays import Array
from assr_rig.errors import InputError

Markers = list[tuple[int, str]]
"""(sample, code) pairs."""
SHORTEST_S = 8.0


def too_short(name: str, duration_s: float) -> InputError:
    return InputError(
        f"{name}: {duration_s:.3g} s is too short to measure the noise. Give a recording of at least {SHORTEST_S:g} s."
    )


@dataclass(frozen=True)
class Recording:
    name: str
    sample_rate_hz: float
    n_samples: int
    labels: tuple[str, ...]
    """The channels that hold a voltage."""
    eeg_labels: tuple[str, ...]
    """Those of them that are tested when the user names none."""
    read_uv: Callable[[Sequence[int], int, int], Array]
    """(rows of `labels`, start, stop) to (n_rows, n_samples) in µV."""
    read_markers: Callable[[], Markers] = list
    warnings: tuple[str, ...] = ()
    reference_labels: tuple[str, ...] = ()
    """Sensors that see only the surroundings."""
    positions: Mapping[str, Array] = field(default_factory=dict)
    """From the middle of the head."""
    magnetic: bool = False
    """Then pT stand for µV."""
    first_time_s: float = 0.0
    n_breaks: int = 0
    """Places where samples are missing, so that the phase does not carry on."""

    @property
    def is_average(self) -> bool:
        """Its time column starts before an onset."""
        return self.first_time_s < 0 and self.duration_s < 20

    @property
    def duration_s(self) -> float:
        return self.n_samples / self.sample_rate_hz


def array_recording(samples_uv: Array, sample_rate_hz: float, *, name: str = "array") -> Recording:
    """(n_channels, n_samples) as a recording whose channels are `1`, `2`, ..."""
    labels = tuple(str(n + 1) for n in range(len(samples_uv)))
    return Recording(
        name,
        sample_rate_hz,
        samples_uv.shape[1],
        labels,
        labels,
        lambda rows, start, stop: samples_uv[list(rows), start:stop],
    )
