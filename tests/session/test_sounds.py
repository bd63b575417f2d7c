from assr_rig.hardware.events import SoundOn
from assr_rig.paradigms.loader import load_protocol
from assr_rig.session.sounds import SoundIndex
from tests.support.tools import tone, write_protocol


def described(folder, levels_db, **content):
    protocol = load_protocol(write_protocol(folder, [tone(level="60 dB SPL")], **content)).protocol
    return SoundIndex(protocol, seed=0).describe(SoundOn(0, 0, levels_db))


def test_a_sound_is_described_at_the_level_that_was_played(tmp_path):
    assert described(tmp_path, [80.0]) == "right-1k 80 dB SPL"
    assert described(tmp_path, [None]) == "silence"


def test_a_steady_sound_among_trials_has_the_protocols_level(tmp_path):
    assert described(tmp_path, [0.0], paradigm="trials") == "right-1k 60 dB SPL"
