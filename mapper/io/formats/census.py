"""Joins e-Stat census grids and tables of mesh codes, refusing any that would count twice."""

from collections.abc import Sequence
from itertools import combinations
from pathlib import Path

import numpy as np
import shapely

from mapper.core.errors import InputError
from mapper.core.geodesy import Bounds
from mapper.core.text import Text, tr
from mapper.io.formats.columns import Table
from mapper.io.formats.count_columns import household_columns
from mapper.io.formats.mesh import first_level_square, mesh_cells
from mapper.io.formats.mesh_grid import (
    AS_SERVED,
    MOST_BORDER_SHARE,
    MeshGrid,
    are_copies,
    census_credit,
    read_grids,
)
from mapper.io.formats.sheets import open_sheets
from mapper.model.extents import prefectures_near
from mapper.model.households import Households
from mapper.model.notes import Notes

_LARGEST_CELL_M = 1200.0


def read_census(paths: Sequence[Path], notes: Notes | None = None) -> Households:
    """All the files as one grid. A border cell in two prefectures' files gets both shares."""
    notes, wanted = notes or Notes(), household_columns()
    tables = (Table(sheet, wanted) for path in paths for sheet in open_sheets(path, wanted))
    return join_grids([grid for table in tables for grid in read_grids(table, notes)], notes)


def join_grids(grids: Sequence[MeshGrid], notes: Notes, near: Bounds | None = None) -> Households:
    """All the grids are checked against each other, but cells far from `near` may be left out."""
    for one, other in combinations(grids, 2):
        if one.squares & other.squares and (cause := _clash(one, other)):
            raise counted_twice(one.name, other.name, cause)
    by_year = {grid.census: grid.name for grid in grids if grid.census}
    if len(by_year) > 1:
        names = ", ".join(by_year.values())
        notes.warn("The household files are from different censuses: {names}.", names=names)
    columns = []
    for digits in sorted({grid.digits for grid in grids}):
        sized = [grid for grid in grids if grid.digits == digits]
        codes, counts = map(np.concatenate, zip(*((g.codes, g.counts) for g in sized), strict=True))
        if near is not None:
            box, squares = shapely.box(*near.padded(1)), set().union(*(g.squares for g in sized))
            wanted = [square for square in squares if first_level_square(square).intersects(box)]
            kept = np.isin(codes // 10 ** (digits - 4), np.array(wanted, int))
            codes, counts = codes[kept], counts[kept]
        codes, cell = np.unique(codes, return_inverse=True)
        counts = np.bincount(cell, counts).astype(float)
        cells = mesh_cells(codes, digits)
        columns.append(np.broadcast_arrays(*cells[:4], counts))
    lon, lat, width_deg, height_deg, count = np.concatenate(columns, axis=1)
    return Households(
        lon,
        lat,
        width_deg,
        height_deg,
        count,
        coverage=shapely.union_all([grid.coverage() for grid in grids]),
        credit=" / ".join(dict.fromkeys(grid.credit for grid in grids if grid.credit)),
    )


def needless_files(paths: Sequence[Path], view: Bounds) -> dict[Path, str]:
    """Far prefectures' files as e-Stat names them, each with its credit.

    There are none unless every near prefecture has a file of the same table. Otherwise one might
    hold more than its name says.
    """
    served = {path: name for path in paths if (name := AS_SERVED.fullmatch(path.name))}
    near = set(prefectures_near(shapely.box(*view.padded(_LARGEST_CELL_M))))
    given = [name.groups() for name in served.values()]
    whole = {table for table, _ in given if near and all((table, code) in given for code in near)}
    return {
        path: census_credit(name["table"])
        for path, name in served.items()
        if name["table"] in whole and name["prefecture"] not in near
    }


def counted_twice(one: str, other: str, cause: Text) -> InputError:
    return InputError(
        "{one} and {other} {cause}, so households would count twice. Keep one of them.",
        one=one,
        other=other,
        cause=cause,
    )


def _clash(one: MeshGrid, other: MeshGrid) -> Text | None:
    """Why two grids cannot be added, if they cannot."""
    digits = min(one.digits, other.digits)
    ours, theirs = (grid.codes // 10 ** (grid.digits - digits) for grid in (one, other))
    shared, here, there = np.intersect1d(
        ours, theirs, assume_unique=one.digits == other.digits, return_indices=True
    )
    if not len(shared):
        return None
    if one.digits != other.digits:
        return tr("cover the same ground at different mesh sizes")
    if np.array_equal(one.codes, other.codes) and np.array_equal(one.counts, other.counts):
        return tr("hold the same data")
    if one.table_id and other.table_id and one.table_id != other.table_id:
        tables = f"{one.table_id}, {other.table_id}"
        return tr("cover the same ground in different years or datums ({tables})", tables=tables)
    if one.named_prefecture and other.named_prefecture:
        neighbours = one.named_prefecture != other.named_prefecture
    else:
        neighbours = (
            one.table_id == other.table_id
            and all(grid.named_prefecture or len(grid.squares) > 1 for grid in (one, other))
            and len(shared) <= MOST_BORDER_SHARE * min(len(one.codes), len(other.codes))
            and not are_copies(one.counts[here], other.counts[there])
        )
    cause = tr("cover the same ground (shared cells: {count:,})", count=len(shared))
    return None if neighbours else cause
