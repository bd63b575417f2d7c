"""The `trials` paradigm: what it asks of a protocol, and how long it takes."""

from assr_rig.calibration.levels import Voice, frames_sounded
from assr_rig.detection.sweeps import uncorrected_error_rate
from assr_rig.files.document import Document
from assr_rig.paradigms.controller import Controller, SessionContext
from assr_rig.paradigms.paradigm import CHANGE_OVER_S, USUAL_RATE_HZ, KeyPath, Paradigm, register_paradigm
from assr_rig.paradigms.trials.analysis_cautions import analysis_cautions
from assr_rig.paradigms.trials.controller import TrialsController
from assr_rig.paradigms.trials.design import MASKER_SETTLE_S, Design
from assr_rig.paradigms.trials.methods import procedure_text
from assr_rig.paradigms.trials.oddball_rules import oddball_cautions, validate_oddball
from assr_rig.paradigms.trials.settings import TrialSettings
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.protocol.checks import ConditionCheck
from assr_rig.protocol.model import Condition
from assr_rig.schema import problem

_SHORTEST_INTERVAL_S = 0.05
"""From onset to onset. Each token's trigger needs room beside the next, and beside the sync codes."""
_SHORTEST_SILENCE_S = 1e-4
"""A few frames, so that rounding cannot make two tokens overlap."""
_BAND_EDGE_SHARE = 0.73
"""The front end leaves room above a rate for its noise bins, which a band's edge does not need."""
_UNUSED_DETECTION_KEYS = (
    "stop",
    "harmonics",
    "combine_channels",
    "informed",
    "fundamental_share",
    "typical_share",
    "weighting",
    "reject_uv",
    "noise_bins",
)


