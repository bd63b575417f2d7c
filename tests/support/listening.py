"""Sounds as plain arrays, played to the virtual listener, and what its electrodes then show."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy import signal

from assr_rig.hardware.rig_file import load_rig
from assr_rig.schema import EARS
from assr_rig.simulation.brain import Brain
from assr_rig.simulation.devices import VirtualAmplifier, VirtualTriggerBox
from assr_rig.simulation.earphone import FULL_SCALE_DB_SPL
from assr_rig.simulation.head import FAST_RATE_HZ
from assr_rig.simulation.listener import Listener
from assr_rig.stimuli.carriers import Chirp
from tests.support.tools import write_virtual_rig

AUDIO_HZ = 48_000
ZERO_NHL_DB_PESPL = {"click": 26.5, 500: 19.5, 1000: 16.0, 2000: 20.0, 4000: 23.0}
COLUMNS = {"left": 0, "right": 1, "left-bone": 2, "right-bone": 3}
TUBE_S = 0.0009
N_PULSE = 1440
"""Frames in one pulse, whose own time is in the middle."""


@cache
def _rig(rate_hz, channels):
    with TemporaryDirectory() as folder:
        virtual = {"drift_ppm": 0, "hum_uv": 0} | ({"channels": channels, "surroundings_uv": 0} if channels else {})
        rig_file = load_rig(write_virtual_rig(Path(folder), eeg={"sample_rate_hz": rate_hz}, **virtual))
        gate = rig_file.gate(rig_file.load_calibration(), ramp_s=0.01, loud_confirmed=True)
    return rig_file, {ear: output.retspl_db for ear, output in gate.leveller.outputs.items()}


def record(sounds, rate_hz=16_000, channels=None, seed=0, **listener):
    """Each electrode in µV, from a waveform for each of `COLUMNS`. There is no noise unless `noise_scale` is given."""
    rig_file, retspl_db = _rig(rate_hz, channels)
    if any("bone" in name for name in sounds):
        rig_file = rig_file.with_vibrators()
    person = Listener(**{"format": 1, "noise_scale": 0, "artefacts": False} | listener)
    brain = Brain(person, rig_file, retspl_db, fast_amplifier=rate_hz >= FAST_RATE_HZ)
    box = VirtualTriggerBox(None, AUDIO_HZ, 0, seed)
    amplifier = VirtualAmplifier(rig_file, person, box, seed, loopback=False, protocol=None)
    n_hops = max(map(len, sounds.values())) // brain.hop_frames + 2
    frames = np.zeros((n_hops * brain.hop_frames, len(EARS) * (2 if rig_file.bone else 1)), np.float32)
    for name, sound in sounds.items():
        frames[: len(sound), COLUMNS[name]] = sound
    amplifier.now_s, chunks = np.float64(1e6), []
    for hop in np.split(frames, n_hops):
        amplifier.take(brain.hear(hop), hop, brain.brainstem)
        chunks += [chunk.samples for chunk in amplifier.poll()]
    samples = np.concatenate(chunks, axis=1).astype(float)
    return dict(zip(amplifier.info.labels, samples - samples[:, :1], strict=True))


def at_db_spl(sound, level_db):
    return sound / np.sqrt(2 * np.mean(sound**2)) * 10 ** ((level_db - FULL_SCALE_DB_SPL) / 20)


def at_db_pespl(sound, level_db):
    return sound / np.ptp(sound) * 2 * 10 ** ((level_db - FULL_SCALE_DB_SPL) / 20)


def click(level_db_nhl, width_ms=0.1):
    hz = np.fft.rfftfreq(N_PULSE, 1 / AUDIO_HZ)
    shape = np.fft.fftshift(np.fft.irfft(np.sinc(hz * width_ms / 1000) * (hz <= 20_000)))
    return at_db_pespl(shape * signal.windows.hann(N_PULSE, sym=False), level_db_nhl + ZERO_NHL_DB_PESPL["click"])


def burst(level_db_nhl, hz):
    """2-1-2 cycles, from its own time onwards."""
    cycles = (np.arange(N_PULSE) - N_PULSE // 2) / AUDIO_HZ * hz
    shape = np.sin(2 * np.pi * cycles) * np.interp(cycles, [0, 2, 3, 5], [0, 1, 1, 0])
    return at_db_pespl(shape, level_db_nhl + ZERO_NHL_DB_PESPL[hz])


def chirp(level_db_nhl):
    """With the amplitude spectrum of the click at that level."""
    spectrum = np.fft.rfft(click(level_db_nhl))
    hz = np.maximum(np.fft.rfftfreq(N_PULSE, 1 / AUDIO_HZ), 1)
    return np.fft.irfft(spectrum * np.exp(1j * np.angle(Chirp().spectrum(hz))) * np.clip(hz / 100 - 2, 0, 1))


def pink_noise(level_db_spl, n_frames, notch_hz=(0, 0), seed=0):
    """From 100 Hz to 10 kHz. The level is that before the notch is cut."""
    hz = np.fft.rfftfreq(n_frames, 1 / AUDIO_HZ)
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, hz.size)
    spectrum = ((hz >= 100) & (hz <= 10_000)) / np.sqrt(np.maximum(hz, 1)) * np.exp(1j * phases)
    spectrum = np.fft.rfft(at_db_spl(np.fft.irfft(spectrum, n_frames), level_db_spl))
    return np.fft.irfft(spectrum * ((hz < notch_hz[0]) | (hz > notch_hz[1])), n_frames)


def train(pulse, rate_hz, duration_s, jitter=0.0, signs=(1, -1)):
    """The sound, and each pulse's time. They fall on whole milliseconds' eighths, so on samples at 8 and 16 kHz."""
    intervals_s = (1 + jitter * np.random.default_rng(1).uniform(-1, 1, round(duration_s * rate_hz))) / rate_hz
    times_s = np.round((0.05 + np.cumsum(intervals_s) - intervals_s[0]) * 8000) / 8000
    sound = np.zeros(round((times_s[-1] + 0.05) * AUDIO_HZ))
    for number, time_s in enumerate(times_s):
        start = round(time_s * AUDIO_HZ) - len(pulse) // 2
        sound[start : start + len(pulse)] += pulse * signs[number % len(signs)]
    return sound, times_s


def abr(
    pulse,
    rate_hz=21,
    *,
    at="right",
    noise=None,
    duration_s=0.7,
    jitter=0.2,
    signs=(1, -1),
    band_hz=(100, 3000),
    **listener,
):
    """Times in ms from the sound's arrival, and the average in µV against the right and the left mastoid.

    `noise` gives dB SPL by column. The first two pulses are left out, as they come before any adaptation.
    """
    sound, times_s = train(pulse, rate_hz, duration_s, jitter, signs)
    sounds = {at: sound}
    for name, level_db in (noise or {}).items():
        sounds[name] = sounds.get(name, 0) + pink_noise(level_db, sound.size)
    eeg = record(sounds, **listener)
    channels = np.array([eeg["Cz"] - eeg["M2"], eeg["Cz"] - eeg["M1"]])
    channels = signal.sosfiltfilt(signal.butter(1, band_hz, "band", fs=16_000, output="sos"), channels)
    kept_s = times_s[2 : len(times_s) // 2 * 2]
    offsets = np.arange(-32, 320)
    starts = np.round(kept_s * 16_000).astype(int) + 14
    right, left = channels[:, starts[:, None] + offsets].mean(axis=1)
    return (offsets + 14) / 16 - 1000 * TUBE_S, right, left


def peak(times_ms, wave_uv, from_ms, to_ms, trough_ms=3.0):
    """The latency of the highest point in the window, and its height over the lowest point soon after."""
    inside = np.flatnonzero((times_ms >= from_ms) & (times_ms <= to_ms))
    at = inside[wave_uv[inside].argmax()]
    after = (times_ms >= times_ms[at]) & (times_ms <= times_ms[at] + trough_ms)
    return float(times_ms[at]), float(wave_uv[at] - wave_uv[after].min())


def waves(times_ms, wave_uv, age="adult"):
    """Latency and size of waves I, III and V, for a loud click."""
    windows = {"adult": [(1.0, 2.4), (3.1, 4.6), (4.9, 9)], "infant": [(1.0, 2.6), (3.8, 5.4), (6, 10)]}[age]
    return [peak(times_ms, wave_uv, *window, trough) for window, trough in zip(windows, (1, 1, 3), strict=True)]


def wave_v(pulse, rate_hz=27, **settings):
    times_ms, right_uv, _ = abr(pulse, rate_hz, **settings)
    return peak(times_ms, right_uv, 4.9, 16)


def efr_nv(envelope, rate_hz=110, noise_db=None, notch_hz=(0, 0), n_tokens=2, **listener):
    """Harmonics 1-5 in Cz-M2 for added and for subtracted polarities, of 400 ms at 4 kHz and 70 dB SPL."""
    times_s = np.arange(19_200) / AUDIO_HZ
    shapes = {
        "am": 1 - np.cos(2 * np.pi * rate_hz * times_s),
        "transposed": np.maximum(np.sin(2 * np.pi * rate_hz * times_s), 0),
        "rectangular": rate_hz * times_s % 1 < 0.25,
    }
    token = shapes[envelope] * np.sin(2 * np.pi * 4000 * times_s) * signal.windows.tukey(times_s.size, 0.025)
    sound = np.concatenate([np.pad(at_db_spl(token, 70) * (-1) ** n, (4800, 0)) for n in range(n_tokens + 1)])
    eeg = record({"right": sound + (pink_noise(noise_db, sound.size, notch_hz) if noise_db else 0)}, **listener)
    trials = (eeg["Cz"] - eeg["M2"])[8000 : 8000 * (n_tokens + 1)].reshape(n_tokens, 8000)[:, 1600:]
    spectra = 2000 * np.fft.rfft(trials, norm="forward")[:, round(0.4 * rate_hz) * np.arange(1, 6)]
    return np.abs(spectra.mean(axis=0)), np.abs(spectra[::2] - spectra[1::2]).mean(axis=0) / 2


def frontal_uv(sound, **listener):
    """Fz against both mastoids at 1 kHz, awake, with the sound in both ears."""
    eeg = record({"left": sound, "right": sound}, 1000, **{"state": "awake"} | listener)
    return eeg["Fz"] - (eeg["M1"] + eeg["M2"]) / 2


def morlet(samples, rate_hz):
    """Of 7 cycles, at 1 kHz. A sine gives its own amplitude."""
    times_s = np.arange(-300, 301) / 1000
    window = np.exp(-0.5 * (times_s * 2 * np.pi * rate_hz / 7) ** 2)
    return signal.fftconvolve(samples, 2 * window / window.sum() * np.exp(2j * np.pi * rate_hz * times_s), "same")


@cache
def _resting_uv():
    return frontal_uv(np.zeros(60 * AUDIO_HZ), noise_scale=1)


def coherence(response_uv, rate_hz):
    """The phase coherence that many trials would have, with this response in the listener's own noise."""
    trials = response_uv + morlet(_resting_uv(), rate_hz)[500:-500:25]
    return float(abs(np.mean(trials / np.abs(trials))))


