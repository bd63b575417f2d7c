"""The protocol's JSON Schema, for editors that check YAML as it is typed."""

import json
from typing import Any

from assr_rig.detection.settings import DetectionSettings
from assr_rig.paradigms.paradigm import PARADIGMS
from assr_rig.paradigms.protocol_model import protocol_model
from assr_rig.protocol.model import Condition, EegSettings

_DIALECT = "https://json-schema.org/draft/2020-12/schema"
EDITED_MODELS = ("Condition", "EegSettings", "Stimulus", "Protocol")
"""They are found by these names, which pydantic would change if a plug-in had a class of the same."""
_FACTOR = {"type": "string", "pattern": r"\$"}


def protocol_schema() -> str:
    """The model describes a protocol whose factors are written out, so room for `vary` and `$factor` is added."""
    schema: dict[str, Any] = {"$schema": _DIALECT, **protocol_model().model_json_schema()}
    models = schema["$defs"]
    models["Condition"]["properties"]["vary"] = {
        "type": "object",
        "additionalProperties": {"type": "array", "minItems": 1},
    }
    eeg_keys = models["EegSettings"]["properties"]
    eeg_keys["channels"] = {"anyOf": [eeg_keys["channels"], {"type": "string"}]}
    models["Stimulus"]["required"] = ["name", "carrier"]  # silence has no ear or level
    without_factors = {DetectionSettings.__name__, EegSettings.__name__, Condition.__name__}
    without_factors |= {paradigm.settings_type.__name__ for paradigm in PARADIGMS.parts() if paradigm.settings_type}
    for name, model in models.items():
        if name not in without_factors:
            _allow_factors(model)
    return json.dumps(schema, indent=1) + "\n"


def _allow_factors(model: dict[str, Any]) -> None:
    keys = model.get("properties", {})  # an enumeration has none
    for key in keys.keys() - {"kind"}:
        keys[key] = {"anyOf": [keys[key], _FACTOR]}
    if "kind" in keys:
        model["required"] = ["kind", *model.get("required", [])]
