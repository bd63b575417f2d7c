"""How the rig behaved while it recorded."""

from assr_rig.results.base import Result

NO_EEG = "none"
"""The source of sync in a task that records no EEG."""


class ClockStatus(Result):
    source: str
    drift_ppm: float | None = None
    jitter_ms: float | None = None
    """Both are known once the sound's clock and the EEG's are locked."""
    delay_ms: float | None = None

    @property
    def has_eeg(self) -> bool:
        return self.source != NO_EEG


class LoggedFault(Result):
    at_s: float
    """From the start of the recording."""
    message: str


class DosePercent(Result):
    """Of each ear's daily noise dose."""

    left: float = 0.0
    right: float = 0.0


class Electrode(Result):
    label: str
    noise_nv: float
    """Near the rates, after a minute of averaging."""
    hum_uv: float
    state: str
    advice: str

    @property
    def good(self) -> bool:
        return self.state == "good"
