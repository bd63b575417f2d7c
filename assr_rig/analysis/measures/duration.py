"""Amplitude, SNR and detection against the length of a burst."""

import numpy as np

from assr_rig.analysis.measures.phase import lines
from assr_rig.analysis.statistics.logistic import fit_logistic
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.detection.sweeps import f_test_p, neighbours_hz, waves
from assr_rig.protocol.analyses import Duration
from assr_rig.results.table import Row, Table, grouped

_MEASURES = ("n_sweeps", "amplitude_nv", "noise_nv", "snr_db", "amplitude_re_control_db", "snr_re_control_db")
_MEASURES_OF_DETECTION = ("detected", "p", "significant", "control_detected", "control_significant")


def _covers(sweeps: Sweeps, duration_s: float) -> bool:
    step_s = sweeps.step_s
    return bool(sweeps.times_s[0] <= step_s and 3 * step_s < duration_s <= sweeps.times_s[-1] + 2 * step_s)


def _measure(sweeps: Sweeps, rate_hz: float, duration_s: float, settings: Duration) -> list[Row]:
    inside = (sweeps.times_s >= 0) & (sweeps.times_s < duration_s - 1e-9)
    window, bins_hz = np.hamming(inside.sum()), np.append(rate_hz, neighbours_hz(rate_hz, 1.0, settings.noise_bins))
    # Reading the spectrum at whole hertz from the rate is what padding to 1 Hz does.
    each = (
        1000
        * (sweeps.samples_uv[..., inside] * window / window.mean())
        @ waves(sweeps.times_s[inside], bins_hz)
        / sweeps.gain(rate_hz)
    )
    found = []
    for sizes_nv, scatter in zip(np.abs(each.mean(axis=0)), each[..., 0].var(axis=0, ddof=1), strict=True):
        amplitude_nv, noise_nv = sizes_nv[0], sizes_nv[1:].mean()
        p = f_test_p(amplitude_nv**2 / scatter * len(each), len(each) - 1)
        found.append(
            {
                "n_sweeps": len(each),
                "amplitude_nv": amplitude_nv,
                "noise_nv": noise_nv,
                "snr_db": 20 * np.log10(amplitude_nv / noise_nv),
                "detected": bool(amplitude_nv > noise_nv + settings.criterion_sd * sizes_nv[1:].std(ddof=1)),
                "p": p,
                "significant": bool(p <= settings.alpha),
            }
        )
    return found


def duration(trials: TrialSet, settings: Duration, name: str) -> list[Table]:
    every = list(trials.each(settings, pooled=False))
    controls = {one.repeat: one for one in every if one.condition.silent}
    rows = []
    for sweeps in every:
        for stimulus, rate_hz, which in () if sweeps.condition.silent else lines(sweeps):
            duration_s, control = (
                stimulus.duration_s or sweeps.times_s[-1] + sweeps.step_s,
                controls.get(sweeps.repeat),
            )
            if not _covers(sweeps, duration_s):
                continue
            own = _measure(sweeps, rate_hz, duration_s, settings)
            quiet = (
                _measure(control, rate_hz, duration_s, settings)
                if control and _covers(control, duration_s)
                else [None] * len(own)
            )
            for channel, row, base in zip(sweeps.channels, own, quiet, strict=True):
                if base:
                    row["amplitude_re_control_db"] = 20 * np.log10(row["amplitude_nv"] / base["amplitude_nv"])
                    row["snr_re_control_db"] = row["snr_db"] - base["snr_db"]
                    row |= {"control_detected": base["detected"], "control_significant": base["significant"]}
                rows.append(sweeps.about(channel) | which | {"duration_ms": 1000 * duration_s} | row)
    remark = (
        "'detected' is the published rule. Padded bins are not independent, so it cannot fire for short bursts, and "
        "its error rate is unknown. 'significant' is a valid test across trials."
    )
    table = Table(
        name,
        "Response against duration",
        rows,
        _MEASURES + _MEASURES_OF_DETECTION,
        ("amplitude_nv", "snr_db"),
        "duration_ms",
        remark=remark,
    )
    return [table, _half_points(table)]


def _half_points(table: Table) -> Table:
    by_length = grouped(table.rows, ["duration_ms"]).values()
    # A factor that only restates the duration does not set series apart.
    keys = [
        key
        for key in table.keys
        if key not in ("condition", "repeat")
        and not (
            len(by_length) > 1
            and all(len(grouped(one, [key])) == 1 for one in by_length)
            and len(grouped(table.rows, [key])) > 1
        )
    ]
    rows = []
    for values, members in grouped(table.rows, keys).items():
        for rule in ("detected", "significant"):
            fit = fit_logistic(
                np.array([one["duration_ms"] for one in members]), np.array([one[rule] for one in members], float)
            )
            rows.append(dict(zip(keys, values, strict=True)) | {"rule": rule, "half_ms": fit.half, "fit": fit.state})
    return Table(f"{table.name}-half", "The duration detected half the time", rows, ("half_ms", "fit"), ("half_ms",))
