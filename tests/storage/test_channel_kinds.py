from assr_rig.hardware.ports import EegInfo
from assr_rig.hardware.rig_file import load_rig
from assr_rig.storage.channel_kinds import channel_kinds


def test_the_trigger_channel_is_the_one_that_the_session_found():
    rig = load_rig("virtual").rig
    rig = rig.model_copy(update={"eeg": rig.eeg.model_copy(update={"trigger_channel": "X1"})})
    eeg = EegInfo("amp", 1000, ("EEG Cz", "EEG X1"), (1.0, 1.0))
    assert channel_kinds(eeg, rig) == ["eeg", "stim"]
