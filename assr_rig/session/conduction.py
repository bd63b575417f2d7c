"""Fits a protocol to a rig's earphones and bone vibrators."""

from assr_rig.calibration.routing import Routing
from assr_rig.hardware.rig_file import RigFile
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.protocol.checks import Problems
from assr_rig.protocol.file import ProtocolFile
from assr_rig.protocol.model import Protocol
from assr_rig.protocol.timing_needs import measured_harmonics
from assr_rig.schema import EARS, opposite_ear


def for_the_vibrators_ear(file: ProtocolFile, routing: Routing) -> ProtocolFile:
    """A hearing test of both ears by bone, on a rig with one vibrator, becomes a test of that ear."""
    ears = [ear for ear in EARS if routing.playing(ear, "bone")]
    if len(ears) == 1 and paradigm_of(file.protocol).tests_hearing:
        return file.without_bone_stimuli(opposite_ear(ears[0]))
    return file


def misplayed_by_air(protocol: Protocol, routing: Routing) -> dict[str, str]:
    """The earphone's name, by stimulus, in a hearing test by bone. Only the first release would run such a test."""
    if not (paradigm_of(protocol).tests_hearing and routing.first_tested(protocol.stimuli, "bone")):
        return {}
    by_air = [routing.first_tested([stimulus], "air") for stimulus in protocol.conditions[0].tested]
    return {stimulus.name: earphone.name for stimulus, earphone in filter(None, by_air)}


def check_conduction(file: ProtocolFile, rig_file: RigFile, problems: Problems) -> None:
    """Adds what the gate cannot tell from one sound at a time."""
    paradigm = paradigm_of(file.protocol)
    if file.untested_ear:
        problems.warnings.append(
            f"The {file.untested_ear} ear is not tested: this rig has a bone vibrator for the "
            f"{opposite_ear(file.untested_ear)} ear only. Test it with a rig whose vibrator is on that side."
        )
    if rig_file.bone:
        cautions = rig_file.bone.cautions(rig_file.bone.load_calibration().calibration)
        problems.warnings += [f"Bone rig '{rig_file.bone.rig.name}': {caution}" for caution in cautions]
        if rig_file.rig.virtual and (measured_harmonics(file.protocol) or not paradigm.records_eeg):
            problems.warnings.append(
                "The virtual listener's answers and frequency-following response come from the earphones alone. "
                "It gives neither to a bone vibrator."
            )
    first_by_air = rig_file.routing.first_tested(file.protocol.stimuli, "air")
    first_by_bone = rig_file.routing.first_tested(file.protocol.stimuli, "bone")
    if not (first_by_air and first_by_bone):
        return
    by_air, earphone = first_by_air
    by_bone, vibrator = first_by_bone
    mixed = (
        f"{file.document.place('conditions')}: on the rig '{rig_file.rig.name}', '{by_air.name}' plays by air "
        f"({earphone.name}) and '{by_bone.name}' by bone ({vibrator.name})"
    )
    if paradigm.tests_hearing:
        problems.errors.append(
            f"{mixed}, but one session gives one kind of threshold. For air, use the earphones' rig. For bone, write "
            "'conduction: bone' in the protocol, or use audiogram-bone."
        )
    else:
        problems.warnings.append(f"{mixed}. Phases and latencies allow for the vibrator's delay, not the earphone's.")
