"""Lists what is plugged in, and checks each link of a rig in silence."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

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
from assr_rig.schema import FORMAT
from assr_rig.session.setup import check_trigger_channel
from assr_rig.simulation.devices import virtual_devices
from assr_rig.simulation.listener import Listener
from assr_rig.technician.bench import uncalibrated_gate
from assr_rig.wording import clock_text

_LISTEN_S = 6.0


def sound_cards(host_api: str = "") -> list[dict[str, Any]]:
    return [
        {
            "device": one["name"],
            "host_api": one["host_api"],
            "outputs": one["max_output_channels"],
            "inputs": one["max_input_channels"],
        }
        for one in list_devices(load_sounddevice(host_api))
    ]


def streams() -> list[dict[str, Any]]:
    return [
        {
            "name": one.name(),
            "type": one.type(),
            "channels": one.channel_count(),
            "sample_rate_hz": one.nominal_srate(),
            "host": one.hostname(),
            "source_id": one.source_id(),
        }
        for one in {one.uid(): one for one in load_pylsl().resolve_streams(1.5)}.values()
    ]


def ports() -> list[dict[str, Any]]:
    return [{"port": one.device, "description": one.description} for one in sorted(list_ports.comports())]


class _Checks(list[dict[str, Any]]):
    @contextmanager
    def link(self, name: str) -> Iterator[Callable[[str], None]]:
        """A failure is written down, and the next link is still tried."""
        try:
            yield lambda detail: self.append({"name": name, "ok": True, "detail": detail})
        except (InputError, RigError) as error:
            self.append({"name": name, "ok": False, "detail": str(error)})


def examine(rig: str | Path | None) -> dict[str, Any]:
    rig_file = load_rig(rig) if rig else None
    found: dict[str, Any] = {"format": FORMAT, "warnings": []}
    host_api = rig_file.rig.audio.host_api if rig_file else ""
    lists: dict[str, Callable[[], list[Any]]] = {
        "sound_cards": lambda: sound_cards(host_api),
        "streams": list if rig_file and rig_file.rig.virtual else streams,  # a virtual rig stays off the network
        "ports": ports,
    }
    for key, look in lists.items():
        try:
            found[key] = look()
        except RigError as error:
            found[key] = []
            found["warnings"].append(str(error))
    checks = _Checks()
    if rig_file:
        with checks.link("calibration") as passed:
            calibration = rig_file.load_calibration().calibration
            found["warnings"] += rig_file.cautions(calibration)
            passed(f"of {calibration.measured_at:%Y-%m-%d}; delay {1000 * rig_file.delay_s(calibration):.2f} ms")
        if rig_file.rig.audio.device in SHARED_NAMES:
            found["warnings"].append(
                f"'{rig_file.rig.audio.device}' plays through whichever output the sound server prefers at the start. "
                "Name the sound card itself if you can."
            )
        with ExitStack() as stack:
            _check_devices(rig_file, checks, stack)
    return found | {"checks": checks, "ok": all(check["ok"] for check in checks)}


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
    return clock_text(sync.status().to_json())
