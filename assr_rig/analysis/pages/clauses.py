"""One sound in words, as clauses whose values are kept apart so that similar sounds can share a sentence."""

from dataclasses import dataclass

from assr_rig.analysis.pages.paths import file_name
from assr_rig.analysis.pages.prose import hertz, listed, number, percent, seconds, span
from assr_rig.schema import Model
from assr_rig.stimuli.carriers import Burst, Carrier, Chirp, Click, Noise, Silence, Tone, Vowel, Wav
from assr_rig.stimuli.envelopes import (
    Am,
    AmSquared,
    Envelope,
    Fm,
    Gap,
    Jittered,
    Mixed,
    Rectangular,
    Repeat,
    Sweep,
    Transposed,
)
from assr_rig.stimuli.envelopes.pulsed import LOW_PASS_ORDER
from assr_rig.stimuli.stimulus import Stimulus

_EARS = {"left": "the left ear", "right": "the right ear", "both": "both ears"}
_CYCLE_DECIMALS = 9
"""Enough to tell a token of exactly one period from a longer one, however the product rounds."""


@dataclass(frozen=True)
class Clause:
    topic: str
    """Clauses on the same topic can stand as alternatives."""
    template: str
    values: tuple[str, ...] = ()
    """One for each `{}` in the template."""

    @property
    def text(self) -> str:
        return self.template.format(*self.values)


def clauses(stimulus: Stimulus, *, level_is_first: bool = False, among_tokens: bool = False) -> tuple[Clause, ...]:
    """With `level_is_first`, the level is only where a search begins. With `among_tokens`, its condition has some."""
    if isinstance(stimulus.carrier, Silence):
        if stimulus.duration_s is None:
            return (Clause("silence", "silence"),)
        return (Clause("silence", "{} of silence", (seconds(stimulus.duration_s),)),)
    found = [Clause("carrier", *_carrier(stimulus.carrier))]
    if type(stimulus.carrier) is Tone and stimulus.carrier.phase_deg is not None:
        phase = _degrees(stimulus.carrier.phase_deg)
        found.append(Clause("carrier phase", "starting at a sine phase of {}", (phase,)))
    if type(stimulus.carrier) is Noise and stimulus.carrier.notch:
        edges = span(*(hertz(round(edge_hz, 1)) for edge_hz in stimulus.carrier.notch.edges_hz))
        found.append(Clause("notch", "with a notch {}", (f"from {edges}",)))
    if stimulus.equalise:
        found.append(Clause("equalised", "equalised for the transducer's measured response"))
    if stimulus.envelope:
        words = ("played once", ()) if _is_lone_pulse(stimulus) else _envelope(stimulus.envelope, stimulus.carrier)
        found.append(Clause("envelope", *words))
        found += _phase(stimulus, stimulus.envelope)
    if stimulus.polarity == "alternating":
        found.append(Clause("polarity", "inverted in every other period"))
    if stimulus.duration_s:
        found.append(_duration(stimulus, stimulus.duration_s))
    elif among_tokens:
        found.append(Clause("masker", "sounding continuously during and between the tokens"))
    if stimulus.conduction:
        found.append(Clause("ear", "presented to {} by {} conduction", (_EARS[stimulus.ear], stimulus.conduction)))
    else:
        found.append(Clause("ear", "presented to {}", (_EARS[stimulus.ear],)))
    return (*found, _level(stimulus, level_is_first and stimulus.rate_hz is not None))


Words = tuple[str, tuple[str, ...]]
"""A template and its values."""


