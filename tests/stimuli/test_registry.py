"""A new carrier or envelope is one module. The toys are used in processes of their own, so no other test sees them."""

import json
import subprocess
import sys
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import soundfile

from assr_rig.stimuli.carriers import Carrier, Tone, register_carrier
from tests.support.tools import cli, dbfs, tone, write_protocol

FULL_SCALE_DB_SPL = 120
FIFTH = {"kind": "fifth", "root_hz": 1002}
CUBED = {"kind": "cubed", "rate_hz": 85}


def with_toys(*words, status=0):
    command = [sys.executable, "-m", "tests.stimuli.toy_parts", *map(str, words)]
    result = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])
    assert result.returncode == status, result.stdout + result.stderr
    return result.stdout + result.stderr


def test_toy_parts_are_checked_and_rendered_at_their_stated_level(tmp_path):
    fifth = tone("fifth", "left", "63 dB SPL") | {"carrier": FIFTH, "envelope": CUBED}
    noise = tone("noise", "right", "48 dB SPL") | {"carrier": {"kind": "noise"}, "envelope": CUBED | {"rate_hz": 91}}
    protocol = write_protocol(tmp_path, [fifth, noise])
    assert "'fifth' is not a kind of carrier" in cli("check", protocol, status=2).output

    (condition,) = json.loads(with_toys("check", protocol, "--json"))["conditions"]
    assert condition["stimuli"][0]["carrier"] == FIFTH
    with_toys("render", protocol, "--out", tmp_path, "--seconds", 10)
    sound, rate_hz = soundfile.read(tmp_path / "both.wav")
    left, right = sound[rate_hz : 9 * rate_hz].T
    assert dbfs(left) + FULL_SCALE_DB_SPL == pytest.approx(63, abs=0.01)
    assert dbfs(right) + FULL_SCALE_DB_SPL == pytest.approx(48, abs=0.1)

    # (1 + cos)³ has the lines of a binomial: 20 at the carrier, then 15, 6 and 1 on each side.
    spectrum = np.abs(np.fft.rfft(left[:rate_hz]))
    for carrier_hz in (1002, 1503):
        lines = spectrum[carrier_hz + 85 * np.arange(-3, 4)]
        assert 20 * lines / spectrum[1002] == pytest.approx([1, 6, 15, 20, 15, 6, 1], rel=0.01)


def test_a_toy_carrier_is_refused_like_any_other(tmp_path):
    fifth = tone() | {"carrier": FIFTH}
    for change, message in [
        ({"carrier": FIFTH | {"root_hz": 5}}, "root_hz '5' is too small"),
        ({"envelope": {"kind": "fm", "rate_hz": 85}}, "'fm' needs a tone to swing"),
        ({"level": "115 dB SPL"}, "over this rig's ceiling"),
        ({"equalise": True}, "a fifth cannot be equalised"),
    ]:
        output = " ".join(with_toys("check", write_protocol(tmp_path, [fifth | change]), status=2).split())
        assert message in output
        assert "protocol.yaml:" in output


def test_toy_parts_are_in_the_schema():
    schema = json.loads(with_toys("schema"))
    stimulus_schema = {"$defs": schema["$defs"], "$ref": "#/$defs/Stimulus"}
    jsonschema.validate(tone() | {"carrier": FIFTH, "envelope": CUBED}, stimulus_schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(tone() | {"carrier": {"kind": "fifth"}}, stimulus_schema)


def test_a_part_needs_a_kind_of_its_own():
    class Nameless(Carrier):
        pass

    class SecondTone(Tone):
        pass

    with pytest.raises(TypeError, match="Nameless has no kind"):
        register_carrier(Nameless)
    with pytest.raises(ValueError, match="already a carrier named 'tone'"):
        register_carrier(SecondTone)
