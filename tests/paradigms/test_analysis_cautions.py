"""What `check` says of analyses whose results the design is bound to lose."""

import pytest

from assr_rig.paradigms.loader import load_protocol
from assr_rig.paradigms.paradigm import paradigm_of
from tests.support.studies import burst, edited, write_trials


def cautions_of(path):
    file = load_protocol(path)
    return paradigm_of(file.protocol).cautions(file.document)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("click-train-40hz", {"[0.7, 1]": "0.3"}, "power will have no baseline"),
        ("click-train-40hz", {"duration_s: 0.5": "duration_s: 0.1"}, "'steady' has no test and no phase"),
        ("click-train-40hz", {"count: 150": "count: 4"}, "in train-20, train-30, train-40, coherence needs 6"),
        ("click-train-40hz", {"head_map: true": "band_hz: [30, 120]"}, "in train-20, the window 'steady' lies outside"),
        ("chirp-following", {"[1.5, 2]": "0.5"}, "power will have no baseline"),
        ("chirp-following", {"count: 200": "count: 5"}, "coherence needs 6"),
        ("chirp-following", {"[5, 150]": "[1, 25]"}, "so there is no peak"),
        ("chirp-following", {"[70, 100]": "[120, 150]"}, "'high-gamma' is left out"),
        ("envelope-following", {"[60, 1200]": "[60, 300]"}, "4 and 5 of 109 Hz will be left out"),
    ],
)
def test_a_result_that_is_bound_to_be_lost_is_warned_of(tmp_path, name, change, message):
    assert message in " ".join(cautions_of(edited(tmp_path, name, change)))


@pytest.mark.parametrize(
    ("trials", "not_after", "message"),
    [
        ({}, "odd", None),
        ({"band_hz": [30, 300]}, "odd", "in usual, odd, the band begins at 30 Hz"),
        ({"count": 4}, "odd", "in odd, a difference needs 5 sweeps"),
        ({}, "usual", "in odd, not_after leaves out every sweep"),
    ],
)
def test_so_is_a_difference(tmp_path, trials, not_after, message):
    usual = {
        "count": 10,
        "interval_s": 0.5,
        "window_s": [-0.1, 0.4],
        "band_hz": [1, 30],
        "oddball": {"deviants": "odd"},
    }
    token = burst(envelope=None, ramp_s=0.005)
    conditions = [{"name": "usual", "count": 80, "stimuli": [token]}, {"name": "odd", "stimuli": [token]}]
    analyses = [{"kind": "difference", "pairs": [{"of": "odd", "minus": "usual"}], "not_after": not_after}]
    cautions = cautions_of(write_trials(tmp_path, usual | trials, conditions=conditions, analyses=analyses))
    assert [message in caution for caution in cautions] == ([True] if message else [])
