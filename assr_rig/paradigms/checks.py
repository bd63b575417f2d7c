"""What a valid protocol can still get wrong as a whole, alone or on a given rig."""

from assr_rig.calibration.limits import DOSE_WARNING, dose_per_s, heard_in
from assr_rig.detection.front_end import USABLE_SHARE
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.protocol.checks import ConditionCheck, Problems, RigFacts
from assr_rig.protocol.codes import code_cautions
from assr_rig.protocol.file import ProtocolFile
from assr_rig.protocol.timing_needs import highest_measured_hz, loose_sync
from assr_rig.schema import EARS

_SAME_RATE_SHARE = 0.99
"""An amplifier may run this much under its nominal rate."""
_ADVISED_SAMPLES_PER_CYCLE = 4


def check_protocol(file: ProtocolFile, rig: RigFacts) -> Problems:
    protocol = file.protocol
    paradigm = paradigm_of(protocol)
    problems = Problems()
    dose = dict.fromkeys(EARS, 0.0)
    for index, condition in enumerate(protocol.conditions):
        check = ConditionCheck(file, index, rig, problems)
        voices = paradigm.check_sound(check)
        if rig.gate:
            sounding_s = paradigm.sounding_s(condition) * protocol.repeats
            masker_alone_s = paradigm.masker_alone_s(condition) * protocol.repeats
            maskers = [voice for voice in voices if voice.stimulus.duration_s is None]
            for ear in EARS:
                dose[ear] += dose_per_s(heard_in(ear, maskers), rig.gate.limits) * masker_alone_s
                dose[ear] += dose_per_s(heard_in(ear, voices), rig.gate.limits) * sounding_s
        if paradigm.records_eeg and not paradigm.runs_abr:
            check.rates()
            if not paradigm.cancels_artefact(condition):
                check.aliases()
    refusals = paradigm.refusals(file.document, rig)
    problems.errors += refusals
    if rig.eeg_rate_hz and not refusals:
        _check_sample_rate(file, rig.eeg_rate_hz, problems)
    if rig.sync and (warning := loose_sync(protocol, rig.sync, rig.jitter_s)):
        problems.warnings.append(warning)
    for index, analysis in enumerate(protocol.analyses):
        cautions = analysis.cautions(protocol.played_rates_hz, rig.mains_hz)
        problems.warnings += [f"{file.document.place('analyses', index)}: {caution}" for caution in cautions]
    if rig.gate:
        _check_dose(file, max(dose.values()) / rig.gate.limits.daily_dose, problems)
    if paradigm.has_codes:
        problems.warnings += code_cautions(file, paradigm.polarities)
    problems.warnings += [*paradigm.cautions(file.document), *file.fitting.notes]
    return problems.without_repeats()


def _check_sample_rate(file: ProtocolFile, rate_hz: float, problems: Problems) -> None:
    wanted_hz = file.protocol.eeg.sample_rate_hz
    highest_hz = highest_measured_hz(file.protocol)
    if highest_hz > USABLE_SHARE * rate_hz:
        advised_hz = wanted_hz or _ADVISED_SAMPLES_PER_CYCLE * highest_hz
        problems.errors.append(
            f"{file.document.place('analyses')}: an amplifier at {rate_hz:g} Hz is too slow for the {highest_hz:g} Hz "
            f"that is measured here. Sample at {advised_hz:g} Hz."
        )
    elif wanted_hz and rate_hz < _SAME_RATE_SHARE * wanted_hz:
        problems.warnings.append(
            f"{file.document.place('eeg', 'sample_rate_hz')}: the amplifier runs at {rate_hz:g} Hz, and the protocol "
            f"was made for {wanted_hz:g} Hz. Nothing above {USABLE_SHARE * rate_hz:g} Hz is kept."
        )


def _check_dose(file: ProtocolFile, share: float, problems: Problems) -> None:
    if share > DOSE_WARNING:
        problems.warnings.append(
            f"{file.document.path}: at its longest this gives an ear {100 * share:.0f} % of its daily noise dose, and "
            "the sound stops at 100 %. Lower the levels or max_s."
        )
