"""The rig in words: its sound, its calibration, its EEG and how the two were aligned."""

import math
from collections import Counter
from collections.abc import Callable, Sequence

from assr_rig.analysis.pages.inputs import Setup
from assr_rig.analysis.pages.prose import hertz, listed, number, seconds, sentences, span
from assr_rig.calibration.transducer import Transducer
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.protocol.model import Protocol
from assr_rig.results.rig_state import ClockStatus
from assr_rig.stimuli.carriers import Silence
from assr_rig.wording import capitalised

_SYNC_MARKS = {
    "triggers": "trigger codes that were sent at known frames of the sound and read back with the EEG",
    "audio": "sync pulses from a spare output of the sound card, which were recorded with the EEG",
    "timestamps": "the time stamps of its Lab Streaming Layer stream, with no hardware trigger",
}
_SAME_DELAY_MS = 1e-3
"""The digits to which a delay is reported."""


def sound_text(protocol: Protocol, setups: Sequence[Setup]) -> str:
    ramps = ""
    if any(condition.duration_s is None for condition in protocol.conditions):
        ramps = f"Continuous sounds were faded in and out over {seconds(protocol.ramp_s)}."
    return sentences(
        ramps,
        _of_each(setups, lambda setup: _playback(protocol, setup)),
        _of_each(setups, lambda setup: _calibration(setup, setups)),
        _of_each(setups, lambda setup: _force_levels(protocol, setup)),
    )


def eeg_text(protocol: Protocol, setups: Sequence[Setup], clock: ClockStatus | None = None) -> str:
    """`clock` is that of a single session."""
    if not protocol.eeg.channels:
        return "No EEG was recorded."
    return sentences(
        _of_each(setups, lambda setup: _stream(protocol, setup)),
        channels_text(protocol),
        _of_each(setups, _sync),
        _clock(clock),
        _of_each(setups, lambda setup: _delay(protocol, setup)),
        _of_each(setups, lambda setup: _mains(protocol, setup)),
    )


def channels_text(protocol: Protocol) -> str:
    channels = protocol.eeg.channels
    if not channels:
        return ""
    text = f"the channel was {channels[0]}." if len(channels) == 1 else f"the channels were {listed(channels)}."
    has_others = any(analysis.uses_all_channels or analysis.named_channels() for analysis in protocol.analyses)
    return f"Unless an analysis names others, {text}" if has_others else capitalised(text)


def notch_text(protocol: Protocol, mains_hz: float | None) -> str:
    """Without its capital, as all that `_of_each` takes."""
    if mains_hz is None:
        return ""
    if not mains_hz:
        return "no mains notch was applied."
    keeps_hum = any(isinstance(analysis, OnSweeps) and not analysis.remove_hum for analysis in protocol.analyses)
    exception = ", except where an analysis says otherwise" if keeps_hum else ""
    return f"mains hum was removed by zero-phase notches at {round(mains_hz)} Hz and its harmonics{exception}."


def _of_each(setups: Sequence[Setup], text_of: Callable[[Setup], str]) -> str:
    """Where sessions differ, each sentence says for how many it holds."""
    counts = Counter(text_of(setup) for setup in setups)
    if len(counts) == 1:
        return capitalised(next(iter(counts)))
    return sentences(*(f"In {count} of the {len(setups)} sessions, {text}" for text, count in counts.items() if text))


def _transducers(protocol: Protocol, setup: Setup) -> dict[str, tuple[Transducer, set[str]]]:
    """By name, those that play the protocol's sounds, each with its ears."""
    found: dict[str, tuple[Transducer, set[str]]] = {}
    for stimulus in protocol.stimuli:
        for ear in () if isinstance(stimulus.carrier, Silence) else stimulus.ears:
            if transducer := setup.routing.playing(ear, stimulus.conduction):
                _, ears = found.setdefault(transducer.name, (transducer, set()))
                ears.add(ear)
    return found


def _playback(protocol: Protocol, setup: Setup) -> str:
    transducers = _transducers(protocol, setup).values()
    names = []
    for transducer, ears in transducers:
        name = transducer.title or f"transducer “{transducer.name}”"
        name = f"a simulation of the {name}" if setup.rig.virtual else f"the {name}"
        names.append(f"{name} ({listed(sorted(ears))})" if len(transducers) > 1 else name)
    through = f" and played through {listed(names)}" if names else ""
    return f"sounds were generated at {number(setup.rig.audio.sample_rate_hz / 1000)} kHz{through}."


