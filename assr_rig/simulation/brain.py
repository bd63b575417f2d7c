"""Two ears and the generators behind them: sound in, each ear's response at the vertex out."""

from functools import partial, reduce

import numpy as np
from scipy import ndimage, signal

from assr_rig.arrays import Array, raised_cosine
from assr_rig.calibration.transducer import Transducer, interpolate_db
from assr_rig.hardware.rig_file import RigFile
from assr_rig.schema import EARS, EarName
from assr_rig.simulation.brainstem import Brainstem
from assr_rig.simulation.cochlea import Cochleae
from assr_rig.simulation.earphone import FULL_SCALE_DB_SPL, response_db
from assr_rig.simulation.filter_bank import MARGIN_S, NEURAL_RATE_HZ, FilterBank, places_hz
from assr_rig.simulation.listener import Listener
from assr_rig.simulation.mismatch import Mismatch
from assr_rig.simulation.track import Track

_ADAPTATION_S = 0.05
_KERNEL_S = 0.48
_KERNEL_LEAD_S = 0.1
_STRIDE = 4
"""Adaptation is slow, so it is worked out for this many samples at once."""
_BRIDGE = 14
"""A silence of up to this many strides (28 ms) is part of the sound."""
_CORTICAL = ((0.055, 0.014, 2.0), (0.105, 0.018, -4.0), (0.18, 0.03, 3.0))
"""P1, N1 and P2: latency, width and µV, for both ears at 60 dB above threshold after a long silence."""
_RECOVERY_S = 0.6


def transfer(rates_hz: Array, listener: Listener) -> Array:
    """Response against modulation rate, relative to 80-95 Hz: a fast brainstem generator and a slow 40 Hz one."""
    peak_hz = listener.own_gamma_peak_hz
    # The fast one begins at the slow one's peak, and the slow one's whole shape stretches, so neither moves that peak.
    fast = raised_cosine((rates_hz - peak_hz) / (75 - peak_hz)) / np.sqrt(1 + (np.maximum(rates_hz - 95, 0) / 70) ** 2)
    usual_hz = rates_hz * (40 / peak_hz)
    slow = np.exp(-0.5 * ((usual_hz - 40) / 12) ** 2) + 0.5 * np.exp(-0.5 * ((usual_hz - 12) / 10) ** 2)
    slow = slow * (3.5 if listener.state == "awake" else 1.75)
    if listener.transfer_db:
        fast, slow = 0 * fast, 10 ** (interpolate_db(rates_hz, listener.transfer_db) / 20)
    latencies_s = np.array([[listener.fast_latency_ms], [listener.slow_latency_ms]]) / 1000 * listener.traits().latency
    return np.array([fast, slow]) * np.exp(-2j * np.pi * rates_hz * latencies_s) * raised_cosine((600 - rates_hz) / 200)


def filter_banks(rig_file: RigFile, retspl_db: dict[EarName, dict[float, float]]) -> list[FilterBank]:
    """One for each column of the gate's frames."""
    rate_hz = rig_file.rig.audio.sample_rate_hz
    banks = _banks_of(rig_file, retspl_db, rate_hz)
    if rig_file.bone:
        force_db = rig_file.bone.load_calibration().reference.retspl_db
        banks += _banks_of(rig_file.bone, dict.fromkeys(EARS, force_db), rate_hz)
    return banks


def _banks_of(rig_file: RigFile, retspl_db: dict[EarName, dict[float, float]], rate_hz: int) -> list[FilterBank]:
    earphones = rig_file.rig.virtual.earphone_db if rig_file.rig.virtual else {}

    def full_scale_db_hl(ear: EarName, hz: Array) -> Array:
        return FULL_SCALE_DB_SPL + response_db(earphones, ear, hz) - interpolate_db(hz, retspl_db[ear])

    return [FilterBank(rate_hz, partial(full_scale_db_hl, ear)) for ear in EARS]