def _carrier(carrier: Carrier) -> Words:
    """Only the exact types have words of their own, since another package's subclass may sound otherwise."""
    if type(carrier) is Tone:
        return "a tone of {}", (hertz(carrier.frequency_hz),)
    if type(carrier) is Noise:
        return _noise(carrier)
    if type(carrier) is Chirp and carrier.frequency_hz:
        return "an octave-band chirp centred on {}", (hertz(carrier.frequency_hz),)
    if type(carrier) is Chirp:
        return "a broadband chirp", ()
    if type(carrier) is Click:
        return "a click of {} (limited to the calibrated range)", (f"{number(carrier.width_ms)} ms",)
    if type(carrier) is Burst:
        return _burst(carrier)
    if type(carrier) is Vowel:
        return _vowel(carrier)
    if type(carrier) is Wav:
        file = f"“{file_name(carrier.file)}”"
        if carrier.channel:
            return "channel {} of the sound file {}", (str(carrier.channel), file)
        return "the sound file {}", (file,)
    return _with_keys("a sound of the kind {}", carrier.kind, carrier)


def _burst(burst: Burst) -> Words:
    template = "a tone burst of {} ({} in a Blackman window"
    values = [hertz(burst.frequency_hz), f"{number(burst.cycles)} cycles"]
    if burst.window == "linear":
        template = "a tone burst of {} (linear rise, plateau and fall of {} cycles, limited to the calibrated range"
        parts = (burst.rise_cycles, burst.cycles - 2 * burst.rise_cycles, burst.rise_cycles)
        values = [hertz(burst.frequency_hz), "-".join(map(number, parts))]
    if burst.phase_deg is not None:
        template += ", starting at a sine phase of {}"
        values.append(_degrees(burst.phase_deg))
    return template + ")", tuple(values)


def _noise(noise: Noise) -> Words:
    name = f"{'frozen ' if noise.frozen else ''}Gaussian {noise.spectrum} noise"
    if noise.centre_hz and noise.octaves:
        return name + " in a band of {} around {}", (f"{number(noise.octaves)} octaves", hertz(noise.centre_hz))
    if noise.low_hz and noise.high_hz:
        return name + " {}", (f"from {span(hertz(noise.low_hz), hertz(noise.high_hz))}",)
    if noise.low_hz:
        return name + " from {} to the top of the calibrated range", (hertz(noise.low_hz),)
    if noise.high_hz:
        return name + " from the bottom of the calibrated range to {}", (hertz(noise.high_hz),)
    return name + " over the calibrated range", ()


def _vowel(vowel: Vowel) -> Words:
    template = "a synthetic vowel ({} harmonics of {} in cosine phase"
    values = [str(vowel.harmonics), hertz(vowel.f0_hz)]
    if vowel.formants_hz:
        template += "; formants at {}, with bandwidths of {}"
        values += [listed(map(hertz, vowel.formants_hz)), listed(map(hertz, vowel.bandwidths_hz))]
    if vowel.tilt_db_per_octave:
        template += "; a tilt of {} per octave"
        values.append(f"{number(vowel.tilt_db_per_octave)} dB")
    return template + ")", tuple(values)


