"""Writing cells: text that stays text, formulas with their values, and one look throughout."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import quote_sheetname, xl_range_abs, xl_rowcol_to_cell

from mapper.core.text import Text, tr
from mapper.export.wording import both, printable, text_width

Look = dict[str, Any]

PLAIN: Look = {}
BOLD: Look = {"bold": True}
TITLE: Look = {"bold": True, "font_size": 14}
HEADING: Look = {"bold": True, "font_size": 12, "font_color": "#0b4f7c"}
WRAPPED: Look = {"text_wrap": True}
NOTE: Look = {"font_color": "#555555"}
HEADER: Look = {"bold": True, "text_wrap": True, "bg_color": "#dde8f0", "bottom": 1}
TOTAL: Look = {"bold": True, "bg_color": "#f2f2f2"}
CAUTION: Look = {"bg_color": "#fde9d3"}
ALARM: Look = {"bg_color": "#b00020", "font_color": "#ffffff", "bold": True}
WHOLE: Look = {"num_format": "#,##0_ "}
TENTHS: Look = {"num_format": "#,##0.0_ "}
FRACTION: Look = {"num_format": "0.0000_ "}

TOTAL_LABEL = tr("Total")
_LINE_POINTS = 16.5


@dataclass(frozen=True)
class Live:
    """A formula, and the value it has until a spreadsheet recomputes it."""

    formula: str
    value: Any


_WORDS = Text | str | None
Content = Live | _WORDS | float


@dataclass(frozen=True)
class Heading:
    label: Text
    width: float = 13
    look: Look | None = None  # for the numbers below it; None for text


class Sheet:
    """Written from the top down. Rows and columns count from 0."""

    def __init__(self, book: Workbook, name: str) -> None:
        self.book = book
        self.page = book.add_worksheet(name)
        self.row = 0
        self._widths: list[float] = []
        self._formats: dict[tuple[Any, ...], Any] = {}
        self.page.set_paper(9)  # A4
        self.page.fit_to_pages(1, 0)
        self.page.set_margins(0.5, 0.5, 0.6, 0.6)
        self.page.set_footer("&C&A  &P / &N")

    def lay_out(self, headings: Iterable[Heading], landscape: bool = True) -> None:
        if landscape:
            self.page.set_landscape()
        self._widths = [heading.width for heading in headings]
        for column, width in enumerate(self._widths):
            self.page.set_column(column, column, width)

    def cell(self, row: int, column: int) -> str:
        """An address that holds on any sheet."""
        return f"{quote_sheetname(self.page.name)}!{xl_rowcol_to_cell(row, column, True, True)}"

    def span(self, top: int, left: int, bottom: int, right: int) -> str:
        return f"{quote_sheetname(self.page.name)}!{xl_range_abs(top, left, bottom, right)}"

    def put(self, column: int, content: Content, look: Look = PLAIN) -> None:
        at, style = (self.row, column), self._format(look)
        if isinstance(content, Live):
            value = content.value
            value = printable(value) if isinstance(value, str) else float(value)
            self.page.write_formula(*at, f"={content.formula}", style, value)
        elif not isinstance(content, _WORDS):
            self.page.write_number(*at, float(content), style)
        elif not (text := _shown(content)):
            self.page.write_blank(*at, None, style)
        elif text.startswith("<r>"):  # XlsxWriter would copy this into the file as XML
            self.page.write_rich_string(*at, text[0], text[1], text[2:], style)
        else:
            self.page.write_string(*at, text, style)

    def merge(self, left: int, right: int, look: Look) -> None:
        self.page.merge_range(self.row, left, self.row, right, "", self._format(look))

    def line(self, cells: Sequence[tuple[Content, Look]], spans: Sequence[int] = ()) -> None:
        """`spans` gives the number of columns that each cell takes, if not one."""
        lines, column = 1.0, 0
        for (content, look), span in zip(cells, spans or repeat(1), strict=False):
            if span > 1:
                self.merge(column, column + span - 1, look)
            self.put(column, content, look)
            if look.get("text_wrap") and isinstance(content, Text | str):
                scale = look.get("font_size", 10) / 10
                width = sum(self._widths[column : column + span]) / scale
                lines = max(lines, _lines(_shown(content), width) * scale)
            column += span
        self._end_row(lines)

    def paragraph(
        self, content: Text | Live, look: Look = PLAIN, columns: int | None = None
    ) -> None:
        """Across the sheet. A merged cell does not grow to its text, so its height is set."""
        widths, look = self._widths[:columns], look | WRAPPED
        self.merge(0, len(widths) - 1, look)
        self.put(0, content, look)
        scale = look.get("font_size", 10) / 10
        lines = 2 if isinstance(content, Live) else _lines(_shown(content), sum(widths) / scale)
        self._end_row(lines * scale)

    def heading(self, text: Text) -> None:
        self.row += self.row > 0
        self.put(0, both(text), HEADING)
        self._end_row(1.3)

    def header(self, headings: Sequence[Heading]) -> None:
        right = HEADER | {"align": "right", "indent": 1}
        self.line([(h.label, HEADER if h.look is None else right) for h in headings])

    def record(
        self, headings: Sequence[Heading], cells: Sequence[Content], look: Look = PLAIN
    ) -> None:
        self.line([(c, (h.look or PLAIN) | look) for h, c in zip(headings, cells, strict=True)])

    def highlight(self, rule: str, look: Look, row: int, column: int = 0) -> None:
        options = {"type": "formula", "criteria": f"={rule}", "format": self.book.add_format(look)}
        self.page.conditional_format(row, column, row, column, options)

    def _end_row(self, lines: float) -> None:
        if lines > 1:
            self.page.set_row(self.row, min(lines * _LINE_POINTS + 2, 409))
        self.row += 1

    def _format(self, look: Look) -> Any:
        key = tuple(look.items())
        if key not in self._formats:
            self._formats[key] = self.book.add_format({"valign": "vcenter", **look})
        return self._formats[key]


def _shown(content: Text | str | None) -> str:
    return printable(both(content, "\n") if isinstance(content, Text) else content or "")


def _lines(text: str, width: float) -> int:
    return sum(max(math.ceil(text_width(line, 2, 1.05) / width), 1) for line in text.split("\n"))