def cochleae(listener: Listener, rig_file: RigFile) -> Cochleae:
    transducers = {ear: rig_file.transducer_at(ear) for ear in EARS}
    at_hz = places_hz(rig_file.rig.audio.sample_rate_hz)
    if rig_file.bone:
        return _CochleaeWithVibrators(listener, at_hz, transducers, rig_file.bone.transducer)
    return Cochleae(listener, at_hz, transducers)


class _CochleaeWithVibrators(Cochleae):
    """Takes the power at four transducers: the two earphones, then the two vibrators."""

    def __init__(
        self, listener: Listener, at_hz: Array, earphones: dict[EarName, Transducer], vibrator: Transducer
    ) -> None:
        super().__init__(listener, at_hz, earphones)
        self._by_bone = Cochleae(listener, at_hz, dict.fromkeys(EARS, vibrator))

    def excitation(self, power: Array) -> Array:
        return super().excitation(power[: len(EARS)]) + self._by_bone.excitation(power[len(EARS) :])


class Brain:
    LAG_S = MARGIN_S + _KERNEL_LEAD_S + _BRIDGE * _STRIDE / NEURAL_RATE_HZ
    """How much later than its true time each output sample is handed over."""

    def __init__(
        self,
        listener: Listener,
        rig_file: RigFile,
        retspl_db: dict[EarName, dict[float, float]],
        *,
        fast_amplifier: bool = False,
    ) -> None:
        self._banks, self._cochleae = filter_banks(rig_file, retspl_db), cochleae(listener, rig_file)
        frame_rate_hz = rig_file.rig.audio.sample_rate_hz
        self.brainstem = Brainstem(listener, self._cochleae, frame_rate_hz) if fast_amplifier else None
        """It hears what the brain hears, and is read apart from it."""
        self.hop_frames, n_places = self._banks[0].hop_frames, places_hz(rig_file.rig.audio.sample_rate_hz).size
        self._adapted, self._planted = np.zeros((2, 2, n_places, 1)), bool(listener.transfer_db)
        self._ahead: Array = np.zeros((2, n_places, _BRIDGE * _STRIDE))
        self._audible: Array = np.zeros(2 * _BRIDGE, bool)
        self._age, self._late = 0, np.zeros(round(MARGIN_S * NEURAL_RATE_HZ), bool)
        self._build_up = np.array([[listener.fast_build_up_ms], [listener.slow_build_up_ms]]) * NEURAL_RATE_HZ / 1000
        n_taps = round(_KERNEL_S * NEURAL_RATE_HZ)
        rates_hz, times_s = np.fft.rfftfreq(8 * n_taps, 1 / NEURAL_RATE_HZ), np.arange(n_taps) / NEURAL_RATE_HZ
        responses = transfer(rates_hz, listener) * np.exp(-2j * np.pi * rates_hz * _KERNEL_LEAD_S)
        kernels = np.fft.irfft(responses)[:, :n_taps] * signal.windows.tukey(n_taps, 0.16) / 1000
        at_s, width_s, size_uv = np.array(_CORTICAL).T[..., None]
        cortical = (size_uv * np.exp(-0.5 * ((times_s - _KERNEL_LEAD_S - at_s) / width_s) ** 2)).sum(axis=0)
        self._n_fft = 1800
        kernels = np.vstack([kernels, cortical * listener.size * listener.cortical_scale / 2])
        self._filters = np.fft.rfft(kernels, self._n_fft)[:, None]
        self._held: Array = np.zeros((3, 2, n_taps - 1))
        self._n_silent = 10 * NEURAL_RATE_HZ
        self._mismatch = Mismatch(listener, places_hz(frame_rate_hz))
        self._mismatches = Track(len(EARS))
        self._n_samples = 0

    def hear(self, sound: Array) -> Array:
        """One hop of (n_frames, n_columns) from the sound card, to (2 ears, n_samples) in µV."""
        power = np.array([bank.hear(sound[:, n]) for n, bank in enumerate(self._banks)])
        # Taken from the sound itself, since the filter bank rings on after it.
        n = power.shape[2]
        starts, nonzero = np.arange(n) * len(sound) // n, reduce(np.logical_or, (sound != 0).T)
        late = np.append(self._late, np.add.reduceat(nonzero, starts, dtype=int) > len(sound) / n / 2)
        sounds, self._late = late[:n].reshape(-1, _STRIDE).mean(axis=1) > 0.5, late[n:]
        excitation = self._cochleae.excitation(power)
        taken = self.brainstem.hear(sound, excitation) if self.brainstem else None
        drive = np.concatenate([self._held, self._drive_nv(excitation, sounds, taken)], axis=2)
        n_held, self._held = self._held.shape[2], drive[..., -self._held.shape[2] :]
        response_uv = np.fft.irfft((np.fft.rfft(drive, self._n_fft) * self._filters).sum(axis=0), self._n_fft)
        return response_uv[:, n_held : drive.shape[2]] + self._mismatch_uv(excitation)

    def _mismatch_uv(self, excitation: Array) -> Array | float:
        start = self._n_samples
        self._n_samples += excitation.shape[2]
        for piece in self._mismatch.hear(excitation):
            self._mismatches.add(piece)
        if not self._mismatches:
            return 0.0
        return self._mismatches.read(np.arange(start, self._n_samples) / NEURAL_RATE_HZ - self.LAG_S)

    def _drive_nv(self, newest: Array, sounds: Array, taken: Array | None) -> Array:
        """In silence the ear keeps its adaptation, and the generators start again from rest."""
        n = newest.shape[2]
        audible = np.append(self._audible, sounds)
        joined = np.concatenate([self._ahead, newest], axis=2)
        self._audible, excitation, self._ahead = audible[-2 * _BRIDGE :], joined[..., :n], joined[..., n:]
        on = ndimage.minimum_filter1d(ndimage.maximum_filter1d(audible, _BRIDGE + 1), _BRIDGE + 1)[_BRIDGE:-_BRIDGE]
        at, fine = np.arange(1, n + 1), np.repeat(on, _STRIDE)
        ages = at - np.maximum.accumulate(np.where(fine, -self._age, at))
        self._age, drive = int(ages[-1]), np.zeros((3, 2, n))
        silences = at - np.maximum.accumulate(np.where(fine, at, -self._n_silent))
        for onset in np.flatnonzero(ages == 1):
            level_db = 10 * np.log10(joined[..., onset : onset + _BRIDGE * _STRIDE].max(axis=(1, 2)) + 1)
            rested_s = (silences[onset - 1] if onset else self._n_silent) / NEURAL_RATE_HZ
            drive[2, :, onset] = np.minimum(level_db / 60, 1.3) * -np.expm1(-rested_s / _RECOVERY_S)
        self._n_silent = int(silences[-1])
        if on.any():
            sounding = excitation if on.all() else excitation[..., fine]
            coarse = sounding.reshape(*sounding.shape[:2], -1, _STRIDE) @ np.full(_STRIDE, 1 / _STRIDE)
            adapted = self._adapt(coarse + 1e-9)
            taken = None if taken is None else taken[..., ::_STRIDE][..., on]
            # It is the response's power that builds up exponentially.
            drive[:2, :, fine] = (
                self._cochleae.drive_nv(sounding, adapted, taken)
                * np.sqrt(-np.expm1(-ages[fine] / self._build_up))[:, None]
            )
        return drive

    def _adapt(self, excitation: Array) -> Array:
        """Two leaky integrators. They would colour a planted transfer function, so for one they slow down."""
        time_s = float(np.clip(self._planted * self._age / NEURAL_RATE_HZ / 5, _ADAPTATION_S, 0.5))
        pole = np.exp(-_STRIDE / (time_s * NEURAL_RATE_HZ))
        for latest in self._adapted:
            excitation = signal.lfilter([1 - pole], [1, -pole], excitation, zi=pole * latest)[0]
            latest[:] = excitation[..., -1:]
        return excitation
