"""An ear's ABR beside its ASSR."""

import itertools

import pytest

from assr_rig.audiometry.abr.waves import corrected
from assr_rig.results.session import Findings
from tests.support.abr_visits import NORMAL, abr, series
from tests.support.visits import BABY, INFANT, air, bone, results, screening, visit


def right(*sessions, **options):
    seen = visit(*sessions, **options)
    return seen.abrs[0], seen.ears[0], " ".join(seen.cautions)


@pytest.mark.parametrize(
    ("assr", "codes", "agreement", "signs"),
    [
        ("n", NORMAL, "agrees", ()),
        ("n", "80+ 40+ 30-", "agrees", ()),
        ("n", "80+ 50+ 40-", "ABR worse", ()),
        ("n", "80+ 70+ 60-", "ABR worse", ("thresholds",)),
        ("n", "80-", "ABR worse", ("thresholds",)),
        ("55", "80+ 60+ 50-", "agrees", ()),
        ("55", "80-", "ABR worse", ("thresholds",)),
        ("55", NORMAL, "ABR better", ()),
        ("75", "80-", "agrees", ()),
        (">90", "80-", "agrees", ()),
        ("n n >90 >90", "80-", "agrees", ()),  # a click needs the high frequencies
        ("70 70 n 70", NORMAL, "agrees", ()),
        ("n n . .", "80-", None, ()),
        (". . 55 .", NORMAL, None, ()),  # 4 kHz may be normal
        ("n?", "80-", None, ()),  # the ASSR may be the other ear's
        ("n", "80+", None, ()),  # it was not followed down
        ("n", "80+ 60?", None, ()),
        (">90", "30-", None, ()),
    ],
)
def test_the_click_is_compared_with_the_better_of_2_and_4_khz(assr, codes, agreement, signs):
    found, _, cautions = right(air(assr), abr(codes))
    assert (found.agreement, found.neuropathy_signs) == (agreement, signs)
    assert ("neuropathy" in cautions) == bool(signs)
    assert bool(cautions) == (agreement in ("ABR worse", "ABR better"))


@pytest.mark.parametrize("differing", [{"unit": "dB peSPL"}, {"frequency_hz": 500}, {"conduction": "bone"}])
def test_only_a_click_by_air_in_db_nhl_is_compared(differing):
    found, _, _ = right(air("n"), abr("80-", of_series=differing))
    assert (found.agreement, found.neuropathy_signs) == (None, ())


@pytest.mark.parametrize(
    ("codes", "microphonic", "raised"),
    [
        ("80-m 80-c", "established", True),
        ("80-m", "unconfirmed", True),
        ("80-m 80.c", "unconfirmed", True),
        ("80-m 60-c", "unconfirmed", True),
        ("90+m 80-", "unconfirmed", True),
        ("80-m 80-mc", "artefact", False),
        ("80-", None, False),
        ("80+m 80-c 20+", "established", False),  # as in any normal ear
    ],
)
def test_a_microphonic_is_established_only_by_a_control_that_lacks_it(codes, microphonic, raised):
    found, summary, cautions = right(abr(codes))
    assert (found.microphonic, "neuropathy is in question" in summary.text) == (microphonic, raised)
    assert ("neuropathy is in question" in cautions) == raised
    assert ("there is a cochlear microphonic" in summary.text) == (raised and microphonic == "established")
    assert ("neuropathy is not excluded" in summary.text) == (not raised and "+" not in codes)


def changed(own, number, **values):
    levels = list(own.levels)
    levels[number] = levels[number].model_copy(update=values)
    return results((), findings=Findings(abr_series=[own.model_copy(update={"levels": tuple(levels)})]))


def test_a_noisy_control_establishes_nothing():
    assert right(changed(series("right", "80-m 80?c"), 1, noise_nv=60))[0].microphonic == "unconfirmed"


def test_a_control_that_only_just_misses_an_artefact_establishes_nothing():
    assert right(changed(series("right", "80-m 80-c"), 1, unlike_open=False))[0].microphonic == "unconfirmed"


def test_a_microphonic_that_the_clamp_only_lessens_still_raises_the_question():
    found, _, _ = right(changed(series("right", "80-m 80-mc"), 1, microphonic_nv=120, unlike_open=True))
    assert (found.microphonic, found.neuropathy_signs) == ("unconfirmed", ("microphonic",))


def test_a_response_that_may_be_artefact_is_told_first_with_its_remedy():
    doubted = {"status": "provisional", "artefact_possible": True, "ear_specific": False, "cautions": ("An artefact?",)}
    seen = visit(abr("80+ 70-", of_series=doubted), also_known=["click-abr"])
    assert "Right ear's click ABR: An artefact?" in seen.cautions
    assert any("Alternate the polarity" in step.reason for step in seen.next_steps)


def test_one_polarity_says_nothing_of_a_microphonic():
    _, summary, _ = right(abr("80-", of_series={"polarity": "rarefaction"}))
    assert "no cochlear microphonic could be sought" in summary.text


def test_a_loud_response_without_wave_v_is_grossly_abnormal():
    _, summary, _ = right(air("n"), changed(series("right", "80+"), 0, waves=(), latencies=()))
    assert "has no wave V up to 80 dB nHL" in summary.text


