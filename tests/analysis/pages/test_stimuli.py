import itertools
from typing import Literal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from assr_rig.analysis.pages.clauses import clauses
from assr_rig.analysis.pages.crossing import crossings
from assr_rig.analysis.pages.stimuli import condition_text, stimuli_text
from assr_rig.stimuli.carriers import Tone
from assr_rig.stimuli.envelopes import Am, Jittered
from tests.support.pages import shipped_study, written_study

TOKENS = "paradigm: trials\neeg: {channels: [Cz-M2]}\ntrials: {interval_s: 1}\nconditions:\n"
STEADY = "paradigm: steady\neeg: {channels: [Cz-M2]}\nconditions:\n"
TONE = "{kind: tone, frequency_hz: 1000}"


def condition(name, carrier=TONE, envelope="{kind: am, rate_hz: 40}", more=""):
    stimulus = f"name: s, ear: left, level: 60 dB SPL, carrier: {carrier}, envelope: {envelope}{more}"
    return f"  - {{name: {name}, stimuli: [{{{stimulus}}}]}}\n"


@given(st.lists(st.tuples(*[st.integers(0, 2)] * 3), min_size=1, max_size=30))
def test_crossings_stand_for_exactly_the_combinations_given(combinations):
    stood_for = [one for crossing in crossings(combinations) for one in itertools.product(*crossing)]
    assert sorted(stood_for) == sorted(set(combinations))


def test_a_full_design_is_one_sentence_and_its_control_another():
    assert stimuli_text(shipped_study("temporal-integration")) == (
        "In 36 conditions, the stimulus was a tone of 1000 or 4000 Hz or Gaussian white noise over the calibrated "
        "range, sinusoidally amplitude-modulated at 40 or 80 Hz (depth 100 %), with the modulator starting at a cosine "
        "phase of 180°, lasting 50, 100, 200, 300, 400 or 800 ms with no ramps, presented to the right ear at "
        "80 dB SPL, in every combination. In the condition “control”, which came after the main conditions, the "
        "stimulus was 800 ms of silence."
    )


def test_values_that_go_in_pairs_are_not_said_to_be_crossed():
    low = condition("low", "{kind: tone, frequency_hz: 500}", "{kind: am, rate_hz: 40}")
    high = condition("high", "{kind: tone, frequency_hz: 2000}", "{kind: am, rate_hz: 80}")
    text = stimuli_text(written_study(STEADY + low + high))
    assert "500 Hz, sinusoidally amplitude-modulated at 40 Hz" in text
    assert "2000 Hz, sinusoidally amplitude-modulated at 80 Hz" in text
    assert "combination" not in text


def test_a_design_with_no_pattern_is_left_to_the_table_of_conditions():
    conditions = [
        condition(f"c{n}", f"{{kind: tone, frequency_hz: {1000 + n}}}", f"{{kind: am, rate_hz: {20 + n}}}")
        for n in range(12)
    ]
    study = written_study(STEADY + "".join(conditions))
    assert "12 conditions, whose stimuli are listed in the table" in stimuli_text(study)
    assert "1011 Hz, sinusoidally amplitude-modulated at 31 Hz" in condition_text(study, study.protocol.conditions[-1])


def test_a_steady_rate_is_told_as_played_and_a_tokens_as_written():
    envelope = "{kind: am, rate_hz: 39.3}"
    assert "at 39 Hz" in stimuli_text(written_study(STEADY + condition("a", envelope=envelope)))
    token = condition("a", envelope=envelope, more=", duration_s: 0.5")
    assert "at 39.3 Hz" in stimuli_text(written_study(TOKENS + token))


def test_sounds_that_play_together_keep_each_carrier_with_its_rate():
    text = stimuli_text(shipped_study("audiogram-bone"))
    assert "500, 1000, 2000 and 4000 Hz respectively, repeated at 81, 85, 89 and 93 Hz respectively" in text
    assert "the right ear by bone conduction at a nominal starting level of 40 dB HL" in text


def test_a_masker_is_told_with_the_sound_that_it_accompanies():
    masker = "}, {name: m, ear: right, level: 50 dBA, carrier: {kind: noise, low_hz: 500, high_hz: 2000}"
    text = stimuli_text(written_study(STEADY + condition("a", more=masker)))
    assert text.startswith("The stimulus was a mixture of a tone of 1000 Hz")
    assert text.endswith("; and Gaussian white noise from 500 to 2000 Hz, presented to the right ear at 50 dBA.")


