import pytest
from hypothesis import given
from hypothesis import strategies as st

from assr_rig.audiometry.evidence import LevelEvidence, LevelSetting
from assr_rig.audiometry.masking import CrossPath, Masking, OtherEar, loudest_maskers_db, masking_noise
from assr_rig.hardware.rig_file import load_rig
from assr_rig.stimuli.stimulus import Stimulus
from tests.support.tools import tone

INSERT = CrossPath(attenuation_db=50, by_bone=False, masker_attenuation_db=50)
BONE = CrossPath(attenuation_db=0, by_bone=True, masker_attenuation_db=50)
NORMAL = OtherEar(best_db=-10, worst_db=25, present_db=35)
UNKNOWN = OtherEar()
LEVELS_DB = st.integers(-2, 24).map(lambda steps: 5.0 * steps)


def masking(path=INSERT, other=UNKNOWN, tests=None, largest_gap_db=60, loudest_db=90):
    return Masking(path, other, tests or {}, largest_gap_db, loudest_db)


def stimulus(**keys):
    return Stimulus.model_validate(tone(**keys))


def test_a_sound_and_its_masker_each_cross_by_their_own_transducers_table():
    inserts = load_rig("virtual").transducer
    vibrator = inserts.model_copy(update={"conduction": "bone", "interaural_db": {1000: 0}})
    assert CrossPath.of(stimulus(carrier_hz=500), inserts, inserts) == CrossPath(75, False, 75)
    assert CrossPath.of(stimulus(carrier_hz=2000), vibrator, inserts) == CrossPath(0, True, 50)


def test_a_loss_by_air_says_nothing_of_the_other_cochlea_until_no_gap_could_explain_it():
    assert [masking(other=OtherEar(best_db=45)).needed(db) for db in (50, 55)] == [False, True]
    assert [masking(other=OtherEar(best_db=90)).needed(db) for db in (75, 80)] == [False, True]
    assert not masking(other=OtherEar(best_db=45), largest_gap_db=0).needed(90)


def test_the_least_and_the_greatest_masker_follow_the_book():
    # 80 - 50 + a gap of 25 - 5, and 10 to spare; a test ear with the largest gap has bone at 30, so 30 + 50 - 5.
    assert masking(other=NORMAL).masker_range(80) == (60, 75)
    # By bone 20 - 0 + 10 + 10; normal bone + 50 - 5.
    assert masking(BONE, largest_gap_db=10).masker_range(20) == (40, 50)


@given(st.sampled_from([INSERT, BONE]), LEVELS_DB, st.none() | LEVELS_DB, st.floats(0, 80), LEVELS_DB)
def test_a_masker_is_never_too_loud_and_is_enough_wherever_it_can_be(path, level_db, worst_db, gap_db, loudest_db):
    rules = masking(path, OtherEar(worst_db=worst_db), largest_gap_db=gap_db, loudest_db=loudest_db)
    least_db, greatest_db = rules.masker_range(level_db)
    setting = rules.setting_at(level_db)
    assert setting.masked == rules.needed(level_db)
    assert rules.masker_in(setting) <= min(greatest_db, loudest_db)
    assert rules.is_ear_specific(setting) == (not setting.masked or least_db <= min(greatest_db, loudest_db))


def test_a_masker_that_is_too_loud_at_the_top_level_still_serves_below_it():
    rules = masking(other=NORMAL, loudest_db=60)
    assert [rules.is_ear_specific(rules.setting_at(db)) for db in (60, 80, 90)] == [True, True, False]
    assert "louder than this rig" in rules.why_not_specific(rules.setting_at(90))


def test_a_large_loss_in_both_ears_is_a_dilemma():
    rules = masking(other=OtherEar(best_db=35, worst_db=65, present_db=70, as_poor=True))
    assert rules.setting_at(70) == LevelSetting(70)
    assert "masking dilemma" in rules.why_not_specific(LevelSetting(70))


def test_by_bone_a_response_is_the_ears_own_once_it_holds_on_the_plateau():
    tests = {LevelSetting.of(60, 75): LevelEvidence(present=True, decision="present")}
    other = OtherEar(present_db=30)
    assert not masking(BONE, other, tests).is_ear_specific(LevelSetting.of(60, 90))  # the masker may be unheard

    tests[LevelSetting.of(40, 55)] = LevelEvidence(decision="absent")  # it is heard: 40 dB is over the other's 30
    rules = masking(BONE, other, tests)
    assert rules.setting_at(60) == LevelSetting.of(60, 90)
    assert [rules.is_ear_specific(LevelSetting.of(60, db)) for db in (75, 90)] == [False, True]


def test_the_noise_lies_around_its_stimulus_in_the_other_ear():
    noise = masking_noise(stimulus(ear="left", carrier_hz=2000), 60)
    assert (noise.ear, noise.conduction, str(noise.level)) == ("right", "air", "65 dB HL")
    assert noise.carrier.band_hz(0, 0) == pytest.approx((1414, 2828), abs=1)


def test_the_rig_plays_all_of_an_ears_maskers_at_their_loudest():
    rig_file = load_rig("virtual")
    gate = rig_file.gate(rig_file.load_calibration(), ramp_s=0.05)
    stimuli = [stimulus(name=str(hz), carrier_hz=hz) for hz in (500, 1000, 2000, 4000, 16_000)]
    *loudest_db, beyond_the_table = loudest_maskers_db(gate, stimuli)
    assert beyond_the_table is None
    assert 80 <= min(loudest_db) <= 90
    assert gate.admit([masking_noise(one, db) for one, db in zip(stimuli, loudest_db, strict=False)])
