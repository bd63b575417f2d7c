"""What the `abr` paradigm asks of a protocol."""

from assr_rig.errors import suggest
from assr_rig.paradigms.abr.channels import is_upside_down
from assr_rig.paradigms.abr.design import Design, pulse_span_s, pulses_of
from assr_rig.paradigms.abr.series import Series, series_of
from assr_rig.paradigms.paradigm import KeyPath
from assr_rig.protocol.model import Condition
from assr_rig.schema import problem
from assr_rig.stimuli.envelopes import Jittered

_UNITS = ("dB nHL", "dB peSPL")
_MICROPHONIC_RINGS_S = 0.002
"""A judgement: the test's window begins at least this long after a pulse that does not alternate."""
_LATEST_TEST_START_S = 0.003
"""Of an alternating pulse. Sooner than this there is no wave V, and what is left of the artefact is largest."""


def validate_condition(design: Design, condition: Condition, at: KeyPath) -> None:
    modulated = [stimulus for stimulus in condition.stimuli if stimulus.envelope or stimulus.duration_s]
    if len(modulated) != 1 or not isinstance(modulated[0].envelope, Jittered) or modulated[0].duration_s:
        raise problem(
            f"condition '{condition.name}' needs one click, burst or chirp with an envelope of 'kind: jittered' and "
            "no duration_s. Any other stimulus in it must be a steady masker.",
            *at,
        )
    stimulus = modulated[0]
    stimulus_at = (*at, "stimuli", condition.stimuli.index(stimulus))
    if stimulus.level.unit not in _UNITS:
        raise problem(
            f"level {stimulus.level} is an RMS, which changes with the rate. Give it in {' or '.join(_UNITS)}.",
            *stimulus_at,
            "level",
        )
    if stimulus.polarity != "fixed":
        raise problem("an ABR's polarity is set by abr.polarity. Remove this one.", *stimulus_at, "polarity")
    if condition.first or condition.last:
        raise problem("an ABR's levels are ordered by abr.search. Remove first and last.", *at)
    _validate_windows(design, condition)
    if not design.alternating:
        _validate_one_polarity(design, condition)


def _validate_windows(design: Design, condition: Condition) -> None:
    start_s, stop_s = design.window_s(condition)
    test_s = design.test_window_s(condition)
    from_s = min(test_s[0], design.microphonic_window_s(condition)[0])
    to_s = max(test_s[1], design.microphonic_window_s(condition)[1])
    if start_s > max(from_s, 0) or stop_s < to_s:
        raise problem(
            f"[{start_s:g}, {stop_s:g}] does not hold the 0 to {to_s:.3g} s in which the responses to "
            f"'{condition.name}' are tested. Widen it, or shorten test_window_s.",
            "abr",
            "window_s",
        )
    if test_s[0] < _LATEST_TEST_START_S:
        raise problem(
            f"from {test_s[0]:g} s, the stimulus's artefact could pass for a response. Begin at "
            f"{_LATEST_TEST_START_S:g} s or later.",
            "abr",
            "test_window_s",
        )


def _validate_one_polarity(design: Design, condition: Condition) -> None:
    """Its artefact and its microphonic stay in the average, so neither may lie in the test's window."""
    to_s = pulse_span_s(condition)[1]
    test_s = design.test_window_s(condition)
    next_s = design.next_pulse_s(condition)
    if test_s[0] < to_s + _MICROPHONIC_RINGS_S or test_s[1] > next_s:
        raise problem(
            f"with one polarity, the artefact of '{condition.name}' would lie in the test's window of {test_s[0]:.3g} "
            f"to {test_s[1]:.3g} s and pass for a response. Alternate the polarity, lower the rate, or keep "
            f"test_window_s within {to_s + _MICROPHONIC_RINGS_S:.3g} to {next_s:.3g}.",
            "abr",
            "polarity",
        )


def validate(design: Design) -> None:
    protocol = design.protocol
    settings = design.settings
    for key in ("detection", "repeats", "order"):
        if key in protocol.model_fields_set:
            raise problem(f"{key} has no effect in the abr paradigm. See the abr section instead.", key)
    _validate_channels(design)
    all_series = series_of(protocol)
    for series in all_series:
        _validate_series(series, protocol.conditions)
    if len({series.name for series in all_series}) < len(all_series):
        raise problem("two series would have one name. Rename one of their stimuli.", "conditions")
    if settings.ears and not any(set(series.stimulus.ears) <= set(settings.ears) for series in all_series):
        raise problem(f"no stimulus is for the {' or '.join(settings.ears)} ear alone. Choose another.", "abr", "ears")
    levels_db = {level_db for series in all_series for level_db in series.by_level}
    for level_db in settings.always_db:
        if level_db not in levels_db:
            raise problem(f"no condition has the level {level_db:g} dB. Add one, or remove it.", "abr", "always_db")


def _validate_channels(design: Design) -> None:
    channels = design.protocol.eeg.channels
    for channel in channels:
        if is_upside_down(channel):
            raise problem(
                f"in '{channel}' the waves would be upside down. Put the vertex first, as in Cz-M1.", "eeg", "channels"
            )
    for channel in design.settings.channels.values():
        if channel not in channels:
            raise problem(f"'{channel}' is not among eeg.channels. {suggest(channel, channels)}", "abr", "channels")


def _validate_series(series: Series, conditions: tuple[Condition, ...]) -> None:
    first = series.stimulus
    seen = set()
    for condition in series.conditions:
        stimulus = pulses_of(condition)
        sound = (stimulus.carrier, stimulus.level.unit, stimulus.conduction)
        setting = (stimulus.level.db, condition.clamped)
        if sound != (first.carrier, first.level.unit, first.conduction) or setting in seen:
            raise problem(
                f"the stimuli named '{first.name}' in one ear are a series, and must be one sound at different "
                f"levels in one unit. Give that of '{condition.name}' a name of its own, such as {first.name}-$factor.",
                "conditions",
                conditions.index(condition),
            )
        seen.add(setting)
    if not series.by_level:
        raise problem(f"'{series.name}' has only a clamped condition. Add one with the tube open.", "conditions")
    others = [pulses_of(condition).conduction for condition in conditions]
    if any(conduction != first.conduction for conduction in others):
        raise problem("an ABR is all by air or all by bone. Split the protocol.", "conditions")