def click_train_uv(rate_hz, **listener):
    """The mean amplitude from 200 to 500 ms, of a 500 ms train of 1 ms clicks at 80 dB peSPL."""
    sound, _ = train(at_db_pespl(click(0, width_ms=1), 80), rate_hz, 0.5, signs=(1,))
    response_uv = frontal_uv(np.tile(np.pad(sound, (0, 57_600 - sound.size)), 3), **listener)
    return float(np.abs(morlet(response_uv, rate_hz))[1450:1750].mean())


def along_sweep_uv(rates_hz, **listener):
    """The amplitude at each rate, 25 ms after a 1 kHz tone at 65 dB SPL is swept past it: 1-120 Hz in 2 s."""
    times_s = np.arange(2 * AUDIO_HZ) / AUDIO_HZ
    envelope = 1 - np.cos(2 * np.pi * (times_s + 119 / 4 * times_s**2))
    response_uv = frontal_uv(
        np.pad(at_db_spl(envelope * np.sin(2 * np.pi * 1000 * times_s), 65), (0, 24_000)), **listener
    )
    return np.array([abs(morlet(response_uv, hz)[round((hz - 1) / 59.5 * 1000) + 25]) for hz in rates_hz])


def pip(hz=1000, level_db=70, duration_s=0.075):
    times_s = np.arange(round(duration_s * AUDIO_HZ)) / AUDIO_HZ
    tone = np.sin(2 * np.pi * hz * times_s) * 10 ** ((level_db - FULL_SCALE_DB_SPL) / 20)
    return tone * signal.windows.tukey(times_s.size, 0.01 / duration_s)


def token_responses_uv(tokens, order, noise_db=None, **listener):
    """(tokens, ms) of `frontal_uv`, for `tokens` played in `order`, one every 437 ms."""
    sound = np.concatenate([np.pad(tokens[n], (0, 437 * 48 - tokens[n].size)) for n in order])
    sound = np.pad(sound, (4800, 24_000))
    response_uv = frontal_uv(sound + (pink_noise(noise_db, sound.size) if noise_db else 0), **listener)
    return response_uv[100 : 100 + 437 * len(order)].reshape(len(order), 437)


def mismatch(deviant, **settings):
    """The latency in ms and the size in µV of the difference wave's trough, for one deviant in six."""
    order = np.tile([0, 0, 0, 0, 0, 1], 4)
    responses_uv = token_responses_uv([pip(), deviant], order, **settings)
    difference_uv = responses_uv[11::6].mean(axis=0) - responses_uv[10::6].mean(axis=0)
    return int(difference_uv.argmin()), float(difference_uv.min())
