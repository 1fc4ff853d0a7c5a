"""Opens a table file of any kind, and finds its delimiter, its sheet and its header row."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from pathlib import Path

from mapper.core.errors import InputError, NoRowsError
from mapper.core.limits import MAX_ROWS
from mapper.core.text import Text, tr
from mapper.io.formats.archives import gunzip, open_zip
from mapper.io.formats.decoding import check_rows, decode, read_bytes
from mapper.io.formats.headers import Wanted
from mapper.io.formats.placemarks import read_placemarks

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz", *_WORKBOOK_SUFFIXES)

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DELIMITERS = ",\t;|， "
_HEADER_WITHIN_ROWS = 30
_HEADER_WITHIN_CHARACTERS = 65_536


@dataclass(frozen=True)
class Sheet:
    name: str  # for messages: the file, with its member or sheet
    content: str | list[list[str]]  # delimited text, or a workbook's cells
    delimiter: str
    header: list[str]
    top: list[list[str]]  # every row down to the header
    keys_found: int

    @property
    def header_place(self) -> Text:
        return self.place(len(self.top))

    def place(self, row: int) -> Text:
        return tr("{name}, row {row}", name=self.name, row=row)

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The rows below the header, numbered as a spreadsheet shows them."""
        rows = iter(self.content) if isinstance(self.content, list) else self._split(self.content)
        return islice(enumerate(rows, 1), len(self.top), None)

    def _split(self, text: str) -> Iterator[list[str]]:
        if self.delimiter != " ":  # strict parsing refuses padding after a closing quote
            text = re.sub(rf'"[ \u3000]+(?=[{self.delimiter}\n]|$)', '"', text)
        done = 0
        try:
            for row in _reader(text, self.delimiter, strict=True):
                yield row
                done += 1
        except csv.Error as error:
            raise InputError(
                "a quotation mark is unclosed or misplaced ({error}). Close it, and write a mark "
                'inside a quoted cell as "".',
                error=error,
            ).at(self.place(done + 1)) from None


def open_sheets(path: Path, wanted: Wanted) -> Iterator[Sheet]:
    """The file's table, or each table in a zip."""
    if path.suffix.lower() in (".kml", ".kmz"):
        rows = read_placemarks(read_bytes(path), path.name, wanted)
        yield _headed(path.name, rows, "", rows[:1], wanted)
        return
    if path.suffix.lower() != ".zip":
        yield _sheet(read_bytes(path), path.name, wanted)
        return
    with open_zip(path, path.name) as archive:
        members = archive.members(TABLE_SUFFIXES)
        if not members:
            raise InputError(
                "{path} holds no table. Give a zip of CSV or text files.", path=path.name
            )
        for member, data in zip(members, archive.read(members), strict=True):
            yield _sheet(data, f"{path.name} ({member})", wanted)


def _sheet(data: bytes, name: str, wanted: Wanted) -> Sheet:
    if data.startswith(b"\x1f\x8b"):
        data = gunzip(data, name)
    if data.startswith(_WORKBOOK_STARTS):
        return _best_sheet(data, name, wanted)
    text = decode(data, name)
    check_rows(name, text.count("\n") - 1, MAX_ROWS)
    start = text[:_HEADER_WITHIN_CHARACTERS]
    sheets = [
        _headed(name, text, mark, list(islice(_reader(start, mark), _HEADER_WITHIN_ROWS)), wanted)
        for mark in _DELIMITERS
        if mark == "," or mark in start
    ]
    return max(sheets, key=lambda sheet: sheet.keys_found)


def _best_sheet(data: bytes, name: str, wanted: Wanted) -> Sheet:
    from mapper.io.formats.workbooks import read_sheets

    sheets = [
        _headed(f"{name} [{title}]", rows, "", rows[:_HEADER_WITHIN_ROWS], wanted)
        for title, rows in read_sheets(data, name)
    ]
    sheets = [sheet for sheet in sheets if any(any(cells) for _, cells in sheet.rows())]
    if not sheets:
        raise NoRowsError("no rows below the header. Add at least one.").at(name)
    best, *others = sorted(sheets, key=lambda sheet: -sheet.keys_found)
    # A sheet that lacks an optional column or two is still a rival.
    if others and others[0].keys_found >= max(2, 0.7 * best.keys_found):
        raise InputError(
            "{best} and {other} both look like the table. Hide or delete the sheets that are not "
            "meant, or join them into one.",
            best=best.name,
            other=others[0].name,
        )
    return best


def _one_header(above: str, label: str, wanted: Wanted) -> str:
    """A label such as 度 or GHz completes the name above it; any other replaces it."""
    both = f"{above} {label}".strip()
    return both if not label.strip() or wanted.found_in([both]) else label


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _headed(
    name: str,
    content: str | list[list[str]],
    delimiter: str,
    first_rows: Sequence[list[str]],
    wanted: Wanted,
) -> Sheet:
    """The header is the row that names the most keys; anything above it is a title."""
    best = Sheet(name, content, delimiter, [], [], 0)
    for number, row in enumerate(first_rows, 1):
        header, found = row, wanted.found_in(row)
        better = found > best.keys_found or not any(best.header)
        if found and best.keys_found and number == len(best.top) + 1:
            # e-Stat has a row of ids, then a row of labels for all but the first few.
            pairs = zip_longest(best.header, row, fillvalue="")
            joined = [_one_header(above, label, wanted) for above, label in pairs]
            if found < (together := wanted.found_in(joined)) and together >= best.keys_found:
                header, found, better = joined, together, True
        if better:
            best = Sheet(name, content, delimiter, header, list(first_rows[:number]), found)
    return best
