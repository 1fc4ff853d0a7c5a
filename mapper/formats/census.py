"""Reads e-Stat census grids as downloaded, and plain tables of mesh codes."""

import gzip
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from mapper import japan
from mapper.arrays import Floats, Ints
from mapper.errors import InputError
from mapper.formats.decoding import decode
from mapper.formats.mesh import first_level_squares, mesh_cells
from mapper.ground.households import Households

CENSUS_SUFFIXES = (".zip", ".txt", ".csv", ".csv.gz")
CENSUS_CREDIT = "出典：政府統計の総合窓口(e-Stat)、「国勢調査」（総務省統計局）を加工して作成"


@dataclass(frozen=True)
class _Grid:
    name: str
    codes: Ints
    counts: Floats
    prefecture: str | None  # set for a prefecture's file


def read_census(paths: Sequence[Path]) -> Households:
    """All the files as one grid. A border cell in two prefectures' files gets both shares."""
    grids = [_parse(name, data) for path in paths for name, data in _members(path)]
    digits = len(str(grids[0].codes[0]))
    codes, cell = np.unique(np.concatenate([grid.codes for grid in grids]), return_inverse=True)
    counts = np.bincount(cell, np.concatenate([grid.counts for grid in grids])).astype(float)
    cells = mesh_cells(codes, digits)
    if not cells.valid.all():
        raise InputError(f"{codes[~cells.valid][0]} is not a mesh code. Correct that row.")
    outlines = {prefecture.code: prefecture.outline for prefecture in japan.prefectures()}
    coverage = [
        outlines[grid.prefecture] if grid.prefecture else first_level_squares(grid.codes, digits)
        for grid in grids
    ]
    return Households(
        cells.lon,
        cells.lat,
        np.full(len(codes), cells.width_deg),
        np.full(len(codes), cells.height_deg),
        counts,
        coverage=shapely.union_all(coverage),
        credit=CENSUS_CREDIT,
    )


def _members(path: Path) -> Iterator[tuple[str, bytes]]:
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist():
                yield name, archive.read(name)
    elif path.suffix == ".gz":
        yield path.name, gzip.decompress(path.read_bytes())
    else:
        yield path.name, path.read_bytes()


def _parse(name: str, data: bytes) -> _Grid:
    first, second, _ = data.split(b"\n", 2)
    official = first.startswith(b"KEY_CODE")
    labels = [label.strip() for label in decode(second if official else first, name).split(",")]
    wanted = ["", "世帯総数"] if official else ["mesh_code", "households"]
    if not set(wanted) <= set(labels):
        raise InputError(f"{name}: no column {wanted[1]}. Give an e-Stat grid or a mesh table.")
    columns = [labels.index(label) for label in wanted]
    frame = pd.read_csv(io.BytesIO(data), header=None, skiprows=1 + official, usecols=columns)
    prefecture = re.fullmatch(r"tblT\d{6}[A-Z](\d\d)\.txt", name)
    return _Grid(
        name,
        frame[columns[0]].to_numpy(np.int64),
        frame[columns[1]].to_numpy(float),
        prefecture[1] if prefecture else None,
    )
