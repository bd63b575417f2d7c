"""A response planted in each format, with random losses, pauses, units and trigger noise, and what came of it."""

import re
from dataclasses import dataclass

import mne
import numpy as np
from scipy.io import savemat

from assr_rig.analysis.detect.marked import MarkedTrials
from assr_rig.analysis.detect.recording import detect_in
from assr_rig.detection.settings import DetectionSettings
from assr_rig.errors import InputError
from assr_rig.recordings.open_recording import open_recording
from tests.support.eeg_files import write_brainvision, write_edf, write_neuroscan
from tests.support.xdf import write_xdf

STEADY_HZ = 40
BURST_HZ = 83
UNPLAYED_HZ = 70
PLANTED_NV = 500
LOUD_CODE = 17
SILENT_CODE = 16
DURATION_S = 50
UNITS_UV = {"uV": 1, "UV": 1, "µV": 1, "uv": 1, "microV": 1, "mV": 1e3, "V": 1e6, "nV": 1e-3}
NAMED_CAUSE = re.compile(r"break|were lost|unit|time stamps")
# Chance alone then gives no false present in any number of runs that is tried.
SETTINGS = DetectionSettings(stop="fixed", alpha=1e-4, smallest_response_nv=300)


@dataclass
class Planted:
    random: np.random.Generator
    rate_hz: int
    times_s: np.ndarray
    """Of the samples that were kept."""
    eeg_uv: np.ndarray
    words: np.ndarray
    sounds: list
    """Each is a time and a code."""
    unit: str
    is_unit_wrong: bool

    @property
    def joins(self):
        return (np.flatnonzero(np.diff(self.times_s) > 1.2 / self.rate_hz) + 1).tolist()

    @property
    def stored(self):
        return self.eeg_uv / UNITS_UV[self.unit] * (1000 if self.is_unit_wrong else 1)

    @property
    def stored_uv(self):
        return self.stored * UNITS_UV[self.unit]

    @property
    def sounds_by_sample(self):
        """Those that were recorded."""
        samples = np.searchsorted(self.times_s, [at_s - 1e-6 for at_s, _ in self.sounds]).clip(0, self.times_s.size - 1)
        pairs = zip(samples.tolist(), self.sounds, strict=True)
        return [(sample, code) for sample, (at_s, code) in pairs if self.times_s[sample] - at_s < 1 / self.rate_hz]


