"""A protocol's sounds as WAV files, through the same gate as a session's."""

from itertools import count
from pathlib import Path

import soundfile

from assr_rig.errors import InputError
from assr_rig.files.text import safe_name
from assr_rig.hardware.rig_file import load_rig
from assr_rig.protocol.checks import RigFacts, check_protocol
from assr_rig.protocol.loader import ProtocolFile

LONGEST_S = 3600.0


def render_protocol(file: ProtocolFile, out: Path, seconds: float, seed: int = 0) -> list[Path]:
    """One stereo file for each condition, ramped at both ends, at the virtual rig's calibration."""
    protocol, rig_file = file.protocol, load_rig("virtual")
    if not 2 * protocol.ramp_s <= seconds <= LONGEST_S:
        raise InputError(f"--seconds {seconds:g} is out of range. Give {2 * protocol.ramp_s:g} to {LONGEST_S:g}.")
    calibration = rig_file.load_calibration()
    if errors := check_protocol(file, RigFacts(rig_file.gate(calibration, ramp_s=protocol.ramp_s))).errors:
        raise InputError(*errors)
    paths: dict[str, Path] = {}
    for condition in protocol.conditions:
        stem = safe_name(condition.name)
        name = next(name for n in count(1) if (name := stem if n == 1 else f"{stem}-{n}").casefold() not in paths)
        paths[name.casefold()] = path = out / f"{name}.wav"
        gate = rig_file.gate(calibration, ramp_s=protocol.ramp_s, loud_confirmed=True)
        gate.play(protocol.as_played(condition).stimuli, seed=seed)
        n_steady = round(seconds * gate.sample_rate_hz) - gate.ramp_frames
        try:
            out.mkdir(parents=True, exist_ok=True)
            with soundfile.SoundFile(path, "w", gate.sample_rate_hz, 2, "FLOAT") as wav:
                while gate.frame < n_steady:
                    wav.write(gate.render(min(n_steady - gate.frame, gate.sample_rate_hz)))
                gate.play([])
                wav.write(gate.render(gate.ramp_frames))
        except (OSError, soundfile.LibsndfileError) as error:
            raise InputError(f"{path}: cannot be written ({error}). Choose another folder.") from None
    return list(paths.values())
