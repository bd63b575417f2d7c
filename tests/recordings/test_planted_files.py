import pytest

from tests.support.planted_files import WRITERS, outcomes


@pytest.mark.parametrize("name", WRITERS)
def test_a_planted_response_is_found_or_the_cause_is_named(tmp_path, name):
    first_seed = 4 * list(WRITERS).index(name)
    judged = [outcome for seed in range(first_seed, first_seed + 4) for outcome in outcomes(tmp_path, name, seed)]
    assert set(judged) <= {"right", "explained"}
    assert judged.count("right") > len(judged) / 2
