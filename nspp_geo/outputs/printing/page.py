"""The look of a printed page: its fonts, its paragraphs and its tables. All text is escaped here."""

import io
import unicodedata
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
from reportlab.graphics.shapes import String
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, Frame, KeepInFrame, Paragraph, Table

from nspp_geo.outputs import palette
from nspp_geo.text.languages import current_language
from nspp_geo.text.messages import localised

FONT = "DejaVuSans"
BOLD = "DejaVuSans-Bold"
MARGIN = 13 * mm
WIDTH = A4[0] - 2 * MARGIN
GAP = 6 * mm
LABEL_SIZE = 6.2
INK = HexColor(palette.INK)
QUIET = HexColor(palette.QUIET)
FAINT = HexColor(palette.FAINT)

_COLUMN_GAP = 4  # points
_LONGEST_CELL = 40  # characters
_LONGEST_TEXT = 700
_BODY = ParagraphStyle("body", fontName=FONT, fontSize=8, leading=10.6, textColor=INK)
_STYLES = {
    "body": _BODY,
    "title": ParagraphStyle("title", _BODY, fontName=BOLD, fontSize=17, leading=21, spaceAfter=3),
    "lead": ParagraphStyle("lead", _BODY, fontSize=10.5, leading=14, spaceAfter=2),
    "heading": ParagraphStyle(
        "heading", _BODY, fontName=BOLD, fontSize=9.5, leading=12, spaceBefore=7, spaceAfter=2
    ),
    "small": ParagraphStyle("small", _BODY, fontSize=6.8, leading=8.8, textColor=QUIET),
    "warning": ParagraphStyle(
        "warning", _BODY, backColor=HexColor("#fff3cd"), borderPadding=3, spaceBefore=5, spaceAfter=3
    ),
    "cell": ParagraphStyle("cell", _BODY, fontSize=7.6, leading=9),
    "number": ParagraphStyle("number", _BODY, fontSize=7.6, leading=9, alignment=2),
    "column": ParagraphStyle("column", _BODY, fontSize=6.6, leading=8, textColor=QUIET),
    "number column": ParagraphStyle(
        "number column", _BODY, fontSize=6.6, leading=8, textColor=QUIET, alignment=2
    ),
}
_NO_PADDING = [(f"{side}PADDING", (0, 0), (-1, -1), 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]


@cache
def load_fonts() -> None:
    """Register the fonts that come with matplotlib, without the cost of importing it."""
    package = find_spec("matplotlib")
    assert package is not None
    folder = Path(str(package.origin)).parent / "mpl-data" / "fonts" / "ttf"
    for name in (FONT, BOLD):
        pdfmetrics.registerFont(TTFont(name, str(folder / f"{name}.ttf")))


def paragraph(
    text: str | Sequence[str], style: str = "body", longest: int = _LONGEST_TEXT, as_list: bool = False
) -> Paragraph:
    """A message or several, in the current language. One that is too long for a page is cut short."""
    load_fonts()
    sentences = localised([text] if isinstance(text, str) else text)
    escaped = [escape(_printable(sentence, longest)) for sentence in sentences]
    return Paragraph("• " + "<br/>• ".join(escaped) if as_list else " ".join(escaped), _STYLES[style])


def _printable(text: str, longest: int) -> str:
    plain = "".join(letter if letter.isprintable() else " " for letter in unicodedata.normalize("NFC", text))
    return plain if len(plain) <= longest else plain[: longest - 1] + "…"


def table(
    columns: Sequence[str], rows: Sequence[Sequence[str]], widths: Sequence[float], texts: int
) -> Table:
    """The first `texts` columns are words, and the others numbers. `widths` give way to long words."""

    def cells(row: Sequence[str], of_words: str, of_numbers: str) -> list[Paragraph]:
        styles = [of_words] * texts + [of_numbers] * (len(row) - texts)
        return [paragraph(cell, style, _LONGEST_CELL) for cell, style in zip(row, styles, strict=True)]

    rules: list[Any] = [
        *_NO_PADDING,
        *((f"{side}PADDING", (0, 0), (-1, -1), 1.7) for side in ("TOP", "BOTTOM")),
        ("LEFTPADDING", (1, 0), (-1, -1), _COLUMN_GAP),
        ("VALIGN", (0, 0), (-1, -1), "BOTTOM"),
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, FAINT),
    ]
    body = [cells(row, "cell", "number") for row in rows]
    content = [cells(columns, "column", "number column"), *body]
    return Table(content, _unbroken(widths, content), style=rules, hAlign="LEFT")


def _unbroken(widths: Sequence[float], content: Sequence[Sequence[Paragraph]]) -> list[float]:
    """Widths with the same sum, in which each column's longest word fits if they all can."""
    least = np.max([[cell.minWidth() for cell in row] for row in content], axis=0) + _COLUMN_GAP + 0.1
    if least.sum() >= sum(widths):
        return list(widths)
    spare = np.maximum(widths - least, 0)
    return (least + spare * (sum(widths) - least.sum()) / spare.sum()).tolist()


def side_by_side(left: list[Flowable], right: list[Flowable], left_width: float) -> Table:
    """Two columns that fill the page's width."""
    rules: list[Any] = [
        *_NO_PADDING,
        ("TOPPADDING", (0, 0), (-1, -1), 7),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
    ]
    return Table([[left, "", right]], [left_width, GAP, WIDTH - left_width - GAP], style=rules)


def lines_to_sign(roles: Sequence[str]) -> Table:
    """A line over each role, with room above it to write."""
    rules: list[Any] = [*_NO_PADDING, ("TOPPADDING", (0, 0), (-1, -1), 2)]
    rules += [("LINEABOVE", (2 * at, 0), (2 * at, 0), 0.4, INK) for at in range(len(roles))]
    cells = [cell for role in roles for cell in (paragraph(role, "small"), "")]
    widths = [WIDTH / len(roles) - GAP, GAP] * len(roles)
    return Table([cells], widths, style=rules, spaceBefore=14 * mm)


def label(
    x: float, y: float, text: str, anchor: str = "start", colour: str = palette.QUIET, font: str = FONT
) -> String:
    """A few words in a chart."""
    return String(
        x, y, text, fontName=font, fontSize=LABEL_SIZE, fillColor=HexColor(colour), textAnchor=anchor
    )


def write_pages(pages: Sequence[list[Flowable]], title: str, path: Path) -> None:
    """Write an A4 page for each list. One that would run over is made smaller, so nothing is lost."""
    content = io.BytesIO()
    load_fonts()
    # With no date in it, equal results give equal bytes.
    canvas = Canvas(content, A4, invariant=True, initialFontName=FONT, lang=current_language().tag)
    canvas.setTitle(_printable(localised(title), _LONGEST_TEXT))
    canvas.setCreator("nspp-geo")
    height = A4[1] - 2 * MARGIN
    for flowables in pages:
        frame = Frame(MARGIN, MARGIN, WIDTH, height, 0, 0, 0, 0)
        frame.addFromList([KeepInFrame(WIDTH, height, flowables, mode="shrink", fakeWidth=False)], canvas)
        canvas.showPage()
    canvas.save()
    path.write_bytes(content.getvalue())