@pytest.mark.parametrize(
    ("carrier", "envelope", "words"),
    [
        ("{kind: click, width_ms: 0.2}", "{kind: repeat, rate_hz: 90}", "click of 0.2 ms"),
        ("{kind: burst, frequency_hz: 2000, cycles: 4}", "{kind: repeat, rate_hz: 90}", "2000 Hz (4 cycles in a"),
        ("{kind: chirp}", "{kind: repeat, rate_hz: 90}", "broadband chirp, repeated at 90 Hz"),
        (TONE, "{kind: am2, rate_hz: 90, depth: 0.5}", "squared raised cosine at 90 Hz (depth 50 %)"),
        (TONE, "{kind: fm, rate_hz: 90, depth: 0.1}", "frequency-modulated at 90 Hz (over 10 % of"),
        (TONE, "{kind: mixed, rate_hz: 90, fm_phase_deg: -90}", "leading the amplitude by −90°"),
        ("{kind: noise, frozen: true, low_hz: 300}", "{kind: am, rate_hz: 90}", "frozen Gaussian white noise from 300"),
        ("{kind: noise}", "{kind: gap, rate_hz: 40, gap_ms: 3}", "60 dB SPL (the level of the steady noise)"),
        ("{kind: tone, frequency_hz: 500, phase_deg: 90}", "{kind: am, rate_hz: 90}", "at a sine phase of 90°, sin"),
        (TONE, "{kind: rectangular, rate_hz: 90, duty_cycle: 0.25}", "wave at 90 Hz (duty cycle 25 %, depth 100 %)"),
        (TONE, "{kind: rectangular, rate_hz: 90, duty_cycle: 0.5, edge_ms: 1}", "raised-cosine edges of 1 ms)"),
        (TONE, "{kind: transposed, rate_hz: 90}", "low-passed at 20 % of the carrier frequency"),
        ("{kind: noise}", "{kind: transposed, rate_hz: 90}", "at 20 % of the band's geometric centre"),
        ("{kind: noise, notch: {centre_hz: 4000, width_hz: 800}}", "{kind: am, rate_hz: 90}", "from 3600 to 4400 Hz"),
        ("{kind: burst, frequency_hz: 500, window: linear}", "{kind: repeat, rate_hz: 90}", "fall of 2-1-2 cycles"),
        ("{kind: burst, frequency_hz: 500, phase_deg: 0}", "{kind: repeat, rate_hz: 90}", "sine phase of 0°)"),
    ],
)
def test_each_kind_of_sound_is_told_with_its_own_keys(carrier, envelope, words):
    assert words in stimuli_text(written_study(STEADY + condition("a", carrier, envelope)))


def test_jittered_pulses_are_told_with_their_mean_rate_and_a_masker_as_going_on_between_tokens():
    stimulus = written_study(STEADY + condition("a", "{kind: click}", "{kind: repeat, rate_hz: 40}")).protocol.stimuli[
        0
    ]
    jittered = stimulus.model_copy(update={"envelope": Jittered(rate_hz=37, jitter=0.2)})
    assert clauses(jittered)[1].text == (
        "repeated at a mean rate of 37 Hz (each interval drawn uniformly from within ±20 % of the mean)"
    )
    text = stimuli_text(shipped_study("envelope-following"))
    assert "with a notch from 3635 to 4435 Hz, sounding continuously during and between the tokens, presented" in text
    assert "60 dB SPL (the overall level, with the notch)" in text


def test_another_packages_parts_are_told_by_their_keys_and_not_as_the_class_that_they_extend():
    class Warble(Tone):
        kind: Literal["warble"] = "warble"

    class Square(Am):
        kind: Literal["square"] = "square"

    stimulus = written_study(STEADY + condition("a")).protocol.stimuli[0]
    foreign = stimulus.model_copy(update={"carrier": Warble(frequency_hz=750), "envelope": Square(rate_hz=40)})
    assert [clause.text for clause in clauses(foreign)[:2]] == [
        "a sound of the kind “warble” (frequency_hz = 750)",
        "under an envelope of the kind “square” (rate_hz = 40; depth = 1)",
    ]


@pytest.mark.parametrize(("duration_s", "words"), [(0.025, "played once"), (0.03, "repeated at 40 Hz")])
def test_a_lone_click_is_not_called_repeated_and_no_click_is_called_ramped(duration_s, words):
    click = condition("a", "{kind: click}", "{kind: repeat, rate_hz: 40}", f", duration_s: {duration_s}")
    text = stimuli_text(written_study(TOKENS + click))
    assert f"{words}, within a token of {1000 * duration_s:g} ms" in text
    assert "ramps" not in text
