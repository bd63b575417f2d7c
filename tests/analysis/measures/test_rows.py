from dataclasses import dataclass

import numpy as np
import pytest

from assr_rig.analysis.measures.rows import column_names, columns, curve_rows, thinned


@dataclass(frozen=True)
class Found:
    size_nv: float
    delay_ms: float | None


def test_a_result_gives_its_fields_as_columns_in_order():
    assert column_names(Found) == ("size_nv", "delay_ms")
    assert list(columns(Found(3.0, None)).items()) == [("size_nv", 3.0), ("delay_ms", None)]
    assert columns(None) == {}


def test_a_curve_gives_a_labelled_row_for_each_point():
    rows = curve_rows({"channel": "Cz"}, time_ms=np.array([0, 2]), size_nv=np.array([5, 7]))
    assert rows == [{"channel": "Cz", "time_ms": 0, "size_nv": 5}, {"channel": "Cz", "time_ms": 2, "size_nv": 7}]
    assert list(rows[0]) == ["channel", "time_ms", "size_nv"]
    with pytest.raises(ValueError, match="shorter"):
        curve_rows({}, time_ms=np.arange(3), size_nv=np.arange(2))


def test_thinning_never_asks_for_more_samples_than_there_are():
    samples = list(range(10))
    assert samples[thinned(0.001, 0.004)] == [0, 4, 8]
    assert samples[thinned(0.01, 0.002)] == samples