def plant(seed, *, packets, in_records=False):
    """Every file may have pauses. One with `packets` may lose some, and one `in_records` pauses on whole seconds."""
    random = np.random.default_rng(seed)
    rate_hz = int(random.choice([250, 256, 500]))
    times_s = np.arange(DURATION_S * rate_hz) / rate_hz
    for at_s in random.choice(np.arange(3, DURATION_S - 3), random.integers(0, 3), replace=False):
        times_s[at_s * rate_hz + (0 if in_records else random.integers(rate_hz)) :] += random.uniform(0.2, 8)
    kept = np.ones(times_s.size, bool)
    if packets:
        size = random.choice([1, 4, 12])
        for packet in random.integers(50, times_s.size // size - 50, random.choice([0, 2, 20])):
            kept[packet * size : (packet + 1) * size] = False

    onsets = np.cumsum(random.integers(0.6 * rate_hz, 0.8 * rate_hz, 2 * DURATION_S))
    onsets = onsets[onsets < times_s.size - rate_hz]
    codes = random.choice([LOUD_CODE, SILENT_CODE], onsets.size)
    eeg_uv = random.normal(0, 1, times_s.size) + random.uniform(-20, 20)
    eeg_uv += random.choice([0, 20]) * np.sin(2 * np.pi * 50 * times_s)
    eeg_uv += PLANTED_NV / 1000 * np.cos(2 * np.pi * STEADY_HZ * times_s)
    words = np.zeros(times_s.size, int)
    for onset, code in zip(onsets, codes, strict=True):
        words[onset : onset + 4] = code
        since_s = times_s - times_s[onset]
        is_sounding = (since_s >= 0) & (since_s < 0.5) & (code == LOUD_CODE)
        eeg_uv += is_sounding * PLANTED_NV / 1000 * np.cos(2 * np.pi * BURST_HZ * since_s)
    late = random.integers(0, 2, words.size) * random.integers(0, 2)  # the lowest line may be seen a sample late
    words = words & ~late | np.roll(words, 1) & late
    words += random.choice([0, 0x7F00]) ^ 256 * random.integers(0, 2) * ((times_s > 15) & (times_s < 30))
    sounds = list(zip(times_s[onsets].tolist(), codes.tolist(), strict=True))
    unit = str(random.choice(list(UNITS_UV)))
    return Planted(random, rate_hz, times_s[kept], eeg_uv[kept], words[kept], sounds, unit, random.random() < 0.1)


def edf(path, seed):
    planted = plant(seed, packets=False, in_records=True)
    starts_s = planted.times_s[:: planted.rate_hz]
    signals = {"EEG Cz": planted.stored}
    annotations = []
    if planted.random.random() < 0.5:
        signals["Status"] = planted.words
    else:
        annotations = [(at_s, str(code)) for at_s, code in planted.sounds]
    unit = {"EEG Cz": planted.unit, "Status": "Boolean"}
    write_edf(
        path, signals, planted.rate_hz, unit=unit, annotations=annotations, record_starts_s=starts_s, codec="latin-1"
    )
    return planted


def brainvision(path, seed):
    planted = plant(seed, packets=False)
    markers = [("Stimulus", f"S{code:3d}", sample) for sample, code in planted.sounds_by_sample]
    markers += [("New Segment", "", sample) for sample in planted.joins]
    write_brainvision(path, {"Cz": planted.stored}, planted.rate_hz, unit=planted.unit, markers=markers)
    return planted


def neuroscan(path, seed):
    planted = plant(seed, packets=False)
    planted.is_unit_wrong = False  # its counts would overflow
    events = sorted([*planted.sounds_by_sample, *((sample, 0, 0xE0) for sample in planted.joins)])
    write_neuroscan(path, {"Cz": planted.eeg_uv}, planted.rate_hz, events=events)
    return planted


def through_mne(path, seed):
    planted = plant(seed, packets=False)
    info = mne.create_info(["Cz", "STI 014"], planted.rate_hz, ["eeg", "stim"])
    raw = mne.io.RawArray([planted.stored_uv / 1e6, planted.words], info, verbose="error")
    mark = "boundary" if path.suffix == ".set" else "BAD boundary"
    marks = [(sample, mark) for sample in planted.joins] + planted.sounds_by_sample * (path.suffix == ".set")
    onsets_s = [sample / planted.rate_hz for sample, _ in marks]
    raw.set_annotations(mne.Annotations(onsets_s, 0, [str(text) for _, text in marks]))
    if path.suffix == ".set":
        raw.export(path, overwrite=True, verbose="error")
    else:
        raw.save(path, overwrite=True, verbose="error")
    return planted


def xdf(path, seed):
    planted = plant(seed, packets=True)
    stamps_s = 100 + planted.times_s + planted.random.normal(0, planted.random.choice([0, 0.001]), planted.times_s.size)
    if planted.random.random() < 0.5:
        write_xdf(path, [(stamps_s, np.array([planted.stored, planted.words]))], planted.rate_hz, ["Cz", "Trig1"],
                  unit=planted.unit)  # fmt: skip
    else:
        markers = [(100 + at_s, str(code)) for at_s, code in planted.sounds]
        write_xdf(path, [(stamps_s, planted.stored[None])], planted.rate_hz, ["Cz"], markers, planted.unit)
    return planted


def timed_text(path, seed):
    planted = plant(seed, packets=True)
    columns = np.c_[planted.times_s.round(planted.random.choice([3, 6])), planted.stored, planted.words]
    np.savetxt(path, columns, "%.9g", ",", header=f"time,Cz ({planted.unit}),Trigger", comments="", encoding="utf-8")
    return planted


def openbci_text(path, seed):
    """Its counter starts again after a pause."""
    planted = plant(seed, packets=True)
    counts = np.rint((planted.times_s - planted.times_s[0]) * planted.rate_hz)
    for join in planted.joins:
        if planted.times_s[join] - planted.times_s[join - 1] > 0.2:
            counts[join:] = np.rint((planted.times_s[join:] - planted.times_s[join]) * planted.rate_hz)
    header = f"%OpenBCI Raw EEG Data\n%Number of channels = 1\n%Sample Rate = {planted.rate_hz} Hz\n"
    columns = np.c_[counts % 256, planted.stored_uv, planted.words]
    np.savetxt(path, columns, "%.9g", ", ", header=header + "Sample Index, Cz, Marker Channel", comments="")
    return planted


def matlab(path, seed):
    planted = plant(seed, packets=True)
    labels = np.array(["time", "Cz", "Trigger"], object)
    data = np.array([planted.times_s, planted.stored_uv, planted.words])
    savemat(path, {"data": data, "fs": planted.rate_hz, "labels": labels})
    return planted


WRITERS = {
    "a.edf": edf,
    "a.bdf": edf,
    "a.vhdr": brainvision,
    "a.cnt": neuroscan,
    "a_raw.fif": through_mne,
    "a.set": through_mne,
    "a.xdf": xdf,
    "a.csv": timed_text,
    "openbci.txt": openbci_text,
    "a.mat": matlab,
}


def outcomes(folder, name, seed):
    """Of the steady response, the bursts, the silent control and a rate that was never played.

    Each is `right`, `explained` by a warning or refusal that names the cause, or a description of what is wrong.
    """
    planted = WRITERS[name](folder / name, seed)
    recording = open_recording(folder / name, unit="uV" if name == "a.mat" else None)
    is_faulty = bool(planted.joins) or planted.is_unit_wrong
    judged = []
    for rate_hz, code, is_played in (
        (STEADY_HZ, None, True),
        (BURST_HZ, LOUD_CODE, True),
        (BURST_HZ, SILENT_CODE, False),
        (UNPLAYED_HZ, None, False),
    ):
        trials = MarkedTrials([str(code)], 0, 0.5, "locked") if code else None
        try:
            results = detect_in(recording, [rate_hz], SETTINGS, channels=["Cz"], trials=trials)
        except InputError as error:
            judged.append("explained" if is_faulty and NAMED_CAUSE.search(str(error)) else f"refused: {error}")
        else:
            judged.append(_judged(results, is_played, is_faulty))
    return judged


def _judged(results, is_played, is_faulty):
    (response,) = results.responses
    is_explained = any(NAMED_CAUSE.search(warning) for warning in results.warnings)
    if is_explained != is_faulty:
        return f"warned of {results.warnings}"
    if not is_played:
        return "false present" if response.decision == "present" else "right"
    if response.decision == "absent":
        return "false absent"
    # A trigger that is a sample late, or on the sample after its sound, costs a burst up to a third.
    least_nv = PLANTED_NV * (0.6 if response.n_trials else 0.85) - 4 * (response.noise_nv or 0)
    if response.decision == "present" and least_nv < response.amplitude_nv < PLANTED_NV + 4 * response.noise_nv:
        return "right"
    return "explained" if is_explained else f"{response.decision} at {response.amplitude_nv} nV"
