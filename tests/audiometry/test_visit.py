import pytest

from assr_rig.audiometry.compare import changes
from assr_rig.audiometry.degree import NORMAL
from assr_rig.audiometry.scales import SCALES, scale_named
from assr_rig.audiometry.visit import counting, disagreements
from assr_rig.audiometry.visit_age import INFANT_UNDER_MONTHS
from assr_rig.cells.thresholds import change_table
from assr_rig.errors import InputError
from assr_rig.hardware.rig_file import load_rig
from assr_rig.wording import gap_size_text, gap_text
from tests.support.visits import ADULT, BABY, INFANT, air, audiogram, bone, found, results, screening, visit


@pytest.mark.parametrize(
    ("first", "second", "counts", "disagree"),
    [
        ("50", "55", "55", False),
        ("50", "55u", "50", False),
        ("50u", "-", "50u", False),
        ("50", "55?", "50", False),
        ("50?", "55u", "50?", False),
        ("50?", ">90", ">90", False),  # masking took the shadow away
        ("50", ">90", ">90", True),
        ("80?", "40", "40", True),
        ("40", "n", "n", True),
        ("n", "40", "40", True),
        ("75", ">60", "75", False),
        (">90", ">60", ">90", False),
        (">80", "85", "85", False),
    ],
)
def test_which_threshold_counts_and_when_two_disagree(first, second, counts, disagree):
    sessions = [[found("right", 1000, first)], [found("right", 1000, second)]]
    assert counting(sessions) == (found("right", 1000, counts),)
    assert bool(disagreements(sessions)) == disagree


def test_a_disagreement_gives_both_values_and_no_normal_ear():
    seen = visit(air("n 60 n n", "n"), air(". n . ."))
    assert seen.cautions == (
        "Two tests disagree at right 1000 Hz by air: 15 dB HL (normal) is shown, and the other gave 60 dB HL (raised).",
    )
    assert [ear.degree for ear in seen.ears] == [None, NORMAL]


def test_units_are_not_mixed_and_what_is_left_out_is_told():
    seen = visit(air("n", "n"), air(". 60 . .", unit="dB nHL"))
    assert {threshold.unit for threshold in seen.thresholds} == {"dB HL"}
    assert "right 1000 Hz by air, 60 dB nHL (raised)" in seen.cautions[-1]
    assert seen.ears[0].degree is None
    ungraded = visit(air("60", unit="dB nHL")).ears[0]
    assert (ungraded.degree, "not graded" in ungraded.text) == (None, True)


@pytest.mark.parametrize(
    ("right", "left", "by_bone", "text", "size"),
    [
        ("55", "n", "n", "about 40 dB or more", "≥ 40 dB"),
        ("28", "n", "n", "13 dB, no gap shown, but it may be larger", "(≥ 13 dB)"),
        ("35b", "n", "n", "20 dB, no gap shown, but it may be larger", "(≥ 20 dB)"),
        ("70", "n", "35", "35 dB", "35 dB"),
        ("51", "n", "35", "16 dB, no gap shown", "(16 dB)"),
        (">90", "n", "35", "about 40 dB or more", "≥ 40 dB"),
        ("90", "n", "50", "40 dB, no gap shown", "(40 dB)"),  # the response by bone may be artefact
        ("80", "n", "n?", "65 dB, no gap shown: not ear-specific", "(65 dB?)"),
        ("55", "55", "n?", "40 dB, in at least one ear", "40 dB?"),
    ],
)
def test_a_gap_is_shown_only_by_evidence(right, left, by_bone, text, size):
    gap = visit(air(right, left), bone(by_bone)).gaps[0]
    assert (gap_text(gap), gap_size_text(gap)) == (text, size)


@pytest.mark.parametrize(("by_air", "by_bone"), [("90", ">60"), ("n", "n"), ("55u", "n"), ("55", "20u"), ("55", "")])
def test_where_there_is_no_gap_to_give(by_air, by_bone):
    assert visit(air(by_air), bone(by_bone)).gaps == ()


