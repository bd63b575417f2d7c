from collections import Counter

import pytest

from assr_rig.errors import InputError
from assr_rig.files.shipped import shipped
from assr_rig.paradigms.loader import load_protocol
from tests.support.tools import SAMPLES, cli, cli_json, tone, write_protocol, write_virtual_rig

FACTORIAL = SAMPLES / "format-1" / "factorial.yaml"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("max_s: 6", "max_sec: 6", r":7: unknown key 'max_sec'. Did you mean 'max_s'\?"),
        ("depth: 1.0", "depth: 100", r":18: depth '100' is too large. Give at most 1."),
        ("depth: 1.0", "depth: .nan", r":18: depth '.nan' is not a"),
        ("ear: right", "ear: rigth", r":15: ear 'rigth' is not known. Did you mean 'right'\?"),
        ("70 dB SPL", "70 dB", r":16: level '70 dB' is not a number with a unit"),
        ("kind: am,", "kind: amm,", r":18: 'amm' is not a kind of envelope. Did you mean 'am'\?"),
        ("$rate", "$rates", r":18: '\$rates' is not listed under vary"),
        ("format: 1", "format: 2", r":1: format 2 .* Upgrade"),
        ("repeats: 2", "repeats: 2\nrepeats: 3", r":9: the key 'repeats' is given twice"),
        ("[Cz-M2]", "[Cz-M2", r":6: this is not valid YAML.*line 5"),
        ("        ear: right\n", "", r":14: entry 1 of stimuli lacks 'ear'"),
    ],
)
def test_an_error_gives_file_line_value_and_remedy(tmp_path, old, new, message):
    (tmp_path / "p.yaml").write_text(FACTORIAL.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"p.yaml{message}"):
        load_protocol(tmp_path / "p.yaml")


def test_factors_repeats_and_the_seed_make_the_order():
    protocol = load_protocol(FACTORIAL).protocol
    first, again, other = ([one.condition.name for one in protocol.presentations(seed)] for seed in (1, 1, 2))
    assert Counter(first) == dict.fromkeys(["tone-503-40", "tone-503-83", "tone-2003-40", "tone-2003-83"], 2)
    assert first == again != other


@pytest.mark.parametrize(
    ("stimuli", "warning"),
    [
        ([tone("a"), tone("b", "left")], "collide at 85 Hz"),
        ([tone("a", rate_hz=41), tone("b", rate_hz=82)], "harmonic 2 of 'a'"),
        ([tone(rate_hz=100)], "harmonic of 50 Hz mains"),
        ([tone(carrier_hz=2000)], "would alias onto the 85 Hz rate"),
        ([tone(rate_hz=85.4)], "is played as 85 Hz"),
    ],
)
def test_check_warns(tmp_path, stimuli, warning):
    summary = cli_json("check", write_protocol(tmp_path, stimuli), "--rig", "virtual")
    assert [text for text in summary["warnings"] if warning in text]


def test_check_refuses_what_the_rig_cannot_do(tmp_path):
    protocol = write_protocol(tmp_path, [tone(level="118 dB SPL", rate_hz=120)], ["Cz-A2"])
    errors = cli_json("check", protocol, "--rig", write_virtual_rig(tmp_path, eeg={"sample_rate_hz": 250}), status=2)[
        "errors"
    ]
    assert "level 118 dB SPL is 8 dB over this rig's ceiling of 110 dB SPL. Lower the level." in errors[0]
    assert "above the 112.5 Hz" in errors[1]
    assert "no electrode 'A2'" in errors[2]


@pytest.mark.parametrize("name", shipped("protocol"))
def test_shipped_protocols_are_clean(name):
    summary = cli_json("check", name, "--rig", "virtual")
    # The published carriers of these do alias at 1 kHz, and their pages say so.
    aliased = name in ("two-channel", "temporal-integration", "sweep-mtf-tones")
    assert [text for text in summary["warnings"] if not (aliased and "alias" in text)] == []


ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}, *a{n}]\n" for n in range(20))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("repeats: 2", "#" * 1_000_001, "over the limit of 1 MB"),
        ("repeats: 2", ALIASES, "passes 200000 values"),
        ("repeats: 2", "a: " + "[" * 40 + "]" * 40, "30 levels of nesting"),
        ("repeats: 2", "a: " + "[" * 100_000, "30 levels of nesting"),
        ("[40, 83]", str(list(range(1, 1200))), "2398 conditions; the limit is 2000"),
        ("[Cz-M2]", str(list(range(300))), "Give at most 256"),
        ("[40, 83]", "[40, 2500]", "Give at most 2000"),
    ],
    ids=["size", "aliases", "nesting", "deep nesting", "conditions", "channels", "rate"],
)
def test_past_a_limit_there_is_a_refusal(tmp_path, old, new, message):
    (tmp_path / "p.yaml").write_text(FACTORIAL.read_text().replace(old, new))
    assert message in cli("check", tmp_path / "p.yaml", status=2).output


@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        (lambda text: text.replace("\n", "\r\n"), "utf-8-sig"),
        (lambda text: text, "utf-16"),
        (lambda text: f"# Größe, Проверка\n{text}".encode("cp1251", "ignore").decode("latin-1"), "latin-1"),
        (lambda text: text.replace(": ", ":\xa0"), "cp1252"),
        (lambda text: "```yaml\n" + text.replace("  ", "\t") + "```\n", "utf-8"),
        (lambda text: text.replace("ear: right", "Ear: RIGHT").replace("kind: am", "KIND: AM"), "utf-8"),
        (lambda text: text.replace("70 dB SPL", "70,0dBspl").replace("max_s: 6", "max_s: 6e0"), "utf-8"),
    ],
)
def test_a_protocol_means_the_same_however_it_was_saved(tmp_path, change, encoding):
    (tmp_path / "p.yaml").write_bytes(change(FACTORIAL.read_text()).encode(encoding))
    assert load_protocol(tmp_path / "p.yaml").protocol == load_protocol(FACTORIAL).protocol


@pytest.mark.parametrize("name", ["no", "1e3", "007", "12:30", "2026-01-05"])
def test_yaml_gives_no_word_another_meaning(tmp_path, name):
    (tmp_path / "p.yaml").write_text(
        FACTORIAL.read_text().replace("[Cz-M2]", f"[{name}]").replace("repeats: 2", "repeats: 010")
    )
    protocol = load_protocol(tmp_path / "p.yaml").protocol
    assert (protocol.eeg.channels, protocol.repeats) == ((name,), 10)


def test_a_code_page_is_not_guessed(tmp_path):
    (tmp_path / "p.yaml").write_bytes(f"{FACTORIAL.read_text()}description: Проверка\n".encode("cp1251"))
    assert "p.yaml:19: this text is in a code page" in cli("check", tmp_path / "p.yaml", status=2).output
