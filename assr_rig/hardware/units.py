"""Voltage units as amplifiers and people spell them."""

import re
import unicodedata

_MICRO = ("u", "μ", "micro", "mikro", "mu", "mc", "mk", "âμ", "î1\u20444", "ƒê", "\x83ê", "æ", "?", "\ufffd")
"""Also as the letter comes out when read in the wrong code page. No other prefix of a volt is beyond ASCII."""
_MICROVOLTS = {"n": 1e-3, "nano": 1e-3, "m": 1e3, "milli": 1e3, "": 1e6} | dict.fromkeys(_MICRO, 1.0)
_CYRILLIC = {"нв": "nv", "мкв": "uv", "мв": "mv", "в": "v"}
_PICOTESLAS = {"f": 1e-3, "femto": 1e-3, "p": 1.0, "pico": 1.0, "": 1e12}


def pt_per_unit(unit: str) -> float | None:
    """MEG in pT is about as large as EEG in µV, so it takes the same limits."""
    match = re.fullmatch(r"(.*?)t(?:eslas?)?", unit.strip().casefold())
    return _PICOTESLAS.get(match[1]) if match else None


def uv_per_unit(unit: str) -> float | None:
    """`None` if `unit` is not a voltage. A bare whole number is a power of ten of volts, as MNE-LSL sends."""
    text = re.sub(r"[\s_\0()\[\]]", "", unicodedata.normalize("NFKC", unit)).casefold()
    text = _CYRILLIC.get(text, text)
    if sized := re.fullmatch(r"(\d+(?:[.,]\d+)?(?:e-?\d)?)([^\W\d]+)", text):
        return float(sized[1].replace(",", ".")) * (uv_per_unit(sized[2]) or 0) or None
    if text in ("0", "-3", "-6", "-9"):
        return 10.0 ** (int(text) + 6)
    match = re.fullmatch(r"(.*?)-?v(?:olts?)?", text)
    return _MICROVOLTS.get(match[1]) if match else pt_per_unit(text)
