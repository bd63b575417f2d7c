"""The words by which MNE, EEGLAB, XDF and BIDS say what a channel holds."""

from assr_rig.recordings.contents import ChannelType

_WORDS = {
    ChannelType.EEG: "eeg",
    ChannelType.MEG: "meg mag grad megmag meggradaxial meggradplanar",
    ChannelType.MEG_REFERENCE: "ref_meg megrefmag",
    ChannelType.OTHER_VOLTAGE: "eog heog veog ecg ekg emg bio seeg ecog dbs",
    ChannelType.TRIGGER: "stim trig trigger triggers trg marker markers event events status",
    ChannelType.COUNTER: "counter samplecounter packetcounter",
    ChannelType.TIME: "time timestamp",
    ChannelType.MISCELLANEOUS: (
        "acc accel accelerometer acceleration gyr gyro gyroscope magnetometer motion mocap position orientation "
        "battery impedance quality gsr eda ppg resp respiration temp temperature gaze eyegaze pupil audio"
    ),
}
_TYPES = {word: kind for kind, words in _WORDS.items() for word in words.split()}
_ANYTHING_ELSE = ("misc", "aux", "auxiliary", "other")


def type_named(word: str, *, is_voltage: bool) -> ChannelType | None:
    """`None` for a word that tells nothing. A spare input that holds a voltage can still be tested by name."""
    word = word.strip().casefold()
    if word in _ANYTHING_ELSE:
        return ChannelType.OTHER_VOLTAGE if is_voltage else ChannelType.MISCELLANEOUS
    return _TYPES.get(word)
