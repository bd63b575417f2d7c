"""Rigs with bone vibrators."""

from assr_rig.hardware.rig_file import load_rig
from assr_rig.stimuli.stimulus import Stimulus
from tests.support.tools import cli, write_yaml

VIRTUAL_CARD = {"device": "virtual", "host_api": "virtual"}
REAL_CARD = {"device": "pulse", "host_api": "ALSA"}
FULL_SCALE_DB = 120
"""Of a flat virtual transducer: dB SPL, or dB re 1 µN."""


def write_rig(folder, name, card=VIRTUAL_CARD, calibrated=True, **audio):
    """Inserts, unless `audio` names another transducer."""
    audio = {**card, "transducer": "er-3a", "channels": {"left": 1, "right": 2}, **audio}
    path = write_yaml(
        folder / f"{name}.yaml",
        name=name,
        audio=audio,
        triggers={"port": "virtual"},
        eeg={"stream": "virtual", "trigger_channel": "TRIG", "mains_hz": 50},
        **({"virtual": {}} if card == VIRTUAL_CARD else {}),
    )
    if calibrated:
        rows = [f"{ear},{hz},-20,{FULL_SCALE_DB - 20}" for ear in audio["channels"] for hz in (250, 8000)]
        (folder / "readings.csv").write_text("\n".join(["ear,frequency_hz,output_dbfs,measured_db_spl", *rows]))
        coupler = "artificial-mastoid" if audio["transducer"] == "b71" else "ha-2"
        cli("calibrate", "--rig", path, "--readings", folder / "readings.csv", "--coupler", coupler)
    return path


def write_booth(folder, card=VIRTUAL_CARD, **vibrators):
    """Inserts that name their vibrators."""
    write_rig(folder, "vibrators", card, **{"transducer": "b71", "channels": {"left": 3, "right": 4}, **vibrators})
    return write_rig(folder, "booth", card, bone_rig="vibrators.yaml")


def write_masked_vibrator(folder, ear):
    """One vibrator that names its masking inserts."""
    write_rig(folder, "inserts")
    return write_rig(folder, "vibrator", transducer="b71", channels={ear: 3}, masking_rig="inserts.yaml")


def steady(ear, level, conduction, frequency_hz=1000, **rest):
    carrier = {"kind": "tone", "frequency_hz": frequency_hz}
    return Stimulus(name=f"{ear} {conduction}", ear=ear, level=level, carrier=carrier, conduction=conduction, **rest)


def with_vibrators(rig):
    rig_file = load_rig(rig).with_vibrators()
    return rig_file, rig_file.gate(rig_file.load_calibration(), ramp_s=0.01, loud_confirmed=True)
