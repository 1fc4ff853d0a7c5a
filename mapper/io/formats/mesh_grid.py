"""One file's counts on the standard mesh, and what they show about where the file came from."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from mapper.core.arrays import Floats, Ints
from mapper.core.errors import InputError
from mapper.core.text import tr
from mapper.io.formats.columns import Table
from mapper.io.formats.count_columns import NAME_THE_COLUMN, check_counts
from mapper.io.formats.mesh import MESH_DIGITS, first_level_square, mesh_cells
from mapper.model import japan
from mapper.model.notes import Notes

# Neighbouring prefectures share a few cells in a hundred, each file holding its own part.
MOST_BORDER_SHARE = 0.15
_FEW_ROWS = 10  # too few repeats to tell copies from border shares
AS_SERVED = re.compile(r"tbl(?P<table>T\d{6})[A-Z](?P<prefecture>\d\d)\.\w+\)?$")
_CENSUS_OF_TABLE = {
    **dict.fromkeys(("T000608", "T000609"), "平成22年"),
    **dict.fromkeys(("T000846", "T000847", "T000876"), "平成27年"),
    **dict.fromkeys(("T001100", "T001101", "T001102", "T001140", "T001141", "T001142"), "令和2年"),
}


@dataclass(frozen=True)
class MeshGrid:
    name: str
    digits: int
    codes: Ints  # ascending, each once
    counts: Floats
    table_id: str | None  # e-Stat's, which stands for one year, mesh size and datum
    named_prefecture: str | None  # from the file's name as served

    @property
    def census(self) -> str:
        return _CENSUS_OF_TABLE.get(self.table_id or "", "")

    @property
    def credit(self) -> str:
        return census_credit(self.table_id) if self.table_id else ""

    @cached_property
    def squares(self) -> set[int]:
        """Its first-level meshes. Every prefecture reaches into at least two."""
        return set(np.unique(self.codes // 10 ** (self.digits - 4)).tolist())

    def coverage(self) -> shapely.Geometry:
        """Empty cells have no row, so the rows themselves do not show the extent."""
        by_prefecture = self.table_id and (self.named_prefecture or len(self.squares) > 1)
        if by_prefecture and (prefecture := self._prefecture()):
            return prefecture.outline
        return shapely.union_all([first_level_square(code) for code in self.squares])

    def _prefecture(self) -> japan.Prefecture | None:
        """By name, or for a renamed file the one that holds nearly all of its cells."""
        prefectures = japan.prefectures()
        if self.named_prefecture:
            return next((p for p in prefectures if p.code == self.named_prefecture), None)
        sample = mesh_cells(self.codes[:: len(self.codes) // 500 + 1], self.digits)
        held = [shapely.contains_xy(p.outline, sample.lon, sample.lat).sum() for p in prefectures]
        return prefectures[int(np.argmax(held))] if max(held) > 0.8 * sum(held) else None


def census_credit(table_id: str = "") -> str:
    survey = f"「{_CENSUS_OF_TABLE.get(table_id, '')}国勢調査」（総務省統計局）"
    return f"出典：政府統計の総合窓口(e-Stat)、{survey}を加工して作成"


def read_grids(table: Table, notes: Notes) -> list[MeshGrid]:
    """One grid for each mesh size in the table."""
    if "mesh_code" not in table.columns:
        raise table.lacking("mesh_code", tr("Give an e-Stat grid file, or a table of mesh codes."))
    if "households" not in table.columns:
        raise table.lacking("households (世帯総数)", NAME_THE_COLUMN)
    numbers, counts = table.numbers("mesh_code", "households")
    check_counts(counts, table.where)
    codes = np.clip(numbers, 0, 1e15).astype(np.int64)
    length = np.searchsorted(10 ** np.arange(16), codes, side="right")
    sizes = [digits for digits in MESH_DIGITS if (length == digits).any()]
    valid = np.zeros(len(codes), bool)
    for digits in sizes:
        cells = mesh_cells(codes[length == digits], digits)
        in_japan = shapely.intersects_xy(shapely.box(*japan.BOUNDS), cells.lon, cells.lat)
        valid[length == digits] = cells.valid & in_japan
    for index in map(int, np.flatnonzero(~valid | (codes != numbers))):
        raise InputError(
            "{text!r} is not a mesh code in Japan. Give JIS X 0410 codes of 8 to 11 digits; if "
            "Excel has shortened them, use the original file.",
            text=table.texts("mesh_code")[index],
        ).at(table.where(index))
    return [_grid(table, np.flatnonzero(length == n), codes, counts, notes) for n in sizes]


def _grid(table: Table, rows: Ints, codes: Ints, counts: Floats, notes: Notes) -> MeshGrid:
    distinct, first, cell = np.unique(codes[rows], return_index=True, return_inverse=True)
    if len(distinct) < len(rows):
        again = np.delete(np.arange(len(rows)), first)
        earlier = rows[first[cell[again]]]
        if len(again) > _FEW_ROWS and (
            len(again) > MOST_BORDER_SHARE * len(distinct)
            or are_copies(counts[rows[again]], counts[earlier])
        ):
            raise InputError(
                "the mesh code {code} is also in {earlier}, so its households would count twice. "
                "Keep one row for each cell.",
                code=codes[earlier[0]],
                earlier=table.where(int(earlier[0])),
            ).at(table.where(int(rows[again[0]])))
        notes.warn(
            "{table}: {count:,} rows repeat a mesh code, first {code}. They were added up, as "
            "the shares of cells on a prefectural border are.",
            table=table.name,
            count=len(again),
            code=codes[earlier[0]],
        )
    column = table.columns["households"].index
    above = [row[column].strip() for row in table.sheet.top if column < len(row)]
    table_id = next((text[:7] for text in above if re.fullmatch(r"T\d{9}", text)), None)
    served = AS_SERVED.search(table.name)
    return MeshGrid(
        table.name,
        len(str(distinct[0])),
        distinct,
        np.bincount(cell, counts[rows]).astype(float),
        table_id,
        served["prefecture"] if served else None,
    )


def are_copies(counts: Floats, others: Floats) -> bool:
    """Whether two sets of counts for the same cells agree too well to be two shares of them."""
    return bool(counts[counts == others].sum() > max(0.5 * counts.sum(), 20))
