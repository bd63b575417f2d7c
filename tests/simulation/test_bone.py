"""What reaches each virtual cochlea from a vibrator and from an insert."""

import numpy as np
import pytest

from assr_rig.schema import EARS, opposite_ear
from assr_rig.simulation.brain import cochleae, filter_banks
from assr_rig.simulation.listener import Listener
from tests.support.bone import steady, with_vibrators, write_booth

COCHLEAR_DB_HL = 10
SPREAD_DB = 0.3
"""Summed over all places, a tone gains this much at most from its spread to the neighbours."""


def sensation_db(rig, stimulus, gap_ear, gap_db):
    """At each cochlea, above its own threshold."""
    thresholds = {ear: {1000: COCHLEAR_DB_HL + gap_db * (ear == gap_ear)} for ear in EARS}
    listener = Listener(format=1, thresholds_db_hl=thresholds, conductive_db={gap_ear: {1000: gap_db}})
    rig_file, gate = with_vibrators(rig)
    banks = filter_banks(rig_file, {ear: output.retspl_db for ear, output in gate.leveller.outputs.items()})
    gate.play([stimulus])
    for _ in range(2):
        sound = gate.render(banks[0].hop_frames)
        power = np.array([bank.hear(sound[:, column]) for column, bank in enumerate(banks)])
    excitation = cochleae(listener, rig_file).excitation(power).mean(axis=2).sum(axis=1)
    return dict(zip(EARS, 10 * np.log10(excitation), strict=True))


@pytest.mark.parametrize("ear", EARS)
@pytest.mark.parametrize(("hz", "level_db", "gap_db"), [(500, 30, 20), (1000, 60, 50), (2000, 40, 40)])
@pytest.mark.parametrize("own_vibrators", [False, True])
def test_a_vibrator_bypasses_the_gap_and_reaches_both_cochleae(tmp_path, ear, hz, level_db, gap_db, own_vibrators):
    rig = write_booth(tmp_path) if own_vibrators else "virtual"
    heard_db = sensation_db(rig, steady(ear, f"{level_db} dB HL", "bone", hz), ear, gap_db)
    assert heard_db == pytest.approx(dict.fromkeys(EARS, level_db - COCHLEAR_DB_HL), abs=SPREAD_DB)


@pytest.mark.parametrize("ear", EARS)
@pytest.mark.parametrize(("hz", "interaural_db", "gap_db"), [(500, 85, 20), (2000, 60, 45)])
def test_a_masker_loses_its_ears_gap_and_crosses_back_by_the_inserts_attenuation(ear, hz, interaural_db, gap_db):
    heard_db = sensation_db("virtual", steady(ear, "90 dB HL", "air", hz), ear, gap_db)
    expected_db = {ear: 90 - gap_db - COCHLEAR_DB_HL, opposite_ear(ear): 90 - interaural_db - COCHLEAR_DB_HL}
    assert heard_db == pytest.approx(expected_db, abs=SPREAD_DB)
