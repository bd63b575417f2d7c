"""Lists what is plugged in, and checks each link of a rig in silence."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TypeVar

from serial.tools import list_ports

from assr_rig.acquisition.sync import Sync
from assr_rig.acquisition.sync_sender import SyncSender
from assr_rig.errors import InputError, RigError
from assr_rig.hardware.amplifier import LslAmplifier
from assr_rig.hardware.events import EegChunk, Fault, Trouble
from assr_rig.hardware.frame_clock import FrameClock
from assr_rig.hardware.lsl import load_pylsl
from assr_rig.hardware.portaudio import list_devices, load_sounddevice
from assr_rig.hardware.ports import Devices
from assr_rig.hardware.real import join_devices
from assr_rig.hardware.rig_file import RigFile, load_rig
from assr_rig.hardware.sound_card import SoundCard
from assr_rig.hardware.sound_server import SHARED_NAMES
from assr_rig.hardware.trigger_box import TriggerBox
from assr_rig.installed import Plugin
from assr_rig.registry import parts_of, plugin_failure_text, plugins
from assr_rig.results.doctor import Examination, LinkCheck, ListedCard, ListedPort, ListedStream
from assr_rig.results.plugins import PluginParts
from assr_rig.schema import FORMAT
from assr_rig.session.rig_checks import check_trigger_channel
from assr_rig.simulation.devices import virtual_devices
from assr_rig.simulation.listener import Listener
from assr_rig.technician.bench import uncalibrated_gate
from assr_rig.wording import clock_text

_LISTEN_S = 6.0
_RESOLVE_S = 1.5
"""How long LSL streams are given to answer."""

Listed = TypeVar("Listed")


def sound_cards(host_api: str = "") -> list[ListedCard]:
    return [
        ListedCard(
            device=device["name"],
            host_api=device["host_api"],
            outputs=device["max_output_channels"],
            inputs=device["max_input_channels"],
        )
        for device in list_devices(load_sounddevice(host_api))
    ]


def streams() -> list[ListedStream]:
    by_uid = {stream.uid(): stream for stream in load_pylsl().resolve_streams(_RESOLVE_S)}
    return [
        ListedStream(
            name=stream.name(),
            type=stream.type(),
            channels=stream.channel_count(),
            sample_rate_hz=stream.nominal_srate(),
            host=stream.hostname(),
            source_id=stream.source_id(),
        )
        for stream in by_uid.values()
    ]


def ports() -> list[ListedPort]:
    return [ListedPort(port=port.device, description=port.description) for port in sorted(list_ports.comports())]


class _Checks(list[LinkCheck]):
    @contextmanager
    def link(self, name: str) -> Iterator[Callable[[str], None]]:
        """A failure is written down, and the next link is still tried."""
        try:
            yield lambda detail: self.append(LinkCheck(name=name, ok=True, detail=detail))
        except (InputError, RigError) as error:
            self.append(LinkCheck(name=name, ok=False, detail=str(error)))


def examine(rig: str | Path | None) -> Examination:
    rig_file = load_rig(rig) if rig else None
    host_api = rig_file.rig.audio.host_api if rig_file else ""
    warnings = [plugin_failure_text(plugin) for plugin in plugins() if plugin.failure]
    found_cards = _listed(lambda: sound_cards(host_api), warnings)
    stays_off_the_network = rig_file and rig_file.rig.virtual
    found_streams = () if stays_off_the_network else _listed(streams, warnings)
    found_ports = _listed(ports, warnings)
    checks = _Checks()
    if rig_file:
        _check_rig(rig_file, checks, warnings)
    return Examination(
        warnings=tuple(warnings),
        sound_cards=found_cards,
        streams=found_streams,
        ports=found_ports,
        checks=tuple(checks),
        plugins=tuple(map(_listed_plugin, plugins())),
    )


def _listed_plugin(plugin: Plugin) -> PluginParts:
    return PluginParts(
        name=plugin.name, package=plugin.package, version=plugin.version, parts=parts_of(plugin), failure=plugin.failure
    )


def _listed(look: Callable[[], list[Listed]], warnings: list[str]) -> tuple[Listed, ...]:
    try:
        return tuple(look())
    except RigError as error:
        warnings.append(str(error))
        return ()


def _check_rig(rig_file: RigFile, checks: _Checks, warnings: list[str]) -> None:
    with checks.link("calibration") as passed:
        calibration = rig_file.load_calibration().calibration
        warnings += rig_file.cautions(calibration)
        passed(f"of {calibration.measured_at:%Y-%m-%d}; delay {1000 * rig_file.delay_s(calibration):.2f} ms")
    if rig_file.rig.audio.bone_rig:
        with checks.link("bone rig") as passed:
            channels = rig_file.with_vibrators().vibrator_channels
            passed("calibrated; " + ", ".join(f"{ear} on channel {number}" for ear, number in channels.items()))
    if rig_file.rig.audio.device in SHARED_NAMES:
        warnings.append(
            f"'{rig_file.rig.audio.device}' plays through whichever output the sound server prefers at the start. "
            "Name the sound card itself if you can."
        )
    with ExitStack() as stack:
        _check_devices(rig_file, checks, stack)


def _check_devices(rig_file: RigFile, checks: _Checks, stack: ExitStack) -> None:
    rig, gate = rig_file.rig, uncalibrated_gate(rig_file.rig)
    audio = eeg = devices = None
    if rig.virtual:
        devices = virtual_devices(rig_file, gate, Listener(format=FORMAT), seed=0, speed=None)
    else:
        with checks.link("sound card") as passed:
            audio = stack.enter_context(closing(SoundCard(rig.audio, gate)))
            passed(f"{rig.audio.device} opens at {rig.audio.sample_rate_hz} Hz")
        with checks.link("EEG stream") as passed:
            opened = stack.enter_context(closing(LslAmplifier(rig.eeg, lambda labels: [])))
            check_trigger_channel(rig_file, opened.info.labels)
            eeg = opened
            if not any(eeg.info.uv_per_unit):
                raise RigError("The stream gives no voltage unit. Set eeg.unit in the rig, or eeg.uv_per_count.")
            passed(f"{', '.join(eeg.info.labels)} at {eeg.info.sample_rate_hz:g} Hz")
        with checks.link("trigger port") as passed:
            if audio and eeg:
                devices = stack.enter_context(join_devices(rig_file, audio, eeg))
            if rig.sync == "triggers" and rig.triggers and rig_file.box:
                if devices is None:
                    TriggerBox(rig.triggers, rig_file.box, FrameClock(1, 1), eeg_rate_hz=1000).close()
                passed(f"{rig.triggers.port} opens, as {rig.triggers.box}")
    with checks.link("sync") as passed:
        if devices is None:
            raise RigError("Not tried. Mend the links above first.")
        passed(_listen(rig_file, devices))


def _listen(rig_file: RigFile, devices: Devices) -> str:
    rig = rig_file.rig
    sync, sender = Sync(rig, devices.eeg.info), SyncSender(devices, rig)
    devices.audio.start()
    while sync.now_s < _LISTEN_S:
        sender.top_up()
        devices.wait()
        for event in devices.poll():
            if isinstance(event, Fault | Trouble) and event.message:
                raise RigError(event.message)
            sync.handle(event)
            if isinstance(event, EegChunk):
                sync.read_back(event.samples)
    if problems := [*sync.warnings(), *filter(None, [sync.obstacle()])]:
        raise RigError(" ".join(problems))
    return clock_text(sync.status())
