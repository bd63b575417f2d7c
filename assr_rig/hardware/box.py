"""What a kind of trigger box expects on its serial port."""

from typing import Annotated

from pydantic import AfterValidator, Field

from assr_rig.schema import Format, Model, Name, Positive, problem


def _bytes_only(text: str) -> str:
    if any(ord(character) > 255 for character in text):
        raise problem(f'{text!r} holds a character that is not a byte. Write bytes as "\\x00" to "\\xff".')
    return text


def _has_code(text: str) -> str:
    if "{byte}" not in text and "{hex}" not in text:
        raise problem(f"send {text!r} has no place for the code. Put {{byte}} or {{hex}} in it.")
    return text


Template = Annotated[str, AfterValidator(_bytes_only)]


class Box(Model):
    format: Format
    name: Name
    title: str = ""
    source: str = ""
    baud: Annotated[int, Field(ge=2400, le=4_000_000)]
    start_up_s: Annotated[float, Field(ge=0, le=10)] = 0.0
    open: Template = ""
    send: Annotated[Template, AfterValidator(_has_code)]
    clear: Template = ""
    """Left out for a box that ends its own pulses."""
    close: Template = ""
    fixed_pulse_ms: Positive | None = None


def fill(template: str, code: int, pulse_s: float) -> bytes:
    """Never through a text encoding, which would make two bytes of a code above 127."""
    parts = template.replace("{hex}", f"{code:02X}").encode("latin-1").split(b"{byte}")
    pulse = round(1000 * pulse_s).to_bytes(4, "little")
    return bytes([code]).join(part.replace(b"{pulse}", pulse) for part in parts)
