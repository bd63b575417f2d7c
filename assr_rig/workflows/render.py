"""A protocol's sounds as WAV files, through the same gate as a session's."""

import math
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path

import numpy as np
import soundfile

from assr_rig.arrays import Array
from assr_rig.calibration.gate import Gate
from assr_rig.calibration.levels import frames_sounded
from assr_rig.errors import InputError, RigError
from assr_rig.files.text import safe_name
from assr_rig.hardware.rig_file import load_rig
from assr_rig.paradigms.checks import check_protocol
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.protocol.checks import RigFacts
from assr_rig.protocol.file import ProtocolFile
from assr_rig.protocol.model import Condition, masker_seed
from assr_rig.stimuli.envelopes import Jittered
from assr_rig.stimuli.pulse_token import RINGING_S
from assr_rig.stimuli.pulse_train import drawn_pulses

LONGEST_S = 3600.0
"""An hour of stereo floats is 1.4 GB, well within what a WAV file can hold."""


def render_protocol(file: ProtocolFile, out: Path, seconds: float, seed: int = 0) -> list[Path]:
    """One stereo file for each condition, ramped at both ends or one token long, at the virtual rig's calibration.

    A masker lasts as long as a steady sound does, with one token in its middle.
    A protocol with bone conduction has two more channels, for the vibrators.
    """
    protocol = file.protocol
    if not 2 * protocol.ramp_s <= seconds <= LONGEST_S:
        raise InputError(f"--seconds {seconds:g} is out of range. Give {2 * protocol.ramp_s:g} to {LONGEST_S:g}.")
    rig_file = load_rig("virtual").equipped_for(protocol.stimuli)
    calibration = rig_file.load_calibration()
    problems = check_protocol(file, RigFacts(rig_file.gate(calibration, ramp_s=protocol.ramp_s)))
    if problems.errors:
        raise InputError(*problems.errors)
    polarities = paradigm_of(protocol).pulse_polarities
    paths: list[Path] = []
    for condition in protocol.conditions:
        path = _free_path(out, safe_name(condition.name), paths)
        paths.append(path)
        gate = rig_file.gate(calibration, ramp_s=protocol.ramp_s, loud_confirmed=True)
        try:
            out.mkdir(parents=True, exist_ok=True)
            with soundfile.SoundFile(path, "w", gate.sample_rate_hz, gate.leveller.n_columns, "FLOAT") as wav:
                for block in _blocks(gate, protocol.as_played(condition), seconds, seed, polarities=polarities):
                    wav.write(block)
        except (OSError, soundfile.LibsndfileError) as error:
            raise InputError(f"{path}: cannot be written ({error}). Choose another folder.") from None
    return paths


def _free_path(out: Path, stem: str, taken: Sequence[Path]) -> Path:
    """Some file systems ignore case."""
    names = {path.name.casefold() for path in taken}
    candidates = (f"{stem}.wav" if number == 1 else f"{stem}-{number}.wav" for number in count(1))
    return out / next(name for name in candidates if name.casefold() not in names)


def _blocks(
    gate: Gate, condition: Condition, seconds: float, seed: int, *, polarities: Sequence[int]
) -> Iterator[Array]:
    n_ramp_frames = gate.ramp_frames
    last_full_frame = round(seconds * gate.sample_rate_hz) - n_ramp_frames
    if condition.tested and isinstance(envelope := condition.tested[0].envelope, Jittered):
        _place_train(gate, condition, envelope, last_full_frame, seed, polarities)
    elif condition.duration_s is None:
        gate.play(condition.stimuli, seed=seed)
    elif condition.maskers:
        token = _token_frames(gate, condition, seed)
        full_level_frame = gate.play(condition.maskers, seed=masker_seed(seed))
        n_spare_frames = max(last_full_frame - full_level_frame - len(token), 0)
        onset_frame = full_level_frame + n_spare_frames // 2 - token.start
        _place(gate, condition, onset_frame, seed)
        last_full_frame = max(last_full_frame, onset_frame + token.stop)
    else:
        token = _token_frames(gate, condition, seed)
        _place(gate, condition, -token.start, seed)
        n_ramp_frames = 0
        last_full_frame = len(token)
    while gate.frame < last_full_frame:
        yield gate.render(min(last_full_frame - gate.frame, gate.sample_rate_hz))
    gate.play([])
    yield gate.render(n_ramp_frames)


def _place_train(
    gate: Gate, condition: Condition, envelope: Jittered, last_frame: int, seed: int, polarities: Sequence[int]
) -> None:
    """Whole pulses, over the condition's steady sounds, for as long as those are at their full level."""
    rate_hz = gate.sample_rate_hz
    steady = [stimulus for stimulus in condition.stimuli if not stimulus.envelope]
    margin_frames = round((envelope.longest_s + RINGING_S) * rate_hz)
    after_frame = gate.play(steady, seed=seed) + round(RINGING_S * rate_hz)
    n_turns = math.ceil(last_frame / rate_hz / envelope.shortest_s / len(polarities))
    drawn = drawn_pulses(envelope, list(polarities) * n_turns, after_frame, rate_hz, np.random.RandomState(seed))
    pulses = [pulse for pulse in drawn if pulse.frame + margin_frames <= last_frame]
    if not pulses or not gate.place_pulses(condition.stimuli, pulses, seed=seed):
        raise InputError(f"no whole pulse of '{condition.name}' fits in the file. Give more --seconds.")


def _token_frames(gate: Gate, condition: Condition, seed: int) -> range:
    """From its onset. A whole pulse begins before its time."""
    n_frames = round((condition.duration_s or 0) * gate.sample_rate_hz)
    voices = gate.admit(condition.signals, seed)
    sounded = frames_sounded(voices, gate.sample_rate_hz)
    return range(min(sounded.start, 0), max(sounded.stop, n_frames))


def _place(gate: Gate, condition: Condition, onset_frame: int, seed: int) -> None:
    if not gate.place(condition.stimuli, onset_frame, seed=seed, polarity=1):
        raise RigError(f"The token of '{condition.name}' was admitted and could not be played. Please report this.")