@pytest.mark.parametrize(
    ("by_air", "by_bone", "degree", "kind", "phrase"),
    [
        ("n", "", NORMAL, None, "Within normal limits for age at 500, 1000, 2000, 4000 Hz."),
        ("n n n .", "", None, None, "Not tested at 4000 Hz."),
        ("n n n -", "", None, None, "Not tested at 4000 Hz."),
        ("n n n 20u", "", None, None, "Unfinished at 4000 Hz."),
        ("n n n 28b", "", None, None, "Neither clearly normal nor raised at 4000 Hz."),
        ("n n n n?", "", None, None, "The other ear may have answered at 4000 Hz."),
        ("n", "50", None, None, "Yet by bone it is raised"),
        ("n n n 30", "", None, None, "Hearing loss at 4000 Hz. It is mild at 4000 Hz. Normal at 500, 1000, 2000 Hz."),
        ("n n 70 n", "", "mild", None, "It is uneven. It is severe at 2000 Hz."),
        ("30 45 60 85", "", "moderately severe", None, "profound at 4000 Hz"),
        ("55 55 55 55u", "", None, None, "Unfinished at 4000 Hz."),
        ("55", "", "moderately severe", None, "The type is not known without bone"),
        ("55?", "", "probably at least moderately severe", None, "55 dB HL or worse"),
        (">80", "", "at least severe", None, "No response to 80 dB HL"),
        ("45", "n", "moderate", "conductive", "Moderate conductive hearing loss, with an average of 45 dB HL."),
        ("45", "n . n .", "moderate", "conductive", "The type is not known at 1000, 4000 Hz."),
        ("45 45 . .", "n . . .", None, "conductive", "Hearing loss at 500, 1000 Hz, conductive at 500 Hz."),
        ("45", "n . . .", "moderate", None, "There is an air-bone gap at 500 Hz."),
        ("45", "n?", "moderate", None, "at least one cochlea is normal"),
        ("45", "40?", "moderate", "sensorineural", "may be artefact"),
        ("70", "35", "severe", "mixed", "There is an air-bone gap"),
        ("70", "35?", "severe", "sensorineural or mixed", "A conductive part cannot be excluded"),
        ("90", ">60", "profound", "sensorineural or mixed", "A conductive part cannot be excluded"),
        (">80", "55", "at least severe", "sensorineural or mixed", "A conductive part cannot be excluded"),
        ("45?", "40", "probably at least moderate", "sensorineural or mixed", "A conductive part cannot be"),
        ("30", ">60", "mild", None, "The type is not known."),
        ("", "n?", None, None, "Not tested by air. By bone at least one cochlea is normal"),
    ],
)
def test_an_ears_degree_and_type(by_air, by_bone, degree, kind, phrase):
    ear = visit(air(by_air, "n"), bone(by_bone)).ears[0]
    assert (ear.degree, ear.kind) == (degree, kind)
    assert phrase in ear.text


def test_bone_that_is_worse_than_air_is_a_caution():
    assert "Bone is clearly worse than air at right 500 Hz" in visit(air("30"), bone(">60 . . .")).cautions[0]


@pytest.mark.parametrize(
    ("name", "starts_db"),
    [("WHO", [20, 35, 50, 65, 80]), ("ASHA", [16, 26, 41, 56, 71, 91]), ("BSA", [21, 41, 71, 96])],
)
def test_the_scales(name, starts_db):
    scale = scale_named(name.lower())
    assert [level for level in range(120) if scale.grade(level) != scale.grade(level - 1)] == starts_db
    past_the_first_grade = results(audiogram("n", estimated_db_hl=24))
    assert visit(past_the_first_grade, scale=name).ears[0].degree == NORMAL


def test_an_unknown_scale_is_refused_with_the_choices():
    with pytest.raises(InputError, match=", ".join(SCALES)):
        scale_named("ISO")


@pytest.mark.parametrize(
    ("outcomes", "counts", "caution"),
    [
        (["pass"], "pass", ""),
        (["incomplete", "incomplete"], "incomplete", ""),
        (["refer", "incomplete"], "refer", ""),
        (["incomplete", "pass"], "pass", ""),
        (["refer", "pass"], "pass", "only after a refer"),
        (["pass", "refer"], "refer", "referred by a later one"),
    ],
)
def test_the_outcome_of_repeated_screening(outcomes, counts, caution):
    seen = visit(*(screening(outcome, "pass") for outcome in outcomes))
    assert seen.outcome == {"right": counts, "left": "pass"}
    assert [caution in text for text in seen.cautions] == [True] * bool(caution)
    assert (seen.ears[1].degree, "no audiogram" in seen.ears[1].text) == (None, True)


