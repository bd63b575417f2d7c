"""A protocol's sounds as WAV files, through the same gate as a session's."""

from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from scipy import signal

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.files.text import safe_name
from assr_rig.hardware.rig_file import load_rig
from assr_rig.protocol.checks import RigFacts, check_protocol
from assr_rig.protocol.loader import ProtocolFile
from assr_rig.protocol.sounds import read_sound
from assr_rig.stimuli.stimulus import Level, Stimulus
from assr_rig.stimuli.tokens import TokenWaveform

LONGEST_S = 3600.0


def render_protocol(file: ProtocolFile, out: Path, seconds: float, seed: int = 0) -> list[Path]:
    """One stereo file for each condition, ramped at both ends or one token long, at the virtual rig's calibration."""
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
        played = protocol.as_played(condition)
        if played.duration_s:
            gate.place(played.stimuli, 0, seed=seed, polarity=1)
        else:
            gate.play(played.stimuli, seed=seed)
        n_ramp = 0 if played.duration_s else gate.ramp_frames
        n_steady = round((played.duration_s or seconds) * gate.sample_rate_hz) - n_ramp
        try:
            out.mkdir(parents=True, exist_ok=True)
            with soundfile.SoundFile(path, "w", gate.sample_rate_hz, 2, "FLOAT") as wav:
                while gate.frame < n_steady:
                    wav.write(gate.render(min(n_steady - gate.frame, gate.sample_rate_hz)))
                gate.play([])
                wav.write(gate.render(n_ramp))
        except (OSError, soundfile.LibsndfileError) as error:
            raise InputError(f"{path}: cannot be written ({error}). Choose another folder.") from None
    return list(paths.values())


def preview(described: dict[str, Any]) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
    """A stimulus from `check`'s summary, at the ear: (ms, mPa) over three periods, and (kHz, dB SPL)."""
    if (carrier := described["carrier"]).get("sound"):
        described = described | {
            "carrier": carrier | {"sound": read_sound(Path(carrier["sound"]), carrier.get("channel"))}
        }
    stimulus = Stimulus.model_validate({key: value for key, value in described.items() if key != "rate_hz"})
    if stimulus.level.unit == "dB nHL":  # its norm is the clinic's; the shape is the same
        stimulus = stimulus.model_copy(update={"level": Level(stimulus.level.db, "dB SPL")})
    rig_file = load_rig("virtual")
    leveller = rig_file.gate(rig_file.load_calibration(), ramp_s=0).leveller
    if not (voices := leveller.voices(stimulus, 0)):
        return (np.arange(2.0), np.zeros(2)), (np.zeros(0), np.zeros(0))
    voice, rate_hz, duration_s = voices[0], leveller.sample_rate_hz, stimulus.duration_s
    waveform = voice.waveform
    if duration_s:
        waveform = TokenWaveform(waveform, 0, round(duration_s * rate_hz), round(stimulus.ramp_s * rate_hz), 1)
    pressure = waveform.render(0, round((duration_s or 1) * rate_hz)) * 10 ** (voice.level_db_spl / 20)
    n_shown = pressure.size if duration_s else round(rate_hz * min(3 / described.get("rate_hz", 100), 1))
    hz, power = signal.periodogram(pressure, rate_hz, "flattop", detrend=False, scaling="spectrum")
    levels_db = 10 * np.log10(np.maximum(power, 1e-6 * power.max()))
    heard_hz = hz[power > 1e-5 * power.max()]
    shown = (hz > 0.7 * heard_hz.min()) & (hz < 1.3 * heard_hz.max())
    return (np.arange(n_shown) / rate_hz * 1000, 0.02 * pressure[:n_shown]), (hz[shown] / 1000, levels_db[shown])
