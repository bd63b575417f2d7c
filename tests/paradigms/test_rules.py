import pytest

from assr_rig.errors import InputError
from assr_rig.paradigms.loader import load_protocol
from tests.support.studies import burst, edited
from tests.support.tools import tone, write_protocol

TOKENS = {"paradigm": "trials", "stimuli": [burst()], "trials": {"interval_s": 0.3}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"paradigm": "stedy"}, "paradigm 'stedy' is not known. Did you mean 'steady'"),
        ({"threshold": {"step_db": 5}}, "a threshold section has no effect in the steady paradigm"),
        ({"analyses": [{"kind": "peak"}]}, "the analysis 'peak' needs the abr or trials paradigm"),
        ({"stimuli": [burst()]}, "the steady paradigm has no tokens"),
        ({"conditions": [{"name": "a", "count": 5, "stimuli": [tone()]}]}, "count has no effect in the steady"),
        ({"paradigm": "rating"}, "a rating records no EEG"),
        ({"paradigm": "threshold"}, "level 60 dB SPL is not a hearing level"),
        ({"paradigm": "threshold", "repeats": 2}, "a threshold search has one condition, played once"),
        (TOKENS | {"analyses": [{"kind": "rating"}]}, "the analysis 'rating' needs the rating paradigm"),
        (TOKENS | {"analyses": [{"kind": "peek"}]}, "'peek' is not a kind of .* Did you mean 'peak'"),
        (TOKENS | {"analyses": [{"kind": "peak"}, {"kind": "peak"}]}, "two analyses are named 'peak'"),
        (TOKENS | {"analyses": [{"kind": "peak", "conditions": ["x*"]}]}, "no condition is 'x"),
        (TOKENS | {"trials": {"count": 5}}, "tokens need trials.interval_s or trials.silence_s"),
        (TOKENS | {"detection": {"harmonics": 2}}, "detection.harmonics has no effect on trials"),
    ],
)
def test_a_protocol_that_does_not_suit_its_paradigm_is_refused_at_its_line(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"protocol.yaml:\d+: {message}"):
        load_protocol(write_protocol(tmp_path, **content))


def test_ratings_need_blocks(tmp_path):
    with pytest.raises(InputError, match="ratings are scaled within blocks"):
        load_protocol(edited(tmp_path, "loudness-matching", order="shuffled"))
