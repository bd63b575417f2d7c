"""All that a plug-in imports. Later releases keep these names working; docs/plugins.md says how to use them."""

from assr_rig.analysis.measures.rates import modulated_stimuli, rate_meter
from assr_rig.analysis.registry import AnalysisInput, register_analysis, register_sweep_analysis
from assr_rig.analysis.sweeps.cutting import Sweeps, Trial
from assr_rig.analysis.sweeps.design import TrialDesign
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.errors import InputError
from assr_rig.hardware.events import Answer, Event, ReplayLostTrials, SoundOn, TokenOn
from assr_rig.paradigms.commands import Play, Sound, Token, silence
from assr_rig.paradigms.controller import Controller, SessionContext
from assr_rig.paradigms.paradigm import Paradigm, register_paradigm
from assr_rig.paradigms.shared.condition_tests import ConditionTests
from assr_rig.paradigms.shared.continuous import ContinuousParadigm
from assr_rig.paradigms.shared.listening import ListeningTask
from assr_rig.protocol.analyses import AnalysisSettings, OnSweeps
from assr_rig.protocol.fields import Band, Window
from assr_rig.protocol.model import Condition, Protocol
from assr_rig.recordings.contents import Annotation, ChannelType, Contents, FileChannel
from assr_rig.recordings.formats import Format, ReadRequest, register_format
from assr_rig.results.question import Question
from assr_rig.results.session import Findings
from assr_rig.results.table import Row, Table
from assr_rig.schema import Model, problem
from assr_rig.stimuli.carriers import AudibleHz, CannotMakeError, Carrier, Pulse, WaveformRequest, register_carrier
from assr_rig.stimuli.envelopes import Envelope, register_envelope
from assr_rig.stimuli.stimulus import Stimulus
from assr_rig.stimuli.waveforms import NoiseWaveform, SampledWaveform, Shape, ToneWaveform, Waveform

__all__ = [
    "AnalysisInput",
    "AnalysisSettings",
    "Annotation",
    "Answer",
    "AudibleHz",
    "Band",
    "CannotMakeError",
    "Carrier",
    "ChannelType",
    "Condition",
    "ConditionTests",
    "Contents",
    "ContinuousParadigm",
    "Controller",
    "Envelope",
    "Event",
    "FileChannel",
    "Findings",
    "Format",
    "InputError",
    "ListeningTask",
    "Model",
    "NoiseWaveform",
    "OnSweeps",
    "Paradigm",
    "Play",
    "Protocol",
    "Pulse",
    "Question",
    "ReadRequest",
    "ReplayLostTrials",
    "Row",
    "SampledWaveform",
    "SessionContext",
    "Shape",
    "Sound",
    "SoundOn",
    "Stimulus",
    "Sweeps",
    "Table",
    "Token",
    "TokenOn",
    "ToneWaveform",
    "Trial",
    "TrialDesign",
    "TrialSet",
    "Waveform",
    "WaveformRequest",
    "Window",
    "modulated_stimuli",
    "problem",
    "rate_meter",
    "register_analysis",
    "register_carrier",
    "register_envelope",
    "register_format",
    "register_paradigm",
    "register_sweep_analysis",
    "silence",
]