@register_paradigm
class TrialsParadigm(Paradigm[TrialSettings]):
    name = "trials"
    settings_type = TrialSettings
    analysis_types = (OnSweeps,)
    plays_maskers = True
    logs_levels = False
    condition_keys = frozenset({"code", "inverted_code", "count", "band_hz", "window_s", "clamped"})

    @property
    def trial_design(self) -> Design:
        return Design(self.protocol, self.settings)

    @property
    def method(self) -> str:
        return procedure_text(self.trial_design)

    def controller(self, context: SessionContext) -> Controller:
        return TrialsController(self.trial_design, context)

    def duration_s(self) -> tuple[float, float]:
        protocol = self.protocol
        settings = self.settings
        n_blocks = protocol.n_presentations
        if settings.interleave:
            n_blocks = protocol.repeats * len({condition.stage for condition in protocol.conditions})
        n_rests = (n_blocks - 1) // settings.rest_every if settings.rest_every else 0
        between_s = n_blocks * (protocol.pause_s + CHANGE_OVER_S)
        total_s = round(self.trial_design.averaging_s + n_rests * settings.rest_s + between_s)
        return total_s, total_s

    def expected_s(self, noise_nv: float, rate_hz: float) -> float:
        return self.trial_design.averaging_s

    def sounding_s(self, condition: Condition) -> float:
        return (condition.duration_s or self.protocol.eeg.epoch_s) * self.trial_design.count(condition)

    def masker_alone_s(self, condition: Condition) -> float:
        if not condition.maskers:
            return 0.0
        design = self.trial_design
        around_s = (MASKER_SETTLE_S + CHANGE_OVER_S) / len(design.block_of(condition))
        return design.count(condition) * design.spacing_s(condition) - self.sounding_s(condition) + around_s

    def eeg_span_hz(self) -> tuple[float, float]:
        bands_hz = [self.trial_design.band_hz(condition) for condition in self.protocol.conditions]
        lowest_edge_hz = min(low_hz for low_hz, _ in bands_hz)
        highest_edge_hz = max(high_hz for _, high_hz in bands_hz)
        highest_rate_hz = max(self.protocol.played_rates_hz, default=USUAL_RATE_HZ)
        return lowest_edge_hz, max(_BAND_EDGE_SHARE * highest_edge_hz, highest_rate_hz)

    def check_sound(self, check: ConditionCheck) -> list[Voice]:
        voices = super().check_sound(check)
        tokens = [voice for voice in voices if voice.stimulus.duration_s]
        if check.rig.gate and check.played.duration_s and tokens:
            self._check_room_for_pulses(check, tokens, check.played.duration_s, check.rig.gate.sample_rate_hz)
        return voices

    def _check_room_for_pulses(
        self, check: ConditionCheck, voices: list[Voice], token_s: float, sample_rate_hz: int
    ) -> None:
        """Whole pulses reach outside their token, and the gate plays no token that would meet the one before."""
        sounded = frames_sounded(voices, sample_rate_hz)
        before_s = -sounded.start / sample_rate_hz
        after_s = (sounded.stop - round(token_s * sample_rate_hz)) / sample_rate_hz
        needed_s = before_s + after_s
        if self.settings.interleave:  # any token may be its neighbour, so each keeps to its own half of the silence
            needed_s = 2 * max(before_s, after_s)
            token_s = max(condition.duration_s or 0 for condition in self.protocol.conditions)
        silence_s = self.trial_design.interval_range_s(token_s)[0] - token_s
        if needed_s > 0 and silence_s < needed_s + _SHORTEST_SILENCE_S:
            key = "interval_s" if self.settings.interval_s else "silence_s"
            check.problems.errors.append(
                f"{check.document.place(self.name, key)}: the whole pulses of '{check.played.name}' need "
                f"{1000 * (needed_s + _SHORTEST_SILENCE_S):.2f} ms between tokens, and {key} leaves "
                f"{1000 * silence_s:.2f} ms. Lengthen {key}."
            )

    def cancels_artefact(self, condition: Condition) -> bool:
        return condition.duration_s is not None and self.trial_design.alternating

    def cautions(self, document: Document) -> list[str]:
        return [
            *oddball_cautions(self.trial_design, document.place(self.name, "oddball")),
            *self._stop_cautions(document),
            *analysis_cautions(self.trial_design, document),
        ]

    def _stop_cautions(self, document: Document) -> list[str]:
        if self.settings.stop != "until-significant":
            return []
        alpha = self.protocol.detection.alpha
        error_rate = uncorrected_error_rate(alpha, self.settings.noise_bins, self.settings.count)
        return [
            f"{document.place(self.name, 'stop')}: averaging until p < {alpha:g} calls noise present about "
            f"{100 * error_rate:.0f} % of the time in each channel. Use it only to compare with published work."
        ]

    def validate(self) -> None:
        for key in _UNUSED_DETECTION_KEYS:
            if key in self.protocol.detection.model_fields_set:
                raise problem(
                    f"detection.{key} has no effect on trials. See the trials section instead.", "detection", key
                )
        validate_oddball(self.trial_design, (self.name, "oddball"))

    def validate_condition(self, condition: Condition, at: KeyPath) -> None:
        if condition.duration_s:
            self._validate_spacing(condition.name, condition.duration_s)
            self._validate_maskers(condition, at)
        elif condition.window_s:
            raise problem("a steady sound's window is eeg.epoch_s. Remove this one.", *at, "window_s")
        elif self.settings.interleave:
            raise problem("only tokens can be interleaved. Give each stimulus a duration_s.", *at)
        low_hz, high_hz = self.trial_design.band_hz(condition)
        for rate_hz in condition.rates_hz:
            if not low_hz <= rate_hz <= high_hz:
                raise problem(
                    f"{rate_hz:g} Hz is outside the band of {low_hz:g} to {high_hz:g} Hz. Widen band_hz.", *at
                )

    def _validate_maskers(self, condition: Condition, at: KeyPath) -> None:
        first = self.trial_design.block_of(condition)[0]
        if first.duration_s and set(first.maskers) != set(condition.maskers):
            raise problem(
                f"'{first.name}' and '{condition.name}' are interleaved, so one masker sounds under both, but theirs "
                "differ. Give both the same stimuli without a duration_s, with the same names, or turn "
                "trials.interleave off.",
                *at,
                "stimuli",
            )

    def _validate_spacing(self, name: str, token_s: float) -> None:
        interval_s = self.settings.interval_s
        silence_s = self.settings.silence_s
        if not (interval_s or silence_s):
            raise problem("tokens need trials.interval_s or trials.silence_s. Add one.", self.name)
        if interval_s and interval_s[0] < max(token_s + _SHORTEST_SILENCE_S, _SHORTEST_INTERVAL_S):
            raise problem(
                f"interval_s {interval_s[0]:g} is not over {_SHORTEST_INTERVAL_S:g} s and the {token_s:g} s of "
                f"'{name}'. Lengthen it.",
                self.name,
                "interval_s",
            )
        if silence_s and silence_s[0] < max(_SHORTEST_INTERVAL_S - token_s, _SHORTEST_SILENCE_S):
            raise problem(
                f"tokens need a silence between them, and onsets {_SHORTEST_INTERVAL_S:g} s apart. Lengthen it.",
                self.name,
                "silence_s",
            )
