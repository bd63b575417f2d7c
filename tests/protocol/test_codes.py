import pytest

from assr_rig.paradigms.loader import load_protocol
from tests.support.studies import burst, write_trials
from tests.support.tools import cli_json, tone, write_protocol


def warnings_of(folder, codes, polarity="fixed"):
    conditions = [
        {"name": f"c{number}", "stimuli": [burst()]} | ({"code": code} if code else {})
        for number, code in enumerate(codes, 1)
    ]
    protocol = write_trials(folder, {"count": 8, "interval_s": 0.3, "polarity": polarity}, conditions=conditions)
    return " ".join(warning for warning in cli_json("check", protocol)["warnings"] if "code" in warning)


@pytest.mark.parametrize(
    ("codes", "polarity", "words"),
    [
        ([5, 5], "fixed", "'c1' and 'c2' share the code 5,"),
        ([2, None], "fixed", "'c1' and 'c2' share the code 2,"),
        ([None] * 131, "fixed", "'c3' and 'c130' share the code 3; 1 more codes are shared"),
        ([1, 64], "alternating", "'c1' has the code 1 in both polarities"),
    ],
)
def test_codes_that_cannot_tell_sounds_apart_are_a_warning(tmp_path, codes, polarity, words):
    assert words in warnings_of(tmp_path, codes, polarity)


def test_codes_that_can_are_not(tmp_path):
    assert warnings_of(tmp_path, [1, 63], "alternating") == warnings_of(tmp_path, [1, 65]) == ""


def test_serial_numbers_never_repeat_and_are_no_sync_code(tmp_path):
    conditions = [{"name": "c$n", "vary": {"n": list(range(300))}, "stimuli": [tone("t$n")]}]
    protocol = load_protocol(write_protocol(tmp_path, conditions=conditions)).protocol
    assert list(map(protocol.serial_number, protocol.conditions)) == [*range(1, 128), *range(256, 429)]
