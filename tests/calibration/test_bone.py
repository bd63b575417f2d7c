"""Levels and limits with an earphone and a vibrator on each ear."""

import numpy as np
import pytest

from assr_rig.calibration.levels import SoundRefusedError
from assr_rig.calibration.limits import ClippingError
from assr_rig.hardware.rig_file import load_rig
from assr_rig.schema import EARS, opposite_ear
from tests.support.bone import FULL_SCALE_DB, steady, with_vibrators, write_booth, write_masked_vibrator, write_rig
from tests.support.tools import dbfs, write_yaml

RATE_HZ = 48_000
B71_ZERO_DB = {500: 58, 1000: 42.5, 2000: 31, 4000: 35.5}
INSERT_ZERO_DB = {500: 5.5, 1000: 0, 2000: 3, 4000: 5.5}


def one_second(gate, stimuli):
    gate.render(gate.play(stimuli) - gate.frame)
    return gate.render(RATE_HZ)


@pytest.mark.parametrize("ear", EARS)
@pytest.mark.parametrize("hz", B71_ZERO_DB)
def test_an_earphone_and_a_vibrator_on_one_ear_each_play_by_their_own_calibration(tmp_path, ear, hz):
    _, gate = with_vibrators(write_booth(tmp_path))
    sound = one_second(gate, [steady(ear, "50 dB HL", "air", hz), steady(ear, "30 dB HL", "bone", hz)])
    side = EARS.index(ear)
    assert dbfs(sound[:, side]) + FULL_SCALE_DB == pytest.approx(50 + INSERT_ZERO_DB[hz], abs=0.01)
    assert dbfs(sound[:, 2 + side]) + FULL_SCALE_DB == pytest.approx(30 + B71_ZERO_DB[hz], abs=0.01)
    assert not sound[:, [1 - side, 3 - side]].any()


def test_a_test_by_air_neither_reads_nor_opens_the_vibrators(tmp_path):
    rig_file = load_rig(write_booth(tmp_path, calibrated=False)).equipped_for([steady("left", "0 dB HL", "air")])
    assert rig_file.vibrator_channels == {}
    assert rig_file.gate(rig_file.load_calibration(), ramp_s=0.01).render(10).shape == (10, 2)


@pytest.mark.parametrize("ear", EARS)
def test_no_sound_plays_through_the_wrong_kind_of_transducer(tmp_path, ear):
    _, gate = with_vibrators(write_masked_vibrator(tmp_path, ear))
    other = opposite_ear(ear)
    assert [gate.leveller.outputs[side].bone for side in (ear, other)] == [True, False]
    assert len(gate.admit([steady(ear, "30 dB HL", "bone"), steady(other, "60 dB SPL", "air")])) == 2
    with pytest.raises(SoundRefusedError, match=f"has a bone vibrator on the {ear} ear"):
        gate.admit([steady(ear, "60 dB SPL", "air")])
    with pytest.raises(SoundRefusedError, match=f"has none for the {other} ear"):
        gate.admit([steady(other, "30 dB HL", "bone")])


@pytest.mark.parametrize("ear", EARS)
@pytest.mark.parametrize("token", [False, True])
def test_a_vibrator_adds_to_the_dose_of_both_ears(ear, token):
    _, gate = with_vibrators("virtual")
    length = {"duration_s": 1.0} if token else {}
    stimuli = (steady(ear, "76 dB HL", "bone", 2000, **length), steady(ear, "76 dBA", "air", **length))
    if token:
        gate.place(stimuli, 0, seed=0, polarity=1)
    else:
        gate.play(stimuli)
    gate.render(RATE_HZ)
    # NIOSH allows 64 hours at 76 dBA, and 32 hours at 79.
    assert gate.dose[opposite_ear(ear)] == pytest.approx(1 / (64 * 3600), rel=0.01)
    assert gate.dose[ear] == pytest.approx(1 / (32 * 3600), rel=0.01)


@pytest.mark.parametrize("ear", EARS)
def test_the_ceiling_holds_for_a_masker_plus_the_far_vibrator(tmp_path, ear):
    _, gate = with_vibrators(write_rig(tmp_path, "low", ceiling_db_spl=70))
    masker, probe = steady(ear, "68 dB SPL", "air"), steady(opposite_ear(ear), "68 dB HL", "bone", 2000)
    assert gate.admit([masker])
    assert gate.admit([probe])
    with pytest.raises(SoundRefusedError, match=f"2 sounds in the {ear} ear, 71.0 dB SPL, is 1 dB over"):
        gate.admit([masker, probe])


def test_the_bone_rigs_own_limits_hold_too(tmp_path):
    _, gate = with_vibrators(write_booth(tmp_path, ceiling_db_spl=50, dose_limit_percent=20))
    assert gate.limits.daily_dose == 0.2
    assert gate.admit([steady("left", "50 dB HL", "bone"), steady("right", "90 dB SPL", "air")])
    with pytest.raises(SoundRefusedError, match="5 dB over the bone rig's ceiling"):
        gate.admit([steady("left", "55 dB HL", "bone")])


def test_each_output_clips_by_itself(tmp_path):
    _, gate = with_vibrators(write_booth(tmp_path))
    nearly_full = steady("left", "60 dB HL", "bone", 500)  # 118 dB re 1 µN
    sound = one_second(gate, [nearly_full, steady("left", "109 dB SPL", "air")])
    assert np.abs(sound).max(axis=0).sum() > 1
    with pytest.raises(ClippingError, match="3 dB more than the sound card can give"):
        gate.admit([nearly_full.at(65)])


@pytest.mark.parametrize(("hz", "highest_db"), [(500, 70), (1000, 80), (2000, 80), (4000, 80)])
def test_a_b71_is_not_driven_beyond_its_reach(hz, highest_db):
    _, gate = with_vibrators("virtual")
    assert gate.admit([steady("right", f"{highest_db} dB HL", "bone", hz)])
    with pytest.raises(ClippingError, match="5 dB more than the transducer can give"):
        gate.admit([steady("right", f"{highest_db + 5} dB HL", "bone", hz)])


def test_an_earphones_norms_do_not_level_a_vibrator(tmp_path):
    norms = [{"carrier": "tone", "frequency_hz": 1000, "zero": "10 dB SPL"}]
    write_yaml(tmp_path / "norms.yaml", source="made up", transducer="er-3a", coupler="ha-2", norms=norms)
    _, gate = with_vibrators(write_rig(tmp_path, "normed", nhl_table="norms.yaml"))
    assert gate.admit([steady("left", "30 dB nHL", "air")])[0].level_db_spl == pytest.approx(40)
    with pytest.raises(SoundRefusedError, match="needs the clinic's norm"):
        gate.admit([steady("left", "30 dB nHL", "bone")])
