"""The modulation transfer function from swept and constant AM, with its group delay and impulse response."""

from collections.abc import Iterator

import numpy as np

from assr_rig.analysis.measures.scalogram import Estimate, Scalogram, impulse_responses
from assr_rig.analysis.statistics.intervals import bca
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array
from assr_rig.protocol.analyses import Transfer
from assr_rig.protocol.model import Condition
from assr_rig.results.table import Row, Table
from assr_rig.stimuli.envelopes import Am, Sweep

_SHOWN_S = 0.16
_IMPULSE_S = 0.4


def _modulation(condition: Condition) -> Am | None:
    found = [one.envelope for one in condition.stimuli if isinstance(one.envelope, Am)]
    return found[0] if len(found) == 1 else None


def _modulator(sweeps: Sweeps) -> tuple[Am, Array, Array]:
    """Its angle, and its depth, at each sample."""
    envelope, duration_s = _modulation(sweeps.condition), sweeps.condition.duration_s or np.inf
    assert envelope
    times_s = np.clip(sweeps.times_s, 0, duration_s)
    steady = 2 * np.pi * envelope.rate_hz * times_s + np.radians(envelope.phase_deg)
    angle = envelope.angle(times_s, duration_s) if isinstance(envelope, Sweep) else steady
    return envelope, angle, envelope.depth * (times_s == sweeps.times_s)


def transfer(trials: TrialSet, settings: Transfer, name: str) -> list[Table]:
    rows, delays, impulses, images = (list[Row]() for _ in range(4))
    every = list(trials.each(settings, [one for one in trials.conditions(settings) if _modulation(one)]))
    constant = [one for one in every if not isinstance(_modulation(one.condition), Sweep)]
    for sweeps in every:
        (envelope, angle, depth), grid = _modulator(sweeps), Scalogram(sweeps.times_s, settings, sweeps.gain)
        for n, channel in enumerate(sweeps.channels if grid.interior.any() and depth.any() else ()):
            about, samples_nv = sweeps.about(channel), 1000 * sweeps.samples_uv[:, n].astype(float)
            if isinstance(envelope, Sweep):
                estimate, powers, mask = grid.of_sweep(samples_nv, angle, depth)
                if estimate.rates_hz.size < 3:
                    continue
                delays += [about | one for one in delay_rows(estimate, settings)]
                impulses += [about | one for one in _impulse_rows(estimate, settings)]
                images += [about | one for one in _image_rows(grid, powers, mask, sweeps.step_s)]
            else:
                mask = (np.abs(grid.rates_hz - envelope.rate_hz) <= 0.5)[:, None] & grid.interior
                if not mask.any():
                    continue
                noise = _noise_of_others(grid, sweeps, constant, n)
                estimate = grid.estimate(samples_nv, depth * np.cos(angle), mask, noise)
            rows += [about | {"n_sweeps": len(samples_nv)} | one for one in mtf_rows(estimate)]
    measures = ("n_sweeps", "mtf_db", "snr_db", "significant", "phase_deg", "phase_sd_deg")
    remark = (
        f"0 dB is 1 nV for a modulation of depth 1. A rate is significant above the noise's {settings.percentile:g}th "
        "percentile, and has no gain where no power is left over the noise."
    )
    lines = ("condition", "channel")
    return [
        Table(
            name,
            "Modulation transfer function",
            rows,
            measures,
            ("mtf_db", "phase_deg", "significant"),
            "rate_hz",
            remark=remark,
            lines=lines,
        ),
        Table(f"{name}-delay", "Group delay", delays, ("group_delay_ms",), ("group_delay_ms",), "band", lines=lines),
        Table(
            f"{name}-impulse",
            "Impulse response, with 95 % BCa interval",
            impulses,
            ("response_nv", "response_nv_low", "response_nv_high"),
            ("response_nv",),
            "time_ms",
            curve=True,
            lines=lines,
            style="bca",
        ),
        Table(
            f"{name}-scalogram",
            "Scalogram of the average, and the mask",
            images,
            ("power_db", "masked"),
            ("power_db",),
            "time_s",
            curve=True,
            style="image",
        ),
    ]


def _noise_of_others(grid: Scalogram, own: Sweeps, constant: list[Sweeps], channel: int) -> tuple[Array, Array]:
    """From the other constant rates' trials, less their own lines, at this condition's number of sweeps."""
    powers, free = [np.zeros((grid.rates_hz.size, 0))], [np.zeros((grid.rates_hz.size, 0), bool)]
    for other in constant:
        rate_hz = _modulator(other)[0].rate_hz
        if rate_hz != _modulator(own)[0].rate_hz and other.times_s.size == own.times_s.size:
            mean_nv = 1000 * other.samples_uv[:, channel].mean(axis=0)
            powers.append(np.abs(grid.of(mean_nv)) ** 2 * len(other.trials) / len(own.trials))
            free.append(
                (np.abs(grid.rates_hz[:, None] - [rate_hz, 2 * rate_hz]).min(axis=1) > 2)[:, None] & grid.interior
            )
    return grid.noise(np.hstack(powers), np.hstack(free))


def mtf_rows(estimate: Estimate) -> Iterator[Row]:
    columns = {
        "rate_hz": estimate.rates_hz,
        "mtf_db": estimate.gain_db,
        "snr_db": 10 * np.log10(estimate.power / estimate.noise),
        "significant": estimate.significant,
        "phase_deg": np.degrees(estimate.smoothed_phase) % 360,
        "phase_sd_deg": np.degrees(np.sqrt(-2 * np.log(np.minimum(np.abs(estimate.phase), 1)))),
    }
    return ({key: values[n] for key, values in columns.items()} for n in range(estimate.rates_hz.size))


def delay_rows(estimate: Estimate, settings: Transfer) -> Iterator[Row]:
    for band_hz in settings.delay_bands_hz:
        delay_s = estimate.group_delay_s(band_hz)
        yield {"band": "{:g}–{:g} Hz".format(*band_hz), "group_delay_ms": delay_s and 1000 * delay_s}


def _impulse_rows(estimate: Estimate, settings: Transfer) -> Iterator[Row]:
    n_points = 5 * settings.rates_hz[1]
    each = impulse_responses(estimate, n_points)[:, : round(_IMPULSE_S * n_points)]
    for n, values in enumerate(zip(each.mean(axis=0), *bca(each.T, settings.draws), strict=True)):
        keys = ("response_nv", "response_nv_low", "response_nv_high")
        yield {"time_ms": 1000 * n / n_points} | dict(zip(keys, values, strict=True))


def _image_rows(grid: Scalogram, powers: Array, mask: Array, step_s: float) -> Iterator[Row]:
    for column in range(0, grid.times_s.size, max(round(_SHOWN_S / step_s), 1)):
        for row, rate_hz in enumerate(grid.rates_hz):
            at = {"time_s": grid.times_s[column], "rate_hz": rate_hz}
            yield at | {"power_db": 10 * np.log10(powers[row, column] + 1e-12), "masked": mask[row, column]}
