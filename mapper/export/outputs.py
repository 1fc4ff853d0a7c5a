"""Writes a Result's files into a folder."""

import errno
import json
import math
import os
import re
import sqlite3
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mapper.core.atomic import staged
from mapper.core.errors import OutputError
from mapper.core.second_process import ahead, dismiss_second_process, elsewhere, end_second_process
from mapper.export.csv_tables import write_csv
from mapper.export.geotiff import write_geotiff
from mapper.export.manifest import leftovers, record_companions
from mapper.export.page.leaflet_map import leaflet_map
from mapper.export.page.overlays import Overlays, begin_overlays
from mapper.export.wording import printable
from mapper.model.drawing import Features, Raster
from mapper.model.result import Result

_GEOPACKAGE = "study.gpkg"
_MOST_FEATURES_COPIED = 150_000  # a copy of more would cost too much memory

Writer = Callable[[Path], object]


def write_outputs(result: Result, folder: str | os.PathLike[str]) -> list[Path]:
    """Write map.html, study.gpkg, summary.json and the study's own tables and files.

    Args:
        result: What a study or a planning function returned.
        folder: Made if need be. Files that only an earlier study wrote there are removed,
            unless they have been edited since.

    Returns:
        The paths written.

    Raises:
        OutputError: A file could not be written. The earlier files are left as they were.

    Example:
        >>> paths = write_outputs(run("examples/site-checks.toml"), "out")
        >>> "map.html" in [path.name for path in paths]
        True
    """
    folder = Path(folder)
    writers = _writers(result)
    stale: list[str] = []
    with staged(folder, remove=stale) as scratch:
        _write_all(result, writers, scratch)
        _write(record_companions, scratch / _GEOPACKAGE)
        stale += leftovers(folder / _GEOPACKAGE, replaced=writers)
    return [folder / name for name in sorted(writers)]


def prepare_outputs() -> None:
    """Have an idle second process do what needs no result."""
    ahead(leaflet_map)
    ahead(_geopackage_writer)


def _write_all(result: Result, writers: Mapping[str, Writer], folder: Path) -> None:
    """The GeoPackage takes as long as the rest together, so a second process may write it."""
    features = sum(len(each.frame) for each in result.drawings if isinstance(each, Features))
    package: Callable[[], object] = partial(_write, writers[_GEOPACKAGE], folder / _GEOPACKAGE)
    if features < _MOST_FEATURES_COPIED:
        plain = replace(result, panels=(), files=(), dishes=None)
        package = elsewhere(_write, partial(_write_new_geopackage, plain), folder / _GEOPACKAGE)
    try:
        for name, write in writers.items():
            if name != _GEOPACKAGE:
                _write(write, folder / name)
        package()
        dismiss_second_process()
    except BaseException:
        end_second_process()  # before its folder is removed
        raise


def _write_new_geopackage(result: Result, path: Path) -> None:
    path.unlink(missing_ok=True)  # what a failed second process left
    _geopackage_writer()(result, path)


def _geopackage_writer() -> Callable[[Result, Path], None]:
    from mapper.export.geopackage.writer import write_geopackage  # only where it is written

    return write_geopackage


def _write_page(result: Result, drawn: Callable[[], Overlays], path: Path) -> None:
    from mapper.export.page.document import write_page  # a second process never needs it

    write_page(result, path, drawn)


def _writers(result: Result) -> dict[str, Writer]:
    writers: dict[str, Writer] = {
        "map.html": partial(_write_page, result, begin_overlays(result)),
        _GEOPACKAGE: partial(_write_new_geopackage, result),
        "summary.json": partial(_write_summary, result),
    }
    for table in result.tables:
        if not re.fullmatch(r"\w[\w-]*", table.name):
            raise OutputError(
                "A table cannot be named {table!r}. Use letters, digits and _.", table=table.name
            )
        if table.as_csv:
            writers[f"{table.name}.csv"] = partial(write_csv, table, caveat=result.notes.csv_caveat)
    tags = {"WARNINGS": " ".join(warning.en for warning in result.notes.warnings)}
    for drawing in result.drawings:
        if isinstance(drawing, Raster) and drawing.as_geotiff:
            writers[f"{drawing.name}.tif"] = partial(write_geotiff, drawing, tags=tags)
    for file in result.files:
        taken = file.name.lower() in map(str.lower, writers)
        if taken or not re.fullmatch(r"\w[\w.-]*(?<!\.)", file.name):
            raise OutputError(
                "A study cannot write a file named {name!r}. Give it a plain name, without a "
                "folder, that no other output has.",
                name=file.name,
            )
        writers[file.name] = partial(file.write, result)
    return writers


def _write(write: Writer, path: Path) -> None:
    """Any failure of the disk becomes an OSError that names the file."""
    try:
        write(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), error.filename or path) from error
    except sqlite3.OperationalError as error:
        raise OSError(errno.EIO, str(error), path) from error


def _write_summary(result: Result, path: Path) -> None:
    text = json.dumps(_as_json(result.summary), ensure_ascii=False, indent=2)
    path.write_text(printable(text) + "\n", "utf-8", newline="\n")


def _as_json(value: Any) -> Any:
    """A plug-in's values may be NumPy's, or NaN, which JSON does not have."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _as_json(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
