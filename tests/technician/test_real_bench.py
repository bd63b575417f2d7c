"""The technician's tools through real PortAudio input and output."""

import json
import subprocess

import numpy as np
import pytest
from scipy import signal

from assr_rig.hardware.rig_file import load_rig
from tests.support import coupler
from tests.support.tools import results_of, start, write_yaml

pytestmark = pytest.mark.realtime


class Conversation:
    def __init__(self, process):
        self.process, self.heard = process, ""

    def answer(self, question, answer="", first=lambda: None):
        latest = ""
        while not (question in latest and latest.endswith(": ")):
            character = self.process.stdout.read(1)
            assert character, self.heard + latest + self.process.stderr.read()
            latest += character
            assert "Try this step again" not in latest, latest
        self.heard += latest
        first()
        print(answer, file=self.process.stdin, flush=True)


@pytest.mark.parametrize("pulse", [4], indirect=True)
@pytest.mark.slow
def test_the_microphone_route_and_a_planted_delay(booth):
    couplers = {"ha-2": {"status": "local", "source": "made up", "retspl_db": {1000: 0, 4000: 5}}}
    write_yaml(booth.folder / "own.yaml", name="own", tube_delay_ms=1, couplers=couplers)
    audio = {"device": "pulse", "host_api": "ALSA", "transducer": "own.yaml", "sync_channel": 4}
    rig = write_yaml(
        booth.folder / "rig.yaml", name="r", audio=audio, eeg={"stream": "s", "trigger_channel": "AUX"}, sync="audio"
    )
    booth.plug_in("coupler.py", delay_frames=350)
    process = booth.enter_context(start("calibrate", "--rig", rig, stdin=subprocess.PIPE))
    booth.callback(process.kill)
    talk = Conversation(process)
    for question, answer in [
        *[(question, "") for question in ("Sound card", "Transducer", "Coupler")],
        ("Measure with", 2),
        *[(question, "") for question in ("Microphone input", "Its channel", "Your name", "Instrument")],
        ("Playing left", "l"),
        ("Playing right", "r"),
        ("calibrator", "94,0"),
    ]:
        talk.answer(question, answer)
    talk.answer("left earphone in the coupler", first=lambda: booth.tell(place="left"))
    talk.answer("right earphone in the coupler", first=lambda: booth.tell(place="right"))
    talk.answer("Go on?", first=lambda: booth.tell(place="cable"))
    for question, answer in [
        ("Loopback", 3),
        ("which output", ""),
        ("Through", "n"),
        ("Input", ""),
        ("sound", 1),
        ("sync", 2),
        ("Save?", "y"),
    ]:
        talk.answer(question, answer)
    assert process.wait(30) == 0

    rig_file = load_rig(rig)
    calibration = rig_file.load_calibration().calibration
    print(calibration.model_dump(exclude={"timing": {"delays_ms"}}))
    for ear, table in calibration.full_scale_db_spl().items():
        response_db = 20 * np.log10(np.abs(signal.freqz(*coupler.EARPHONE, list(table), fs=48_000)[1]))
        assert list(table) == [1000, 2000, 4000]
        assert list(table.values()) == pytest.approx(coupler.FULL_SCALE_DB_SPL[ear] + response_db, abs=0.1)
    assert calibration.crosstalk_db == pytest.approx({"left": -60, "right": -60}, abs=1)
    assert calibration.noise_floor_dba == pytest.approx(115 - 97 - 2.7, abs=1.5)
    loudest = max(calibration.readings, key=lambda reading: reading.output_dbfs)
    assert loudest.thd_percent == pytest.approx(5 * 0.95 * 10 ** (loudest.output_dbfs / 20), rel=0.1)
    assert calibration.timing.delay_ms == pytest.approx(7.3, abs=0.1)
    assert calibration.timing.n_lost == 0
    assert rig_file.delay_s(calibration) == pytest.approx(0.0083, abs=0.0001)


def test_the_doctor_passes_a_whole_rig_in_silence(booth):
    booth.listen()
    found = results_of(start("doctor", "--rig", booth.rig(), "--json"))
    assert [check["name"] for check in found["checks"]] == [
        "calibration",
        "sound card",
        "EEG stream",
        "trigger port",
        "sync",
    ]
    assert "pulse" in [card["device"] for card in found["sound_cards"]]
    assert [stream["name"] for stream in found["streams"]] == ["BoothAmp"]
    assert not booth.heard().any()


def test_the_doctor_names_each_broken_link(booth):
    booth.listen()
    rig = booth.rig(eeg={"trigger_channel": "STI"}, triggers={"port": str(booth.folder / "unplugged")})
    rig.write_text(rig.read_text().replace("device: pulse", "device: Scarlett"))
    found = results_of(start("doctor", "--rig", rig, "--json"), status=1)
    assert not any(check["ok"] for check in found["checks"])
    for remedy in ("calibrate again", "no sound output 'Scarlett'", "has no channel 'STI'", "Plug the box in"):
        assert remedy in json.dumps(found["checks"])
