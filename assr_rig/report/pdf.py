"""Pages of text, tables and figures. Whatever a user typed stays text."""

import io
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from matplotlib import font_manager, get_data_path
from matplotlib.figure import Figure
from reportlab.lib import colors
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Image, PageBreak, Paragraph, SimpleDocTemplate, Spacer, Table

from assr_rig import __version__
from assr_rig.errors import InputError
from assr_rig.wording import DISCLAIMER

WIDTH_MM = 178.0
_CHARACTERS_ACROSS = 124
"""What fits across the page in a table's type, with the gaps."""
_GAP_CHARACTERS = 3
_WIDEST_COLUMN = 40
_STYLES = {
    name: ParagraphStyle(
        name,
        fontName=font,
        fontSize=size,
        leading=1.3 * size,
        spaceBefore=before,
        spaceAfter=after,
        keepWithNext=name == "heading",
    )
    for name, font, size, before, after in (
        ("title", "Bold", 17, 0, 6),
        ("heading", "Bold", 11, 9, 4),
        ("body", "Regular", 9, 0, 3),
        ("strong", "Bold", 9, 0, 3),
        ("cell", "Regular", 8, 0, 0),
        ("head", "Bold", 8, 0, 0),
    )
}
# Every PDF reader has these; they need no file.
_EAST_ASIAN = {"STSong-Light": "gb2312", "HeiseiMin-W3": "euc_jp", "HYSMyeongJo-Medium": "euc_kr"}


@cache
def _own_font(name: str, path: str) -> Any:
    font = TTFont(name, path)
    pdfmetrics.registerFont(font)
    return font


def _regular() -> Any:
    folder = Path(get_data_path()) / "fonts" / "ttf"
    _own_font("Bold", str(folder / "DejaVuSans-Bold.ttf"))
    return _own_font("Regular", str(folder / "DejaVuSans.ttf"))


@cache
def _font_for(character: str) -> str | None:
    """Empty for the paragraph's own font, and `None` if no font has it."""
    if ord(character) in _regular().face.charToGlyph or character.isspace():
        return ""
    for name, encoding in _EAST_ASIAN.items():
        if character.encode(encoding, errors="ignore"):
            pdfmetrics.registerFont(UnicodeCIDFont(name))
            return name
    for path in sorted(font_manager.findSystemFonts()):
        with suppress(Exception):  # many system fonts are of kinds that cannot be embedded
            if font_manager.get_font(path).get_char_index(ord(character)):
                return str(_own_font(f"system-{Path(path).stem}", path).fontName)
    return None


def paragraph(text: str, style: str = "body") -> Any:
    _regular()
    parts = []
    for font, characters in groupby(text, _font_for):
        run = "".join(characters)
        shown = "".join(f"[U+{ord(one):04X}]" for one in run) if font is None else escape(run).replace("\n", "<br/>")
        parts.append(f'<font name="{font}">{shown}</font>' if font else shown)
    return Paragraph("".join(parts), _STYLES[style])


def _column_sizes(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> list[int]:
    """In characters. Where a table is too wide, its longest cells wrap, so that no word need be broken."""
    longest = []
    least = []
    for place, title in enumerate(titles):
        texts = [row[place] for row in rows]
        longest_word = max((len(word) for text in (title, *texts) for word in text.split()), default=0)
        least.append(min(longest_word, _WIDEST_COLUMN))
        longest.append(max(map(len, texts), default=0))
    for widest in range(_WIDEST_COLUMN, 0, -1):
        sizes = [_GAP_CHARACTERS + max(word, min(text, widest)) for word, text in zip(least, longest, strict=True)]
        if sum(sizes) <= _CHARACTERS_ACROSS:
            break
    return sizes


class Pdf:
    def __init__(self, title: str, footer: str) -> None:
        self._title, self._footer, self._flow = title, footer, [paragraph(title, "title")]

    def text(self, text: str, style: str = "body") -> None:
        self._flow.append(paragraph(text, style))

    def heading(self, text: str) -> None:
        self.text(text, "heading")

    def new_page(self) -> None:
        self._flow.append(PageBreak())

    def facts(self, facts: Sequence[tuple[str, str]]) -> None:
        cells = [[paragraph(name, "head"), paragraph(text, "cell")] for name, text in facts]
        self._table(cells, [32, WIDTH_MM - 32], [])

    def table(self, columns: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        cells = [[paragraph(text, "cell" if n else "head") for text in row] for n, row in enumerate([columns, *rows])]
        sizes = _column_sizes(columns, rows)
        rules = [
            ("LINEBELOW", (0, 0), (-1, 0), 0.6, colors.black),
            ("ROWBACKGROUNDS", (0, 1), (-1, -1), [None, "#f2f2f2"]),
        ]
        self._table(cells, [WIDTH_MM * size / sum(sizes) for size in sizes], rules, repeatRows=1)

    def _table(self, cells: list[list[Any]], widths_mm: Sequence[float], rules: list[Any], **options: Any) -> None:
        paddings = [(f"{side}PADDING", (0, 0), (-1, -1), 1.5) for side in ("TOP", "BOTTOM", "LEFT", "RIGHT")]
        style = [("VALIGN", (0, 0), (-1, -1), "TOP"), *paddings, *rules]
        self._flow += [
            Table(cells, [width * mm for width in widths_mm], style=style, splitInRow=1, **options),
            Spacer(1, 2 * mm),
        ]

    def figure(self, figure: Figure) -> None:
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=220)
        width, height = figure.get_size_inches()
        self._flow.append(Image(picture, WIDTH_MM * mm, WIDTH_MM * mm * height / width))

    def save(self, path: Path) -> None:
        def footer(canvas: Any, document: Any) -> None:
            line = paragraph(f"{self._footer} · page {document.page} · assr-rig {__version__}\n{DISCLAIMER}", "cell")
            line.wrapOn(canvas, WIDTH_MM * mm, 20 * mm)
            line.drawOn(canvas, 16 * mm, 7 * mm)

        content, side = io.BytesIO(), 16 * mm - 6
        margins = {"leftMargin": side, "rightMargin": side, "topMargin": 12 * mm, "bottomMargin": 22 * mm}
        SimpleDocTemplate(content, pagesize=A4, title=self._title, **margins).build(self._flow, footer, footer)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.getvalue())
        except OSError as error:
            raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.") from None