def _calibration(setup: Setup, setups: Sequence[Setup]) -> str:
    """Calibrations that differ only in their dates share a sentence."""
    what = _calibrated(setup)
    days = sorted({f"{other.calibration.measured_at:%Y-%m-%d}" for other in setups if _calibrated(other) == what})
    return f"{what} {days[0] if len(days) == 1 else f'between {days[0]} and {days[-1]}'}."


def _calibrated(setup: Setup) -> str:
    calibration = setup.calibration
    frequencies_hz = [reading.frequency_hz for reading in calibration.readings]
    reach = span(hertz(min(frequencies_hz)), hertz(max(frequencies_hz)))
    if len(set(frequencies_hz)) == 1:
        reach = hertz(frequencies_hz[0])
    transducer = calibration.valid_for.transducer
    if setup.rig.virtual:
        return f"the levels of “{transducer}” came from the virtual rig's calibration ({reach}), dated"
    details = [reach, f"coupler “{calibration.coupler}”", *filter(None, [calibration.instrument])]
    return f"the levels of “{transducer}” came from a calibration ({'; '.join(details)}) dated"


def _force_levels(protocol: Protocol, setup: Setup) -> str:
    for stimulus in protocol.stimuli:
        transducers = filter(None, (setup.routing.playing(ear, stimulus.conduction) for ear in stimulus.ears))
        by_bone = any(transducer.conduction == "bone" for transducer in transducers)
        if by_bone and "SPL" in stimulus.level.unit and not isinstance(stimulus.carrier, Silence):
            return "for the bone vibrator, SPL stands for the force level re 1 µN."
    return ""


def _stream(protocol: Protocol, setup: Setup) -> str:
    eeg = setup.eeg
    text = f"the EEG was sampled at {hertz(eeg.sample_rate_hz)}"
    if protocol.multichannel:
        text += f" in {len(eeg.labels)} channels, counting any reference, trigger and auxiliary ones"
    if eeg.magnetic:
        text += "; for its magnetic channels, read pT for µV and fT for nV"
    return text + "."


def _sync(setup: Setup) -> str:
    return f"the EEG was aligned to the sound card's clock by {_SYNC_MARKS[setup.rig.sync]}."


def _clock(clock: ClockStatus | None) -> str:
    if clock is None or clock.drift_ppm is None or clock.jitter_ms is None:
        return ""
    return (
        f"At the end of the session, the fit between the two clocks corrected a drift of {abs(clock.drift_ppm):.0f} "
        f"ppm, and the marks had a jitter of {clock.jitter_ms:.2f} ms about it."
    )


def _delay(protocol: Protocol, setup: Setup) -> str:
    """A timing check counts only where it accounts for the delay: one that was out of date was not applied."""
    delay_ms = 1000 * setup.delay_s
    tube_ms = setup.routing.tested_transducer(protocol.stimuli).tube_delay_ms
    corrected = f"onsets were corrected for a delay of {number(round(delay_ms, 3))} ms"
    if timing := setup.calibration.timing:
        nominal_ms = tube_ms - (setup.routing.main.tube_delay_ms if timing.acoustic else 0)
        if math.isclose(delay_ms, timing.delay_ms + nominal_ms, abs_tol=_SAME_DELAY_MS):
            if not nominal_ms:
                return f"{corrected}, as measured {'acoustically' if timing.acoustic else 'electrically'}."
            measured = number(round(timing.delay_ms, 3))
            return f"{corrected}, of which {measured} ms was measured and the rest is nominal, for the sound tube."
    if not delay_ms:
        return "onsets were not corrected for any delay of the sound."
    if math.isclose(delay_ms, tube_ms, abs_tol=_SAME_DELAY_MS):
        return f"{corrected}, the nominal one of the sound tube; no measured delay was applied."
    return f"{corrected}."


def _mains(protocol: Protocol, setup: Setup) -> str:
    return notch_text(protocol, setup.rig.eeg.mains_hz if setup.mains_hz is None else setup.mains_hz)
