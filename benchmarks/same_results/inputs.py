"""The files that cases start with. They come from the earlier commit, so that both commits are given the same."""

import io
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML


def shipped_protocols(tree: Path) -> list[str]:
    return sorted(path.stem for path in (tree / "protocols").glob("*.yaml"))


def yaml_text(**content: Any) -> str:
    writer = YAML(typ="safe", pure=True)
    writer.sort_base_mapping_type_on_output = False  # factors are crossed in the order of their keys
    text = io.StringIO()
    writer.dump({"format": 1} | content, text)
    return text.getvalue()


def edited(tree: Path, name: str, replace: dict[str, str] | None = None, **sections: Any) -> str:
    """A shipped protocol with some text replaced. A mapping is merged into its section; all else takes its place."""
    text = (tree / "protocols" / f"{name}.yaml").read_text(encoding="utf-8")
    for old, new in (replace or {}).items():
        if old not in text:
            raise ValueError(f"{name}.yaml no longer has '{old}'. Shorten it in another way.")
        text = text.replace(old, new)
    content = YAML(typ="safe", pure=True).load(text)
    for key, value in sections.items():
        if isinstance(value, dict):
            content.setdefault(key, {}).update(value)
        else:
            content[key] = value
    return yaml_text(**content)


def virtual_rig(sync: str = "triggers", **audio: Any) -> str:
    return yaml_text(
        name="bench",
        audio={"device": "virtual", "host_api": "virtual", "transducer": "er-3a"} | audio,
        triggers={"port": "virtual"},
        eeg={"stream": "virtual", "trigger_channel": "TRIG", "mains_hz": 50},
        sync=sync,
        virtual={},
    )


def flat_readings(*ears: str) -> str:
    rows = [f"{ear},{frequency_hz},-20,100\n" for ear in ears for frequency_hz in (125, 8000)]
    return "ear,frequency_hz,output_dbfs,measured_db_spl\n" + "".join(rows)


def chirps(tree: Path, *names: str, **sections: Any) -> str:
    """The 80 Hz audiogram with only these stimuli."""
    (condition,) = YAML(typ="safe", pure=True).load(edited(tree, "audiogram-80hz"))["conditions"]
    condition["stimuli"] = [stimulus for stimulus in condition["stimuli"] if stimulus["name"] in names]
    return edited(tree, "audiogram-80hz", conditions=[condition], **sections)
