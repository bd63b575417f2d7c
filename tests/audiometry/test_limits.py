import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from assr_rig.audiometry.evidence import LevelEvidence, LevelSetting
from assr_rig.audiometry.limits import LevelLimits, limits_on_rig, loudest_next_db
from assr_rig.audiometry.settings import SearchSettings
from assr_rig.hardware.rig_file import load_rig
from assr_rig.stimuli.stimulus import Stimulus
from tests.support.tools import tone

LEVELS_DB = st.floats(-10, 120)


@pytest.mark.parametrize("n_tones", [1, 2, 4])
def test_tones_together_stay_under_the_ceiling_by_their_summed_power(n_tones):
    rig_file = load_rig("virtual")
    gate = rig_file.gate(rig_file.load_calibration(), ramp_s=0.05)
    tones = [
        Stimulus.model_validate(tone(str(n), carrier_hz=1001 + 500 * n, rate_hz=81 + 4 * n)) for n in range(n_tones)
    ]
    for limits in limits_on_rig(gate, tones, SearchSettings(highest_db=120)):
        assert limits.together_db <= limits.alone_db <= gate.limits.ceiling_db_spl
        assert limits.together_db + 10 * math.log10(n_tones) <= gate.limits.ceiling_db_spl
        assert limits.together_db >= 90


@given(LEVELS_DB, st.dictionaries(LEVELS_DB, st.booleans(), min_size=1), LEVELS_DB, LEVELS_DB)
def test_the_search_never_passes_the_limit_or_jumps_over_20_db(alone_db, exhausted_at, best_db, likeliest_db):
    tests = {LevelSetting(db): LevelEvidence(exhausted=exhausted) for db, exhausted in exhausted_at.items()}
    limits = LevelLimits(alone_db, alone_db)
    next_db = loudest_next_db(limits, tests, best_threshold_db=best_db, likeliest_threshold_db=likeliest_db, step_db=10)
    assert next_db <= min(alone_db, max(exhausted_at) + 20)
