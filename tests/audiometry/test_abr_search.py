import pytest

from assr_rig.audiometry.abr.masking import AbrMasking
from assr_rig.audiometry.abr.masking import Tested as Level
from assr_rig.audiometry.abr.search import next_level_db, on_the_way_to_db
from assr_rig.audiometry.abr.threshold import concluded
from assr_rig.audiometry.masking import CrossPath
from assr_rig.results.abr import AbrLevel, AbrSeries

LEVELS_DB = range(0, 90, 10)
DECISIONS = {"+": "present", "!": "present", "-": "absent", "?": "inconclusive"}


def searched(decide, levels_db=LEVELS_DB, start_db=50):
    decisions = {}
    while (level_db := next_level_db(levels_db, decisions, start_db)) is not None:
        assert level_db not in decisions
        decisions[level_db] = decide(level_db)
    return decisions


def series(text, finished=True):
    """Such as `50+ 30! 20? 10-`, where `!` is a present beyond doubt."""
    levels = [
        AbrLevel(
            level_db=float(word[:-1]),
            condition=word,
            decision=DECISIONS[word[-1]],
            p=1e-9 if word[-1] == "!" else 5e-4,
            alpha=0.01,
        )
        for word in text.split()
    ]
    return concluded(AbrSeries(name="s", unit="dB nHL", status="untested", levels=tuple(levels)), finished=finished)


@pytest.mark.parametrize("step_db", [5, 10, 20])
@pytest.mark.parametrize("threshold_db", range(-5, 90, 5))
def test_the_search_brackets_every_threshold_and_never_jumps(step_db, threshold_db):
    levels_db = range(0, 81, step_db)
    decisions = searched(lambda level_db: "present" if level_db >= threshold_db else "absent", levels_db)
    played_db = list(decisions)
    assert all(level_db - max(played_db[:n]) <= 20 for n, level_db in enumerate(played_db) if n)
    found = series(" ".join(f"{db}{'+' if decision == 'present' else '-'}" for db, decision in decisions.items()))
    lowest_db = min((level_db for level_db in levels_db if level_db >= threshold_db), default=None)
    if lowest_db is None:
        assert (found.status, found.highest_absent_db) == ("no response", 80)
    elif lowest_db < 80:
        assert (found.lowest_present_db, found.status) == (lowest_db, "measured" if lowest_db else "at most")


@pytest.mark.parametrize("false_db", [50, 70, 80])
def test_one_false_present_gives_a_deaf_ear_no_threshold(false_db):
    decisions = searched(lambda level_db: "present" if level_db == false_db else "absent")
    found = series(" ".join(f"{db}{'+' if decision == 'present' else '-'}" for db, decision in decisions.items()))
    assert decisions[false_db] == "present"
    assert found.lowest_present_db is None


@pytest.mark.parametrize(
    ("text", "status", "present_db", "absent_db"),
    [
        ("50+ 30+ 20-", "measured", 30, 20),
        ("80! 70-", "measured", 80, 70),
        ("80+ 70-", "provisional", None, 70),
        ("20+ 15+ 10? 5-", "measured", 15, 5),
        ("50+ 30+ 20? 10-", "at most", 30, 10),
        ("50+ 30+ 20? 10+", "at most", 30, None),
        ("60+ 40+ 20-", "measured", 40, 20),
        ("60+ 55+ 0-", "at most", 55, 0),
        ("80? 70-", "provisional", None, 70),
        ("80- 50! 30!", "provisional", None, 80),
        ("50+ 30+ 20- 10+", "measured", 30, 20),
        ("80? 50?", "untested", None, None),
    ],
)
def test_a_threshold_states_only_what_its_levels_show(text, status, present_db, absent_db):
    found = series(text)
    assert (found.status, found.lowest_present_db, found.highest_absent_db) == (status, present_db, absent_db)


def test_an_unfinished_series_is_no_deaf_ear():
    assert series("50-", finished=False).status == "provisional"
    assert series("50! 30! 10-", finished=False).status == "provisional"


def test_a_loud_level_is_reached_in_steps():
    assert on_the_way_to_db(80, LEVELS_DB, [40, 20]) == 60
    assert on_the_way_to_db(80, LEVELS_DB, [60, 40]) == 80
    assert on_the_way_to_db(80, [20, 40, 80], [40, 20]) == 80


def masking(own, other):
    return AbrMasking(CrossPath(50, False, 50), own, other, 60, 90, "")


def test_a_deaf_ear_beside_a_good_one_is_masked_and_unmasked_is_not_specific():
    good = [Level(50, None, "present"), Level(30, None, "present"), Level(10, None, "absent")]
    assert masking([], good).masker_db(50) is None
    assert masking([Level(50, None, "absent")], good).masker_db(80) == 65  # 30 crosses, 25 of gap, and 10 of margin
    assert masking([Level(80, 65, "present")], good).is_ear_specific(80)
    assert not masking([Level(80, None, "present")], good).is_ear_specific(80)


def test_an_ear_that_has_answered_a_soft_click_needs_no_masker():
    assert masking([Level(30, None, "present", is_beyond_doubt=True)], []).masker_db(80) is None
    assert masking([Level(40, None, "present"), Level(30, None, "present")], []).masker_db(80) is None


@pytest.mark.parametrize("louder", [[], [Level(60, None, "absent")], [Level(70, None, "present")]])
def test_a_chance_present_does_not_lift_the_masking(louder):
    good = [Level(50, None, "present"), Level(30, None, "present")]
    own = [Level(50, None, "present"), Level(40, None, "absent"), *louder]
    assert masking(own, good).masker_db(80) is not None
    assert not masking([*own, Level(80, None, "present")], good).is_ear_specific(80)


def test_a_shadow_vouches_for_no_louder_level():
    own = [Level(70, None, "present"), Level(80, None, "present")]
    assert not masking(own, [Level(50, None, "absent")]).is_ear_specific(80)
