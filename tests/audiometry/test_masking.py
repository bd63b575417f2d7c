from hypothesis import given
from hypothesis import strategies as st

from assr_rig.audiometry.masking import CrossPath, can_mask, crossover, noise_against
from assr_rig.hardware.rig_file import load_rig
from assr_rig.stimuli.stimulus import Stimulus
from tests.support.tools import tone

INSERT = CrossPath("left", attenuation_db=60, by_bone=False)
BONE = CrossPath("left", attenuation_db=0, by_bone=True)
LEVELS_DB = st.floats(-10, 120)


def test_a_sound_crosses_to_the_other_ear_by_its_transducers_table():
    transducer = load_rig("virtual").transducer
    frequency_hz, attenuation_db = next(iter(transducer.interaural_db.items()))
    path = CrossPath.of(Stimulus.model_validate(tone(ear="left", carrier_hz=frequency_hz)), transducer)
    crossed = crossover(path, 90)
    assert (crossed.ear, crossed.level_db_hl) == ("right", 90 - attenuation_db)


def test_a_poorer_other_ear_needs_no_masking_until_a_higher_level():
    assert [crossover(INSERT, db).needs_masking for db in (70, 75)] == [False, True]
    assert [crossover(INSERT, db, other_threshold_db=30).needs_masking for db in (100, 105)] == [False, True]


def test_by_bone_the_other_ears_threshold_clears_nothing():
    assert crossover(BONE, 20, other_threshold_db=70).may_be_heard
    assert not crossover(INSERT, 80, other_threshold_db=70).may_be_heard


@given(st.sampled_from([INSERT, BONE]), LEVELS_DB, st.none() | LEVELS_DB)
def test_whatever_needs_masking_gets_a_warning_without_it(path, level_db, other_threshold_db):
    crossed = crossover(path, level_db, other_threshold_db)
    assert crossed.may_be_heard or not crossed.needs_masking


@given(st.lists(LEVELS_DB, min_size=1, max_size=4))
def test_one_noise_covers_the_loudest_crossing(levels_db):
    noise = noise_against([crossover(INSERT, level_db) for level_db in levels_db])
    needed_db = max(max(levels_db) - 60, 0) + 30
    assert noise.ear == "left"
    assert needed_db - 1e-9 <= noise.level.db < needed_db + 5


def test_a_noise_over_the_ceiling_cannot_mask():
    rig_file = load_rig("virtual")
    gate = rig_file.gate(rig_file.load_calibration(), ramp_s=0.05)
    assert [can_mask(gate, BONE, highest_db) for highest_db in (50, 90)] == [True, False]