def test_a_long_interval_is_a_caution():
    late = corrected(series("right", NORMAL), 80, "V", 6.4)
    assert "long I-V interval" in right(air("n"), results((), findings=Findings(abr_series=[late])))[2]


def test_series_at_two_rates_in_one_session_both_count():
    both = [series("right", NORMAL), series("right", "80+ 60+ 50-", name="fast", rate_hz=90)]
    seen = visit(results((), findings=Findings(abr_series=both)))
    assert ([own.series.name for own in seen.abrs], seen.cautions) == (["click-right", "fast"], ())


def test_a_response_that_stays_with_the_tube_clamped_confirms_nothing():
    found, summary, cautions = right(air("n"), abr("80+ 80+c 20+ 10-", of_series={"cautions": ("Do not rely.",)}))
    assert (found.agreement, cautions) == (None, "Right ear's click ABR: Do not rely.")
    assert "threshold 20 dB nHL, but it may be artefact" in summary.text


def test_a_pass_does_not_stand_against_an_absent_abr():
    found, summary, _ = right(screening("pass", "pass"), abr("80-"))
    assert found.neuropathy_signs == ("screening",)
    assert "Passed" not in summary.text


def test_no_ear_is_called_normal_or_graded_against_its_abr():
    audiograms = ["n", "55", "n n n 60", "60 60 n n", "30b", ">90", "n?", "n n . ."]
    abrs = [NORMAL, "80-", "80-m", "80-m 80-c", "80-m 80-mc", "80+ 50+ 40-", "80+ 70+ 60-", "80- 90?"]
    for assr, codes in itertools.product(audiograms, abrs):
        found, summary, _ = right(air(assr), abr(codes))
        if found.neuropathy_signs:
            assert (summary.degree, summary.kind, summary.average_db_hl) == (None, None, None)
            assert "normal" not in summary.text.lower()
        if codes != NORMAL:
            assert "ithin normal limits" not in f"{summary.text} {summary.degree}"


def test_agreement_leaves_the_degree_and_the_other_ear_as_they_were():
    alone = visit(air("55", "n"), bone("n"))
    both = visit(air("55", "n"), bone("n"), abr("80+ 60+ 50-"))
    assert (both.ears[0].degree, both.ears[0].kind) == (alone.ears[0].degree, "conductive")
    assert both.ears[0].text.endswith("Click ABR: threshold 60 dB nHL. That agrees with the ASSR at 2-4 kHz.")
    assert both.ears[1] == alone.ears[1]


def test_an_abr_alone_gives_no_degree_and_says_what_it_does_not_show():
    seen = visit(abr(NORMAL, of_series={"ear_specific": False}))
    assert (seen.ears[0].degree, seen.ears[1].text) == (None, "Not tested.")
    for phrase in ("threshold 20 dB nHL, not ear-specific", "nothing about single frequencies"):
        assert phrase in seen.ears[0].text
    assert "is not ear-specific" in seen.cautions[0]


@pytest.mark.parametrize(
    ("first", "second", "shown_db", "disputed"),
    [
        ("80+ 30+ 20-", NORMAL, 20, False),
        (NORMAL, "80+ 60?", 20, False),
        ("80+ 60+ 50-", "40-", 60, False),
        ("80-", NORMAL, 20, True),
        (NORMAL, "80-", None, True),
    ],
)
def test_one_of_several_abrs_counts_and_a_dispute_is_told(first, second, shown_db, disputed):
    found, _, cautions = right(abr(first), abr(second))
    assert (found.series.lowest_present_db, "Two tests disagree" in cautions) == (shown_db, disputed)
    if disputed:
        assert right(air("n"), abr(first), abr(second))[1].degree is None


def test_a_shadow_that_masking_removed_is_no_dispute():
    found, _, cautions = right(abr("80+ 70+ 60-", of_series={"ear_specific": False}), abr("80-"))
    assert (found.series.status, cautions) == ("no response", "")


def steps(*sessions, **options):
    seen = visit(*sessions, also_known=["click-abr"], **options)
    return [" ".join([step.kind, *step.choices.ears]) for step in seen.next_steps]


def test_the_abr_is_suggested_for_each_ear_with_an_audiogram_and_repeated_once():
    assert steps(screening("pass", "pass")) == []
    assert steps(air("n", "n")) == ["brainstem right left"]
    assert steps(air("n", "n"), abr(NORMAL)) == ["brainstem left"]
    assert steps(air("n", "n"), abr(NORMAL, NORMAL)) == []
    assert steps(air("n", "n"), abr(NORMAL, "80+ 60.", status="stopped")) == ["continue"]
    assert steps(air("n", "n"), abr(NORMAL, "80?")) == ["brainstem left"]
    assert steps(air("n", "n"), abr(NORMAL, "80?"), abr(left="80?")) == []
    assert steps(abr(NORMAL, NORMAL)) == steps(screening("refer", "pass"), abr(NORMAL)) == ["air right left"]


def test_latencies_are_not_judged_by_the_norms_of_another_age():
    found, _, cautions = right(abr(NORMAL), patient=BABY)
    assert {latency.finding for level in found.series.levels for latency in level.latencies} == {None}
    assert "wrong norms" in cautions
    assert steps(abr(NORMAL), patient=BABY) == ["brainstem right"]
    assert "has been repeated" in right(abr(NORMAL), abr(NORMAL, age=INFANT), patient=BABY)[2]
