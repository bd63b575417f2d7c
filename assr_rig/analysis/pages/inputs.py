"""What a page is written from."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from assr_rig.analysis.sweeps.design import TrialDesign
from assr_rig.calibration.record import Calibration
from assr_rig.calibration.routing import Routing
from assr_rig.hardware.ports import EegInfo
from assr_rig.hardware.rig import Rig
from assr_rig.protocol.model import Protocol
from assr_rig.results.patient import Patient
from assr_rig.results.plugins import PluginParts
from assr_rig.results.session import SessionResults
from assr_rig.results.table import Row, Table


@dataclass(frozen=True)
class Study:
    """A protocol, with what only its paradigm can say of it."""

    protocol: Protocol
    procedure: str = ""
    """Sentences on how its sounds are presented, and on what is done with them meanwhile."""
    design: TrialDesign | None = None
    seeks_levels: bool = False
    """Its levels are only where a search begins."""


@dataclass(frozen=True)
class Setup:
    """The rig as it was in one session."""

    rig: Rig
    routing: Routing
    calibration: Calibration
    """Of the transducer that played the tested stimuli."""
    eeg: EegInfo
    delay_s: float
    """By which onsets were corrected."""
    version: str
    """Of the software that recorded it."""
    mains_hz: float | None = None
    """Whose hum was removed: 0 where there was none to remove. With `None`, the rig's own is taken, if it has one."""
    plugins: Sequence[PluginParts] = ()


@dataclass(frozen=True)
class SessionPage:
    study: Study
    setup: Setup
    patient: Patient
    """Only the ID is shown. The name and the date of birth are masked wherever a warning holds them."""
    started_at: datetime
    results: SessionResults
    """With the analyses' warnings."""
    tables: Sequence[Table]
    exclusions: Sequence[Row] = ()
    """With the columns analysis, condition, n_played, n_used and n_left_out."""


@dataclass(frozen=True)
class RecordingPage:
    """Someone else's recording, or a session that is analysed with another protocol than it was recorded with."""

    study: Study
    file: str
    sample_rate_hz: float
    """0 for a session with no EEG."""
    tables: Sequence[Table]
    exclusions: Sequence[Row] = ()
    warnings: Sequence[str] = ()
    delay_s: float = 0.0
    """By which the markers were moved."""
    mains_hz: float | None = None
    """Whose hum was removed: 0 where there was none to remove, and `None` where that is not known."""
    simulated: bool = False


@dataclass(frozen=True)
class GroupSection:
    """The sessions of one protocol."""

    study: Study
    """As the first of them was recorded."""
    subfolder: str
    """Of the group's folder. It holds the tables' files."""
    subjects: Sequence[str]
    setups: Sequence[Setup]
    """One for each session. Those that are alike are described once."""
    tables: Sequence[Table]
    """The means and the statistics."""
    pooled: Sequence[Table] = ()
    """Every subject's rows, which are only linked."""
    exclusions: Sequence[Row] = ()
    """As a session's, with a subject."""
    reanalysed_as: Study | None = None
    """The protocol whose analyses and statistics took the place of the sessions' own."""
    protocols_differ: bool = False
    """Some session was recorded with another protocol of the same name."""
    means_method: str = "Each subject's repeats were averaged first, so that every subject counts once in a mean."
    """How the means and their intervals were found."""


@dataclass(frozen=True)
class GroupPage:
    sections: Sequence[GroupSection]
    missing: Sequence[Row] = ()
    """With the columns protocol, table, subject and measure, the cell's keys, and perhaps reason."""
    warnings: Sequence[str] = ()