def test_a_pass_does_not_undo_a_raised_threshold():
    assert "passed the screening but has raised" in visit(air("40", "n"), screening("pass", "pass")).cautions[0]


@pytest.mark.parametrize(
    ("patient", "age", "caution"),
    [(BABY, INFANT, ""), (ADULT, None, ""), (BABY, None, "now makes them"), (ADULT, INFANT, "no longer makes them")],
)
def test_results_for_another_age_give_no_degree(patient, age, caution):
    seen = visit(air("n", "55", age=age), results(()), patient=patient)
    assert [caution in text for text in seen.cautions] == [True] * bool(caution)
    assert [ear.degree for ear in seen.ears] == ([None, None] if caution else [NORMAL, "moderately severe"])


def test_infancy_ends_where_the_shipped_table_ends_it():
    groups = load_rig("virtual").age_table().groups
    assert max(group.under_months for group in groups if group.air or group.bone) == INFANT_UNDER_MONTHS


@pytest.mark.parametrize(
    ("then", "now", "expected"),
    [
        ("n", "n", [("no change", None)]),
        ("50", "65", [("no change", 15)]),
        ("50", "80", [("worse", 30)]),
        ("55", "n", [("better", -40)]),
        ("n", "35", [("unclear", 20)]),
        ("50", ">90", [("worse", None)]),
        ("85", ">80", [("unclear", None)]),
        ("50?", ">90", [("unclear", None)]),
        (">90", "50?", [("unclear", None)]),
        ("50", "80u", []),
    ],
)
def test_a_change_is_called_only_beyond_the_intervals(then, now, expected):
    found_changes = changes(visit(air(f"{then} . . .")), visit(air(f"{now} . . .")))
    assert [(change.direction, change.change_db) for change in found_changes] == expected


def test_only_like_is_compared_with_like():
    earlier = visit(air("50", age=INFANT), patient=BABY)
    for unlike in (air("", "80"), bone("50"), air("80", unit="dB nHL")):
        assert changes(earlier, visit(unlike)) == ()
    assert changes(earlier, visit(air("80"), simulated=False)) == ()
    row = change_table(changes(earlier, visit(air("80", protocol="audiogram-40hz")))).rows[0]
    assert row[-2:] == ("worse (+30 dB)", "protocol audiogram-80hz, then audiogram-40hz; age group infant, then adult")


def test_a_pass_by_another_ages_norms_does_not_stand_and_is_repeated():
    as_adult = screening("pass", "refer")
    before = visit(as_adult, patient=BABY)
    assert before.outcome == {"right": "incomplete", "left": "refer"}
    assert "A loss may have passed for normal" in before.cautions[0]
    assert [(step.kind, step.choices.ears) for step in before.next_steps] == [("screen", ("right", "left"))]
    after = visit(as_adult, screening("pass", "pass", age=INFANT), patient=BABY)
    assert (after.outcome, after.next_steps) == ({"right": "pass", "left": "pass"}, ())
    assert ["has been repeated, and is not counted" in caution for caution in after.cautions] == [True]


def test_thresholds_by_another_ages_norms_give_no_gap_and_yield_to_their_repeat():
    as_adult = air("45", "n")
    before = visit(as_adult, bone("n", age=INFANT), patient=BABY)
    assert before.gaps == ()
    assert before.next_steps[0].title == "Test both ears again by air"
    after = visit(as_adult, air("n", "n", age=INFANT), patient=BABY)
    assert [ear.degree for ear in after.ears] == [NORMAL, NORMAL]
    assert (len(after.cautions), after.next_steps) == (1, ())


def test_a_gap_under_silent_air_is_printed_as_a_lower_bound():
    gap = visit(air(">60", "n"), bone("35")).gaps[0]
    assert (gap_size_text(gap), gap_text(gap)) == ("(≥ 10 dB)", "10 dB, no gap shown, but it may be larger")
