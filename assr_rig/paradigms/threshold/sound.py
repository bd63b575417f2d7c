"""The sound of a mix: its stimuli, their maskers in the other ear, and the noise that flanks them."""

from collections.abc import Sequence

from assr_rig.audiometry.flanks import flanking_noise, flanks_db
from assr_rig.audiometry.masking import masking_noise
from assr_rig.audiometry.search import Mix
from assr_rig.audiometry.settings import SearchSettings
from assr_rig.audiometry.targets import Target
from assr_rig.paradigms.commands import Play
from assr_rig.stimuli.stimulus import Stimulus


def play_of(mix: Mix, targets: Sequence[Target], settings: SearchSettings, untested: Sequence[Stimulus]) -> Play:
    levels_db = {target: mix[target].level_db for target in targets if target in mix}
    maskers_db = {target: setting.masker_db for target, setting in mix.items() if setting.masker_db is not None}
    flanks = flanks_db(mix, targets, settings)
    maskers = [masking_noise(target.stimulus, masker_db) for target, masker_db in maskers_db.items()]
    sounds = (
        *maskers,
        *(flanking_noise(target.stimulus, level_db) for target, level_db in flanks.items()),
        *(target.stimulus.at(level_db) for target, level_db in levels_db.items()),
        *untested,
    )
    return Play(
        0,
        sounds,
        [levels_db.get(target) for target in targets],
        keep=True,
        masked_ear=maskers[0].ear if maskers else None,
        maskers_db=[maskers_db.get(target) for target in targets],
        flanks_db=[flanks.get(target) for target in targets] if flanks else None,
    )
