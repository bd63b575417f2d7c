"""The `trials` paradigm: sounds are averaged, sweep by sweep, until enough have been accepted."""

import math
from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from assr_rig.acquisition.cutter import Cutter
from assr_rig.analysis.sweeps.cutting import Trial
from assr_rig.arrays import Array
from assr_rig.detection.quality import REJECTING, Flaw
from assr_rig.detection.sweeps import band_pass
from assr_rig.hardware.events import Answer, Event, Override, SoundOn, TokenOn
from assr_rig.protocol.model import Protocol
from assr_rig.session.lanes import SETTLE_S
from assr_rig.session.paradigm import TOKEN_LEAD_S, Outcome, Play, Sound, Token
from assr_rig.session.tally import Tally
from assr_rig.timing.clock import WINDOW_S, Line, Unmapped

_PAD_CYCLES = 3.0


class Trials:
    def __init__(self, protocol: Protocol, seed: int, cutter: Cutter) -> None:
        self._protocol, self._settings, self._cutter = protocol, protocol.trials, cutter
        self._random = np.random.RandomState([seed, 1])
        self._tallies = [Tally(protocol, presentation, cutter) for presentation in protocol.presentations(seed)]
        together: dict[object, list[int]] = {}
        for n, one in enumerate(self._tallies):
            key = (one.condition.stage, one.presentation.repeat) if self._settings.interleave else n
            together.setdefault(key, []).append(n)
        self._blocks = list(together.values())
        self._clamped: bool | None = None
        """What the operator has answered."""
        self._block = 0
        self._waiting: deque[tuple[float, int, int]] = deque()
        """Onset, tally and polarity of each sweep that has not been analysed yet."""
        self._next_s = self._rest_until_s = 0.0
        self._steady_from: int | None = None
        self._sounding, self._counted_s = False, 0.0
        self._records: list[Trial] = []
        self._unsettled: deque[tuple[float, Trial]] = deque()
        self.test_time_s = 0.0
        self._counts = dict.fromkeys(("scheduled", "played", "unmarked"), 0)

    @property
    def finished(self) -> bool:
        return self._block >= len(self._blocks)

    @property
    def _open(self) -> list[Tally]:
        return [] if self.finished else [self._tallies[n] for n in self._blocks[self._block]]

    @property
    def question(self) -> dict[str, Any] | None:
        if not (self._sounding and self._open and self._open[0].condition.clamped and self._clamped is None):
            return None
        text = "Clamp the tube of each earphone, and leave everything else in place."
        return {"kind": "clamp", "number": 1, "open": True, "text": text, "feedback": ""}

    @property
    def records(self) -> list[Trial]:
        return self._records + [self._refitted(*one) for one in self._unsettled]

    def _refitted(self, onset_s: float, trial: Trial) -> Trial:
        """With anchors on both sides of it, a trial is placed twice as exactly as when it came."""
        line = self._cutter.line_at(onset_s) if trial.part == self._cutter.part else Unmapped.NOT_YET
        if not isinstance(line, Line):
            return replace(trial, accepted=trial.accepted and line is Unmapped.NOT_YET)
        sample, error_s = self._cutter.sample_on(line, onset_s), self._cutter.error_s(line)
        return replace(trial, sample=sample, samples_per_s=line.samples_per_s, error_s=error_s)

    def _settle(self, before_s: float) -> None:
        while self._unsettled and self._unsettled[0][0] < before_s:
            self._records.append(self._refitted(*self._unsettled.popleft()))

    @property
    def activity(self) -> str:
        name = "resting" if self._cutter.now_s < self._rest_until_s - 5 else "all conditions"
        name = self._open[0].condition.name if len(self._open) == 1 and name != "resting" else name
        return f"{name} ({min(self._block + 1, len(self._blocks))} of {len(self._blocks)})"

    @property
    def remaining_s(self) -> float:
        left = [self._tallies[n] for block in self._blocks[self._block :] for n in block]
        return sum((one.n_wanted + one.n_waiting) * self._protocol.spacing_s(one.condition) for one in left)

    def play(self) -> list[Sound]:
        self._sounding, self._counted_s = True, self._cutter.now_s
        if self.finished or self.question or self._open[0].condition.duration_s:
            return []
        number, pause_s = self._blocks[self._block][0], max(self._rest_until_s - self._cutter.now_s, 0)
        presentation = self._tallies[number].presentation
        code = self._protocol.code(presentation.condition)
        return [Play(number, presentation.condition.stimuli, [0.0], presentation.noise_seed, pause_s, code=code)]

    def hush(self, at_s: float) -> list[Sound]:
        self._sounding, self._steady_from, self._next_s = False, None, 0.0
        self._settle(np.inf)
        while self._waiting and self._waiting[-1][0] + self._tallies[self._waiting[-1][1]].window_s[1] > at_s:
            _, number, polarity = self._waiting.pop()
            self._tallies[number].n_waiting -= 1
            self._tallies[number].polarities[polarity] -= 1
        return [Play(0, (), [])]

    def handle(self, event: Event) -> list[Sound]:
        if isinstance(event, SoundOn) and event.levels_db and self._reach(event.presentation):
            self._steady_from = math.ceil((self._cutter.seconds(event.frame) + SETTLE_S) / self._protocol.eeg.epoch_s)
        elif isinstance(event, TokenOn) and self._reach(event.presentation):
            self._expect(self._cutter.seconds(event.frame), event.presentation, event.polarity)
            self._counts["played"] += 1
        elif isinstance(event, Answer) and self.question:
            self._clamped = bool(event.value)
            if not self._clamped:
                del self._blocks[self._block :]
            return self.play()
        elif isinstance(event, Override):
            for tally in self._open:
                if any(one.name == event.stimulus for one in tally.condition.stimuli):
                    tally.skipped = event.action == "skip"
                    tally.count += (event.action == "extend") * max(self._protocol.count(tally.condition) // 4, 1)
        return []

    def _reach(self, number: int) -> bool:
        """A replay follows the sounds that were really played, should it count differently."""
        while any(number in block for block in self._blocks[self._block + 1 :]):
            self._close_block()
        return not self.finished and number in self._blocks[self._block]

    def _expect(self, onset_s: float, number: int, polarity: int) -> None:
        self._waiting.append((onset_s, number, polarity))
        self._tallies[number].n_waiting += 1
        self._tallies[number].polarities[polarity] += 1

    def advance(self) -> list[Sound]:
        now_s = self._cutter.now_s
        self.test_time_s, self._counted_s = self.test_time_s + (now_s - self._counted_s) * self._sounding, now_s
        while self._waiting and self._take(*self._waiting[0]):
            self._waiting.popleft()
        self._settle(now_s - WINDOW_S / 2 if self._cutter.since_start_s > 0.9 * WINDOW_S else 0)
        if self.finished or self.question or not self._sounding:
            return []
        if not self._waiting and not any(tally.n_wanted for tally in self._open):
            steady = self._open[0].condition.duration_s is None
            self._close_block()
            return self.play() or [Play(0, (), [])] * steady
        if self._steady_from is not None:
            epoch_s = self._protocol.eeg.epoch_s
            while self._steady_from * epoch_s < now_s:
                if self._open[0].n_wanted:
                    self._expect(self._steady_from * epoch_s, self._blocks[self._block][0], 1)
                self._steady_from += 1
        return self._tokens() if self._open[0].condition.duration_s else []

    def _close_block(self) -> None:
        for tally in self._open:
            tally.close()
        self._waiting.clear()
        self._block, self._steady_from, every = self._block + 1, None, self._settings.rest_every
        rest_s = self._settings.rest_s if every and self._block % every == 0 else self._protocol.pause_s
        self._rest_until_s = self._cutter.now_s + rest_s

    def _tokens(self) -> list[Sound]:
        now_s, block, tokens = self._cutter.now_s, self._blocks[self._block], list[Sound]()
        wanted = np.array([tally.n_wanted for tally in self._open])
        excess = [tally.polarities[1] - tally.polarities[-1] for tally in self._open]
        if self._next_s < max(now_s + TOKEN_LEAD_S / 2, self._rest_until_s):
            self._next_s = max(now_s + TOKEN_LEAD_S, self._rest_until_s)
        while self._next_s <= now_s + TOKEN_LEAD_S and wanted.any():
            k = int(self._random.choice(len(block), p=wanted / wanted.sum()))  # as drawing from a shuffled pack
            condition, settings = self._open[k].condition, self._settings
            polarity = -1 if settings.polarity == "alternating" and excess[k] > 0 else 1
            wanted[k], excess[k] = wanted[k] - 1, excess[k] + polarity
            frame, seed = self._cutter.frame(self._next_s), self._open[k].presentation.noise_seed
            tokens.append(
                Token(block[k], condition.stimuli, frame, seed, polarity, self._protocol.code(condition, polarity))
            )
            low_s, high_s = settings.interval_s or np.add(settings.silence_s or 0.0, [condition.duration_s or 0.0] * 2)
            self._next_s += self._random.uniform(low_s, high_s)
        self._counts["scheduled"] += len(tokens)
        return tokens

    def _take(self, onset_s: float, number: int, polarity: int) -> bool:
        tally, cutter = self._tallies[number], self._cutter
        step_s = tally.times_s[1] - tally.times_s[0]
        n_pad = math.ceil(min(_PAD_CYCLES / tally.band_hz[0], 1.0) / step_s)
        epoch = cutter.cut_span(onset_s + tally.times_s[0] - n_pad * step_s, step_s, tally.times_s.size + 2 * n_pad)
        if epoch is None:
            return False
        flaws, sweep = int(np.bitwise_or.reduce(epoch.flaws)), None
        if tally.condition.duration_s and not cutter.was_marked(
            onset_s, self._protocol.code(tally.condition, polarity)
        ):
            flaws |= Flaw.UNSYNCED
            self._counts["unmarked"] += 1
        usable = epoch.samples_uv is not None and not flaws & REJECTING
        if epoch.samples_uv is not None and usable:
            sweep = band_pass(epoch.samples_uv, 1 / step_s, tally.band_hz)[:, n_pad:-n_pad]
            if np.abs(sweep).max() > self._settings.reject_uv:
                flaws, sweep = flaws | Flaw.LARGE, None
        n_before, tally.n_waiting = tally.n_accepted, tally.n_waiting - 1
        tally.add(sweep, flaws)
        accepted = tally.n_accepted > n_before
        tally.polarities[polarity] -= not accepted
        if not accepted:
            cutter.note_rejected(onset_s + tally.window_s[0], onset_s + tally.window_s[1])
        if usable and epoch.line:
            place = (
                cutter.sample_on(epoch.line, onset_s),
                epoch.line.samples_per_s,
                cutter.part,
                cutter.error_s(epoch.line),
            )
            trial = Trial(tally.condition.name, tally.presentation.repeat, polarity, accepted, *place)
            self._unsettled.append((onset_s, trial))
        return True

    def outcomes(self, *, final: bool) -> list[Outcome]:
        begun = [self._tallies[n] for block in self._blocks[: self._block + 1] for n in block]
        return [one for tally in begun for one in tally.outcomes(final=final, live=self._sounding)]

    def findings(self) -> dict[str, Any]:
        short = [
            f"'{one.condition.name}' has only {one.n_accepted} of its {one.count} sweeps; {one.n_played} were played."
            for block in self._blocks[: self._block]
            for one in (self._tallies[n] for n in block)
            if one.n_accepted < one.count and self._settings.stop == "count"
        ]
        short += ["The run with the tubes clamped was skipped, so artefact is not ruled out."] * (
            self._clamped is False
        )
        scheduled, played, unmarked = self._counts.values()
        if scheduled > played or unmarked:
            short.append(
                f"Of {scheduled} tokens scheduled, {played} were played and {played - unmarked} had their trigger in "
                "the EEG. The others were left out."
            )
        codes = {one.name: self._protocol.code(one) for one in self._protocol.conditions}
        return {"codes": codes, "warnings": short} | ({"tokens": dict(self._counts)} if scheduled else {})

    def spectrum_nv(self) -> tuple[Array, Array]:
        latest = next((one for one in [*self._open, *reversed(self._tallies)] if one.n_accepted), None)
        if latest is None:
            return np.zeros(0), np.zeros((0, 0))
        n_fft = max(latest.times_s.size, round(2 * self._cutter.sample_rate_hz))
        hz = np.fft.rfftfreq(n_fft, latest.times_s[1] - latest.times_s[0])
        shown = (hz >= latest.band_hz[0]) & (
            hz <= min(latest.band_hz[1], 3.5 * max(latest.condition.rates_hz, default=30))
        )
        return hz[shown], np.abs(np.fft.rfft(latest.average.mean, n_fft))[:, shown] * 2000 / latest.times_s.size
