"""The protocol's JSON Schema, for editors that check YAML as it is typed."""

import json
from typing import Any

from assr_rig.protocol.model import Protocol

_OUTSIDE_CONDITIONS = ("DetectionSettings", "EegSettings", "ThresholdSettings", "TrialSettings", "Condition")


def protocol_schema() -> str:
    """The model describes a protocol whose factors are written out, so room for `vary` and `$factor` is added."""
    schema: dict[str, Any] = {"$schema": "https://json-schema.org/draft/2020-12/schema", **Protocol.model_json_schema()}
    models = schema["$defs"]
    models["Condition"]["properties"]["vary"] = {
        "type": "object",
        "additionalProperties": {"type": "array", "minItems": 1},
    }
    channels = models["EegSettings"]["properties"]
    channels["channels"] = {"anyOf": [channels["channels"], {"type": "string"}]}
    for key in ("interval_s", "silence_s"):
        models["TrialSettings"]["properties"][key]["anyOf"].append({"type": "number"})
    models["Stimulus"]["required"] = ["name", "carrier"]  # silence has no ear or level
    for name, model in models.items():
        if name not in _OUTSIDE_CONDITIONS:
            for key in model["properties"].keys() - {"kind"}:
                model["properties"][key] = {"anyOf": [model["properties"][key], {"type": "string", "pattern": r"\$"}]}
            if "kind" in model["properties"]:
                model["required"] = ["kind", *model.get("required", [])]
    return json.dumps(schema, indent=1) + "\n"
