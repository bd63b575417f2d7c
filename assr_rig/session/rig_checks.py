"""Whether a protocol can run on a rig: its levels, rates and timing, and the channels that it names."""

from collections.abc import Sequence

from assr_rig.detection.montage import Montage, find_label, make_montage
from assr_rig.errors import InputError, suggest
from assr_rig.hardware.rig_file import CalibrationFile, RigFile
from assr_rig.paradigms.checks import check_protocol
from assr_rig.protocol.checks import Problems, RigFacts
from assr_rig.protocol.file import ProtocolFile
from assr_rig.protocol.recorded_channels import on_electrodes
from assr_rig.protocol.timing_needs import measured_harmonics
from assr_rig.session.conduction import check_conduction, for_the_vibrators_ear
from assr_rig.simulation.devices import virtual_eeg_info


def check_on_rig(
    protocol_file: ProtocolFile,
    rig_file: RigFile,
    calibration: CalibrationFile | None,
    eeg_rate_hz: float | None = None,
) -> Problems:
    """As far as the files tell; `eeg_rate_hz` is given once the stream is open."""
    try:
        rig_file = rig_file.equipped_for(protocol_file.protocol.stimuli)
    except InputError as error:
        return Problems(errors=list(error.messages))
    protocol_file = for_the_vibrators_ear(protocol_file, rig_file.routing)
    protocol = protocol_file.protocol
    rig = rig_file.rig
    labels = rig.eeg.labels
    eeg_rate_hz = eeg_rate_hz or rig.eeg.sample_rate_hz
    if rig.virtual:
        eeg = virtual_eeg_info(rig, protocol)
        labels = eeg.labels
        eeg_rate_hz = eeg.sample_rate_hz
    gate = rig_file.gate(calibration, ramp_s=protocol.ramp_s, fitting=protocol_file.fitting) if calibration else None
    timing = rig_file.valid_timing(calibration.calibration if calibration else rig_file.stored_calibration())
    jitter_s = timing.jitter_ms / 1000 if timing else 0.0
    has_delay = rig.virtual is None or rig.virtual.delay_ms != 0
    facts = RigFacts(
        gate=gate,
        mains_hz=rig.eeg.mains_hz,
        eeg_rate_hz=eeg_rate_hz,
        sync=rig.sync,
        jitter_s=jitter_s,
        rests_on_stamps=rig.sync == "timestamps" or not rig.eeg.trigger_channel,
        delay_is_unknown=has_delay and not timing,
    )
    problems = check_protocol(protocol_file, facts)
    check_conduction(protocol_file, rig_file, problems)
    if measured_harmonics(protocol) and not (timing or rig.virtual):
        problems.warnings.append(
            "This rig's delay has not been measured, so latencies include it. Run the timing check."
        )
    if calibration:
        problems.warnings += rig_file.norm_cautions(calibration, protocol.stimuli)
    if labels and protocol.eeg.channels:
        try:
            checked_montage(protocol_file, rig_file, labels)
            problems.warnings += on_electrodes(protocol, labels).notes
        except InputError as error:
            problems.errors += error.messages
    return problems


def checked_montage(protocol_file: ProtocolFile, rig_file: RigFile, labels: Sequence[str]) -> Montage:
    rig = rig_file.rig
    place = protocol_file.document.place("eeg", "channels")
    try:
        montage = make_montage(on_electrodes(protocol_file.protocol, labels).protocol.eeg.channels, labels)
    except InputError as error:
        relabel = "" if rig.virtual else " If the stream's labels are missing or wrong, set eeg.labels in the rig."
        raise InputError(f"{place}: {error}{relabel}") from None
    _check_analysed_channels(protocol_file, labels)
    if check_trigger_channel(rig_file, labels) in montage.rows:
        raise InputError(
            f"{place}: '{rig.eeg.trigger_channel}' is the rig's trigger channel, not an electrode. Choose another."
        )
    return montage


def _check_analysed_channels(protocol_file: ProtocolFile, labels: Sequence[str]) -> None:
    for number, analysis in enumerate(protocol_file.protocol.analyses):
        for key, channels in analysis.named_channels().items():
            try:
                make_montage(channels, labels)
            except InputError as error:
                raise InputError(f"{protocol_file.document.place('analyses', number, key)}: {error}") from None


def check_trigger_channel(rig_file: RigFile, labels: Sequence[str]) -> int | None:
    """Its row, if the rig has one."""
    rig = rig_file.rig
    name = rig.eeg.trigger_channel
    if not name:
        return None
    if [label.casefold() for label in labels].count(name.casefold()) > 1:
        raise InputError(f"{rig_file.document.place('eeg')}: several channels are '{name}'. Name them in eeg.labels.")
    row = find_label(name, labels)
    if row is None and rig.sync != "timestamps":
        raise InputError(
            f"{rig_file.document.place('eeg', 'trigger_channel')}: the stream '{rig.eeg.stream}' has no channel "
            f"'{name}'. {suggest(name, labels)}"
        )
    return row
