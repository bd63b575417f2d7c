"""What a paradigm is to the rest of the product, and the registry that finds it by name."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Generic, TypeVar

from assr_rig.analysis.pages.inputs import Study
from assr_rig.analysis.sweeps.design import TrialDesign
from assr_rig.audiometry.settings import SearchSettings
from assr_rig.calibration.ages import GroupName
from assr_rig.calibration.gate import Gate
from assr_rig.calibration.levels import Voice
from assr_rig.calibration.transducer import Transducer
from assr_rig.files.document import Document
from assr_rig.hardware.events import Event
from assr_rig.paradigms.controller import Controller, SessionContext
from assr_rig.protocol.analyses import AnalysisSettings
from assr_rig.protocol.checks import ConditionCheck, RigFacts
from assr_rig.protocol.model import Condition, Protocol
from assr_rig.registry import Registry
from assr_rig.results.choices import Choices
from assr_rig.schema import Model

CHANGE_OVER_S = 4.0
"""From one presentation to the next, for an expected duration: the filters' lag and the settling time."""
USUAL_RATE_HZ = 40.0
"""Stands in where a protocol has no rate."""

Settings = TypeVar("Settings", bound=Model)
KeyPath = tuple[str | int, ...]


class Paradigm(ABC, Generic[Settings]):
    """A way to run conditions, applied to one protocol. docs/architecture.md says how to add one."""

    name: ClassVar[str]
    """What a protocol gives as its `paradigm`."""
    settings_type: ClassVar[type[Model] | None] = None
    """Of the protocol's section that has the paradigm's name. Every key needs a default."""
    analysis_types: ClassVar[tuple[type[AnalysisSettings], ...]] = ()
    """The analyses that its sessions can feed."""
    condition_keys: ClassVar[frozenset[str]] = frozenset()
    """The keys of a condition that only some paradigms use, and this one does."""
    records_eeg: ClassVar[bool] = True
    tests_hearing: ClassVar[bool] = False
    """Whether its one condition gives thresholds for each ear, which are then all by air or all by bone."""
    screens: ClassVar[bool] = False
    """Whether a protocol's `screening` section gives an outcome."""
    runs_abr: ClassVar[bool] = False
    """Whether it plays jittered pulses, and finds `abr_series`. It then tests no rate."""
    sets_levels: ClassVar[bool] = False
    """Whether the operator can set a level, or have a test repeated."""
    plays_maskers: ClassVar[bool] = False
    """Whether it keeps a condition's steady stimuli on under its tokens."""
    logs_levels: ClassVar[bool] = True
    """Whether each `Play` lists the true levels. If not, exports and announcements give the protocol's."""

    def __init__(self, protocol: Protocol) -> None:
        self.protocol = protocol

    @property
    def settings(self) -> Settings:
        """Its own section of the protocol, or the detection section if it has none."""
        return getattr(self.protocol, self.name if self.settings_type else "detection")

    @property
    def reported_settings(self) -> Model:
        """The section that the report prints."""
        return self.settings

    @abstractmethod
    def controller(self, context: SessionContext) -> Controller: ...

    @abstractmethod
    def duration_s(self) -> tuple[float, float]:
        """The shortest and the longest that a session takes."""

    @abstractmethod
    def sounding_s(self, condition: Condition) -> float:
        """How long its sound is on in one presentation, at most or as a rule. `check` counts the dose by this."""

    def masker_alone_s(self, condition: Condition) -> float:
        """How long its maskers are on between its tokens, in one presentation."""
        return 0.0

    def expected_s(self, noise_nv: float, rate_hz: float) -> float:
        """A rough duration, given the EEG's noise near this rate after one minute."""
        return self.duration_s()[1]

    def validate(self) -> None:
        """Raises `schema.problem` if the protocol does not suit this paradigm."""
        return

    def validate_condition(self, condition: Condition, at: KeyPath) -> None:
        """The same for one condition, whose place in the file is `at`."""
        return

    def check_sound(self, check: ConditionCheck) -> list[Voice]:
        """Puts all that a condition may play to the rig's gate. Returns the voices that its dose is counted by."""
        return check.sound(check.played.stimuli)

    def refusals(self, document: Document, rig: RigFacts) -> list[str]:
        """Why this rig cannot give a true result, beyond what it cannot play."""
        return []

    def cautions(self, document: Document) -> list[str]:
        """Warnings about the protocol that hold on any rig."""
        return []

    def cancels_artefact(self, condition: Condition) -> bool:
        """Whether the sound's own field drops out of the average."""
        return False

    @property
    def has_codes(self) -> bool:
        """Whether its sounds are marked in the recording by their conditions' codes."""
        return "code" in self.condition_keys

    def polarities(self, condition: Condition) -> tuple[int, ...]:
        """Those in which the condition is played."""
        return (1, -1) if self.cancels_artefact(condition) else self.pulse_polarities

    @property
    def pulse_polarities(self) -> tuple[int, ...]:
        """Those that a jittered stimulus's pulses take in turn."""
        return (1,)

    @property
    def absent_exception(self) -> str:
        """For the report: where `absent` rules out another size than the protocol's smallest response."""
        return ""

    @property
    def correction_name(self) -> str | None:
        """The table from ASSR thresholds to hearing levels that its section names under `correction`."""
        return None

    @property
    def search_settings(self) -> SearchSettings | None:
        """Its section, if it seeks thresholds. The patient's age and the clinician's choices then change that."""
        return None

    @property
    def trial_design(self) -> TrialDesign | None:
        """How its trials are cut, if it has any."""
        return None

    @property
    def method(self) -> str:
        """Its procedure with these settings, as sentences for a paper's methods. The sounds are described elsewhere."""
        return ""

    @property
    def study(self) -> Study:
        """What a page of results is told of the protocol."""
        return Study(self.protocol, self.method, self.trial_design, seeks_levels=self.search_settings is not None)

    def eeg_span_hz(self) -> tuple[float, float]:
        """The lowest and the highest frequency that the live analysis needs."""
        rates_hz = self.protocol.played_rates_hz or [USUAL_RATE_HZ]
        return min(rates_hz), max(rates_hz) * self.protocol.detection.harmonics

    def fitted_keys(self, age_group: GroupName, age_months: float | None, choices: Choices) -> dict[str, Any]:
        """The keys of its section that change for this patient. A search's are changed through `search_settings`."""
        return {}

    def opening_events(self, gate: Gate, transducer: Transducer) -> list[Event]:
        """What its controller must know of the rig. They are logged, so a replay needs no gate."""
        return []


PARADIGMS: Registry[type[Paradigm[Any]]] = Registry("paradigm", "assr_rig.paradigms")

ParadigmType = TypeVar("ParadigmType", bound=type[Paradigm[Any]])


def register_paradigm(paradigm: ParadigmType) -> ParadigmType:
    PARADIGMS.add(paradigm.name, paradigm)
    return paradigm


def paradigm_of(protocol: Protocol) -> Paradigm[Any]:
    return PARADIGMS[protocol.paradigm](protocol)
