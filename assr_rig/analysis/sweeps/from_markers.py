"""A protocol's trials in someone else's recording, found by its markers."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from assr_rig.analysis.detect.marked import plain_code
from assr_rig.analysis.detect.steady import find_mains
from assr_rig.analysis.sweeps.cutting import Trial
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.detection.montage import make_montage
from assr_rig.errors import InputError, suggest
from assr_rig.protocol.model import Condition, Protocol
from assr_rig.recordings.recording import Recording

_SETTLE_S = 0.5


def parse_markers(texts: Iterable[str]) -> dict[str, list[str]]:
    """Each is `CONDITION=CODE`, or `CONDITION=CODE,INVERTED`."""
    return {name.strip(): code.split(",") for name, _, code in (one.rpartition("=") for one in texts)}


def trials_in(
    recording: Recording,
    protocol: Protocol,
    markers: Mapping[str, Sequence[Any]],
    *,
    delay_s: float = 0.0,
    mains_hz: float | None = None,
) -> tuple[TrialSet, list[str]]:
    """`markers` gives a condition's code and that of its inverted tokens, where they are not the protocol's."""
    if protocol.paradigm != "trials" or not protocol.analyses:
        raise InputError(f"'{protocol.name}' has no analyses of trials. Choose another protocol, or use detect.")
    if recording.is_average:
        if len(protocol.conditions) > 1:
            raise InputError(f"{recording.name}: is one average. Give a protocol with its one condition.")
        sample = (delay_s - recording.first_time_s) * recording.sample_rate_hz
        average = Trial(protocol.conditions[0].name, 1, 1, True, sample, recording.sample_rate_hz)
        return TrialSet(protocol, [recording], [average], 0), []
    meanings, found = _meanings(protocol, markers), [(at, plain_code(code)) for at, code in recording.read_markers()]
    known = list(dict.fromkeys((at, code) for at, code in found if code in meanings))
    if not known:
        raise InputError(
            f"{recording.name}: no marker has a code of '{protocol.name}', such as '{next(iter(meanings))}'. Give each "
            f"condition's with --marker NAME=CODE. {suggest('', sorted({code for _, code in found}))}"
        )
    trials, rate_hz, n_runs, n_outside = [], recording.sample_rate_hz, dict[str, int](), 0
    for (at, code), end in zip(known, [*(at for at, _ in known[1:]), recording.n_samples], strict=True):
        condition, polarity = meanings[code]
        n = n_runs[condition.name] = n_runs.get(condition.name, 0) + 1
        start_s, stop_s = protocol.window_s(condition)
        if condition.duration_s:
            onsets_s, repeat = [0.0], min((n - 1) // protocol.count(condition) + 1, protocol.repeats)
        else:  # a steady sound's marker begins a run of whole epochs
            epochs = range(
                int(_SETTLE_S / stop_s) + 1, min(int((end - at) / rate_hz / stop_s), protocol.count(condition) + 1)
            )
            onsets_s, repeat = [k * stop_s for k in epochs], n
        for sample in (at + (delay_s + onset_s) * rate_hz for onset_s in onsets_s):
            if inside := sample + start_s * rate_hz >= 0 and sample + stop_s * rate_hz <= recording.n_samples:
                trials.append(Trial(condition.name, repeat, polarity, True, sample, rate_hz, 0, 12**-0.5 / rate_hz))
            n_outside += not inside
    warnings = [
        f"{recording.name}: no marker was found for '{one.name}'."
        for one in protocol.conditions
        if one.name not in n_runs
    ]
    warnings += [f"{recording.name}: {n_outside} trial(s) pass an end of the recording."] * bool(n_outside)
    if any(one.duration_s is None for one in protocol.conditions):
        warnings.append(
            "Drift between the sound card and the amplifier cannot be corrected from one marker for each run."
        )
    if mains_hz is None:
        mains_hz = find_mains(
            recording, make_montage(recording.eeg_labels[:4] or recording.labels[:1], recording.labels)
        )
    return TrialSet(protocol, [recording], trials, mains_hz, screened=False), warnings


def _meanings(protocol: Protocol, markers: Mapping[str, Sequence[Any]]) -> dict[str, tuple[Condition, int]]:
    names = [one.name for one in protocol.conditions]
    for name in markers.keys() - set(names):
        raise InputError(f"--marker {name}: '{protocol.name}' has no such condition. {suggest(name, names)}")
    meanings: dict[str, tuple[Condition, int]] = {}
    for one in protocol.conditions:
        own = [protocol.code(one, sign) for sign in (1, -1)[: 1 + (protocol.trials.polarity == "alternating")]]
        # Once any code is given, the protocol's own could mean something else in this recording.
        for code, polarity in zip(dict.fromkeys(markers.get(one.name, ()) if markers else own), (1, -1), strict=False):
            if meanings.setdefault(plain_code(str(code)), (one, polarity))[0] is not one:
                raise InputError(
                    f"the code {code} stands for two conditions, one of them '{one.name}'. Give each its own."
                )
    return meanings
