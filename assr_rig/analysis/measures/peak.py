"""A peak of the average waveform, such as the cortical P1."""

import numpy as np
from scipy import signal

from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.detection.shape import ShapeTest, time_bins
from assr_rig.protocol.analyses import Peak
from assr_rig.results.table import Row, Table

_SHOWN_S = 0.002


def peak(trials: TrialSet, settings: Peak, name: str) -> list[Table]:
    rows, curves, sign = list[Row](), list[Row](), 1 if settings.sign == "positive" else -1
    for sweeps in trials.each(settings):
        times_s, samples_uv = sweeps.times_s, sweeps.samples_uv
        if times_s[0] < 0:
            samples_uv = samples_uv - samples_uv[..., times_s < 0].mean(axis=2, keepdims=True)
        test = ShapeTest(len(sweeps.channels), time_bins(times_s))
        for sweep in samples_uv:
            test.add(sweep)
        each_p, shown = test.p(), slice(None, None, max(round(_SHOWN_S / sweeps.step_s), 1))
        for n, (channel, average_uv) in enumerate(zip(sweeps.channels, samples_uv.mean(axis=0), strict=True)):
            about, tops = sweeps.about(channel), signal.find_peaks(sign * average_uv)[0]
            row = about | {"n_sweeps": len(samples_uv), "p": None if each_p is None else each_p[n]}
            tops = tops[(times_s[tops] >= settings.search_s[0]) & (times_s[tops] <= settings.search_s[1])]
            if tops.size:
                best = tops[np.argmax(sign * average_uv[tops])]
                row |= {"amplitude_uv": average_uv[best], "latency_ms": 1000 * times_s[best]}
            rows.append(row)
            points = zip(1000 * times_s[shown], average_uv[shown], strict=True)
            curves += [about | {"time_ms": ms, "average_uv": uv} for ms, uv in points]
    title = "The {} peak from {:g} to {:g} ms".format(settings.sign, *1000 * np.array(settings.search_s))
    remark = "Against the mean before the onset. p is for the whole waveform, by Hotelling's T²."
    measures = ("n_sweeps", "p", "amplitude_uv", "latency_ms")
    return [
        Table(name, title, rows, measures, measures[2:], remark=remark),
        Table(f"{name}-curves", "The average", curves, ("average_uv",), ("average_uv",), "time_ms", curve=True),
    ]
