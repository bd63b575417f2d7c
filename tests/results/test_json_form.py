import dataclasses
import json
import pickle

import pytest
from pydantic import ValidationError

from assr_rig.detection.response import Response
from assr_rig.results.responses import ChannelResponse
from assr_rig.results.session import Findings, SessionResults
from tests.support.tools import SAMPLES

STORED = sorted(SAMPLES.glob("format-*/*/results.json"))


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.parent.name)
def test_stored_results_come_back_whole(path):
    stored = json.loads(path.read_bytes())
    results = SessionResults.from_json(stored)
    assert results.to_json() == stored
    assert pickle.loads(pickle.dumps(results)).to_json() == stored  # as they travel to the window


def test_results_are_frozen_and_must_be_whole():
    stored = json.loads(STORED[0].read_bytes())
    with pytest.raises(ValidationError, match="frozen"):
        SessionResults.from_json(stored).status = "stopped"
    del stored["clock"]
    with pytest.raises(ValidationError, match="clock"):
        SessionResults.from_json(stored)


def test_all_that_the_detector_knows_of_a_response_is_reported():
    assert list(ChannelResponse.model_fields) == [field.name for field in dataclasses.fields(Response)]


def test_findings_cannot_take_a_key_of_the_session():
    with pytest.raises(TypeError, match="would hide the session's own 'status'"):

        class Reliability(Findings):
            status: str