def _envelope(envelope: Envelope, carrier: Carrier) -> Words:
    rate = hertz(envelope.rate_hz)
    if type(envelope) is Am:
        return "sinusoidally amplitude-modulated at {} (depth {})", (rate, percent(envelope.depth))
    if type(envelope) is AmSquared:
        return "amplitude-modulated by a squared raised cosine at {} (depth {})", (rate, percent(envelope.depth))
    if type(envelope) is Fm:
        template = "sinusoidally frequency-modulated at {} (over {} of the carrier frequency, peak to peak)"
        return template, (rate, percent(envelope.depth))
    if type(envelope) is Mixed:
        template = (
            "sinusoidally modulated at {} in amplitude (depth {}) and in frequency "
            "(over {} of the carrier frequency, peak to peak, and leading the amplitude by {})"
        )
        return template, (rate, percent(envelope.depth), percent(envelope.fm_depth), _degrees(envelope.fm_phase_deg))
    if type(envelope) is Sweep:
        glide = f"from {span(rate, hertz(envelope.to_hz))}"
        template = "sinusoidally amplitude-modulated (depth {}) at a rate that swept {} {}"
        return template, (percent(envelope.depth), f"{envelope.shape}ly", glide)
    if type(envelope) is Rectangular:
        template = "amplitude-modulated by a rectangular wave at {} (duty cycle {}, depth {}"
        values = (rate, percent(envelope.duty_cycle), percent(envelope.depth))
        if envelope.edge_ms:
            return template + ", raised-cosine edges of {})", (*values, f"{number(envelope.edge_ms)} ms")
        return template + ")", values
    if type(envelope) is Transposed and type(carrier) in (Tone, Noise):
        of_what = "the carrier frequency" if type(carrier) is Tone else "the band's geometric centre"
        template = (
            "with a transposed envelope at {} (a half-wave-rectified sinusoid of depth {}, low-passed at {} of "
            f"{of_what} with the gain of a Butterworth filter of order {LOW_PASS_ORDER} and no phase shift)"
        )
        return template, (rate, percent(envelope.depth), percent(envelope.low_pass_share))
    if type(envelope) is Gap:
        return "interrupted at {} by a silent gap of {}", (rate, f"{number(envelope.gap_ms)} ms")
    if type(envelope) is Repeat:
        return "repeated at {}", (rate,)
    if type(envelope) is Jittered:
        template = "repeated at a mean rate of {} (each interval drawn uniformly from within ±{} of the mean)"
        return template, (rate, percent(envelope.jitter))
    return _with_keys("under an envelope of the kind {}", envelope.kind, envelope)


def _with_keys(template: str, kind: str, part: Model) -> Words:
    """For a part from another package, of which only the keys are known. The phase has a clause of its own."""
    keys = {
        key: number(value) if isinstance(value, float) else str(value)
        for key, value in part
        if key != "kind" and value is not None and not (key == "phase_deg" and isinstance(part, Envelope))
    }
    if keys:
        template += " (" + "; ".join(key + " = {}" for key in keys) + ")"
    return template, (f"“{kind}”", *keys.values())


def _is_lone_pulse(stimulus: Stimulus) -> bool:
    """The token has ended by the time of the second."""
    envelope = stimulus.envelope
    if type(envelope) is not Repeat or not stimulus.duration_s:
        return False
    second_cycle = 1 + (-envelope.phase_deg / 360) % 1
    return round(stimulus.duration_s * envelope.rate_hz, _CYCLE_DECIMALS) <= second_cycle


def _phase(stimulus: Stimulus, envelope: Envelope) -> list[Clause]:
    """A token's is always told where it shapes the onset."""
    shapes_onset = stimulus.duration_s and not isinstance(envelope, Gap | Repeat)
    if not (envelope.phase_deg or shapes_onset):
        return []
    return [Clause("phase", "with the modulator starting at a cosine phase of {}", (_degrees(envelope.phase_deg),))]


def _duration(stimulus: Stimulus, duration_s: float) -> Clause:
    if isinstance(stimulus.envelope, Repeat):  # pulses have their own shape
        return Clause("duration", "within a token of {}", (seconds(duration_s),))
    if not stimulus.ramp_s:
        return Clause("duration", "lasting {} with no ramps", (seconds(duration_s),))
    return Clause("duration", "lasting {} including cos² ramps of {}", (seconds(duration_s), seconds(stimulus.ramp_s)))


def _level(stimulus: Stimulus, is_first: bool) -> Clause:
    template = "at a nominal starting level of {}" if is_first else "at {}"
    if isinstance(stimulus.carrier, Noise) and stimulus.envelope and not stimulus.envelope.counts_in_level:
        template += " (the level of the steady noise)"
    elif isinstance(stimulus.carrier, Noise) and stimulus.carrier.notch:
        template += " (the overall level, with the notch)"
    return Clause("level", template, (f"{number(stimulus.level.db)} {stimulus.level.unit}",))


def _degrees(angle_deg: float) -> str:
    return f"{number(angle_deg)}°"
