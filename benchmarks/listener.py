"""The virtual listener's ABR, gamma responses, envelope following and mismatch negativity, with no noise added."""

import time

import numpy as np
from scipy import signal

from tests.support import listening
from tests.support.listening import abr, burst, chirp, click, peak, pip, wave_v, waves

_N_PEOPLE = 30


def run() -> None:
    _abr()
    _masking_and_noise()
    _gamma()
    _envelopes()
    _mismatch()
    _speed()


def _show(name: str, *values: object) -> None:
    print(name, *(np.round(np.asarray(value), 3).tolist() for value in values), flush=True)


def _abr() -> None:
    print("Latencies in ms, and sizes in µV")
    for rate_hz in (11, 90):
        _show(f"I, III, V at 80 dB nHL, {rate_hz}/s", waves(*abr(click(80), rate_hz)[:2]))
    _show("newborn I, III, V at 80", waves(*abr(click(80), age="infant")[:2], "infant"))
    _show("newborn V at 40", wave_v(click(40), age="infant"))
    for level_db in (60, 40, 20, 10, 5, 0):
        _show(f"V at {level_db}", wave_v(click(level_db)))
    for level_db in (70, 30):
        for hz in (4000, 2000, 1000, 500):
            _show(f"V to a burst of {hz} Hz at {level_db}", wave_v(burst(level_db, hz)))
    for level_db in (60, 40, 20):
        _show(f"chirp over click at {level_db}", wave_v(chirp(level_db))[1] / wave_v(click(level_db))[1])
    people = np.array([waves(*abr(click(80), 11, individual=n)[:2]) for n in range(_N_PEOPLE)])
    _show("SDs of I, III, V among people", people.std(axis=0, ddof=1))
    condensation, rarefaction = (abr(click(80), signs=(sign,))[1] for sign in (1, -1))
    _show("microphonic at 80, peak to peak", np.ptp(condensation - rarefaction) / 2)


def _masking_and_noise() -> None:
    for level_db in (60, 70, 80, 90):
        times_ms, wave_uv, _ = abr(click(60), 37, noise={"right": level_db}, duration_s=4)
        early, late = (peak(times_ms, wave_uv, *window) for window in ((5, 8), (12, 18)))
        _show(f"60 dB nHL in {level_db} dB SPL of noise: V, and the late peak", early, late)
    band = signal.butter(2, (100, 3000), "band", fs=16_000, output="sos")
    for state in ("asleep", "awake"):
        eeg = listening.record({"left": np.zeros(10 * listening.AUDIO_HZ)}, state=state, noise_scale=1)
        sweep_nv = 1000 * signal.sosfiltfilt(band, eeg["Cz"] - eeg["M2"]).std()
        _show(f"residual noise {state}, nV, after 2000 and 4000 sweeps", sweep_nv / np.sqrt([2000, 4000]))


def _gamma() -> None:
    for rate_hz in (20, 30, 40):
        size_uv = listening.click_train_uv(rate_hz)
        _show(f"click train at {rate_hz} Hz: µV, coherence", size_uv, listening.coherence(size_uv, rate_hz))
    rates_hz = np.arange(20, 116)
    sizes_uv = listening.along_sweep_uv(rates_hz)
    for index in (*signal.argrelmax(sizes_uv)[0], *signal.argrelmin(sizes_uv)[0], -1):
        rate_hz, size_uv = rates_hz[index], sizes_uv[index]
        _show(f"sweep at {rate_hz} Hz: µV, coherence", size_uv, listening.coherence(size_uv, rate_hz))
    for peak_hz in (30, 35, 45, 50, 55):
        found_hz = rates_hz[listening.along_sweep_uv(rates_hz, gamma_peak_hz=peak_hz).argmax()]
        _show(f"gamma_peak_hz {peak_hz} peaks at", found_hz)


def _envelopes() -> None:
    print("Harmonics 1-5 and their sum in nV, and the sum for subtracted polarities")
    for envelope in ("am", "transposed", "rectangular"):
        for rate_hz in (100, 110, 120):
            added, subtracted = listening.efr_nv(envelope, rate_hz)
            _show(f"{envelope} at {rate_hz} Hz", added.round(), added.sum().round(), subtracted.sum().round())
    for name, notch_hz in (("plain", (0, 0)), ("notched", (3600, 4400))):
        added, _ = listening.efr_nv("transposed", noise_db=80, notch_hz=notch_hz, n_tokens=12)
        _show(f"transposed in 80 dB SPL of {name} noise", added.sum().round())
    _show("rectangular with half the synapses", listening.efr_nv("rectangular", synaptopathy=0.5)[0].sum().round())


def _mismatch() -> None:
    print("The difference wave's trough, in ms and µV")
    deviants = {"1200 Hz": pip(1200), "1050 Hz": pip(1050), "60 dB": pip(level_db=60), "25 ms": pip(duration_s=0.025)}
    for name, deviant in deviants.items():
        _show(name, listening.mismatch(deviant))
    _show("1200 Hz, asleep", listening.mismatch(pip(1200), state="asleep"))
    _show("1200 Hz, in noise", listening.mismatch(pip(1200), noise_db=55))


def _speed() -> None:
    sound, _ = listening.train(click(70), 39, 30, jitter=0.2)
    sounds = {"right": sound, "left": listening.pink_noise(50, sound.size)}
    started_s = time.process_time()
    listening.record(sounds, noise_scale=1)
    _show("CPU seconds for 10 minutes of masked clicks, 8 electrodes at 16 kHz", 20 * (time.process_time() - started_s))
