"""A program that used a released `assr_rig.api` keeps working."""

import json

import mne
import numpy as np
import pytest

from assr_rig import api
from tests.promises import api_calls, breaks, describe
from tests.promises.api_calls import PLANTED_UV, RATE_HZ

FUNCTIONS = describe.promised("api-functions")
RESULTS = describe.promised("api-results")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_keeps_its_arguments_and_defaults(name):
    function_name = name.partition("/")[2]
    assert function_name in api.__all__
    assert breaks.in_function(FUNCTIONS[name], describe.parameters(getattr(api, function_name))) == []


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_plain_data_with_the_keys_that_it_had(name):
    result = api_calls.WITH_KEYS[name.partition("/")[2]]()
    assert isinstance(result, dict)
    assert breaks.in_result(RESULTS[name], describe.json_keys(result)) == []
    assert json.loads(json.dumps(result)) == result


def test_detect_takes_an_array_a_raw_or_a_path(tmp_path):
    raw = api_calls.planted_raw()
    raw.save(tmp_path / "planted_raw.fif", verbose="error")
    results = [
        api_calls.detect(),
        api.detect(raw, [40], channels=["Cz"]),
        api.detect(tmp_path / "planted_raw.fif", [40], channels=["Cz"]),
        api.detect(str(tmp_path / "planted_raw.fif"), rates_hz=[40], channels=["Cz"]),
    ]
    for result in results:
        (response,) = result["responses"]
        assert response["decision"] == "present"
        assert response["amplitude_nv"] == pytest.approx(1000 * PLANTED_UV, rel=0.1)


def test_epochs_go_on_to_clean_and_harmonics():
    epochs = api_calls.epochs()
    assert epochs.ch_names == ["Cz", "M2", "Fz"]
    assert (len(epochs["upright"]), len(epochs["inverted"])) == (15, 15)
    component, pattern = api_calls.clean(epochs, references=["Fz"])
    assert isinstance(component, mne.BaseEpochs)
    assert list(pattern) == ["Cz", "M2"]
    assert api.harmonics(component.average(), 40, (0, 0.4), count=2)[0] == pytest.approx([PLANTED_UV, 0], abs=0.1)


def test_arrays_go_through_clean_and_harmonics():
    sweeps_uv = api_calls.planted_uv().reshape(3, 40, RATE_HZ).swapaxes(0, 1)
    component_uv, pattern = api_calls.clean(sweeps_uv, references=[2], sample_rate_hz=RATE_HZ)
    assert isinstance(component_uv, np.ndarray)
    assert component_uv.shape == (40, RATE_HZ)
    assert list(pattern) == ["1", "2"]
    options = {"count": 1, "taper": "rectangular", "sample_rate_hz": RATE_HZ, "first_time_s": -0.5}
    amplitudes_uv = api.harmonics(component_uv.mean(axis=0), 40, (-0.4, 0.4), **options)
    assert amplitudes_uv.tolist() == [[pytest.approx(PLANTED_UV, rel=0.1)]]


def test_bad_input_raises_input_error():
    assert "InputError" in api.__all__
    with pytest.raises(api.InputError) as refusal:
        api.detect(api_calls.planted_uv(), [40], sample_rate_hz=RATE_HZ, alpha=2)
    assert "alpha" in refusal.value.messages[0]
    assert "alpha" in str(refusal.value)
