"""Writes a Result's files into a folder."""

import json
import os
from pathlib import Path

from mapper.drawing import Raster
from mapper.export.atomic import staged
from mapper.export.csv_tables import write_csv
from mapper.export.geopackage import write_geopackage
from mapper.export.geotiff import write_geotiff
from mapper.export.page import write_page
from mapper.result import Result


def write_outputs(result: Result, folder: str | os.PathLike[str]) -> list[Path]:
    """Write map.html, study.gpkg, summary.json and the study's tables, and return their paths.

    On any failure the folder's earlier files are left as they were.
    """
    folder = Path(folder)
    with staged(folder) as scratch:
        write_page(result, scratch / "map.html")
        write_geopackage(result, scratch / "study.gpkg")
        for table in result.tables:
            if table.as_csv:
                write_csv(table, scratch / f"{table.name}.csv")
        warnings = {"WARNINGS": " ".join(warning.en for warning in result.notes.warnings)}
        for drawing in result.drawings:
            if isinstance(drawing, Raster) and drawing.as_geotiff:
                write_geotiff(drawing, scratch / f"{drawing.name}.tif", warnings)
        text = json.dumps(result.summary, ensure_ascii=False, indent=2, allow_nan=False)
        (scratch / "summary.json").write_text(text + "\n", "utf-8")
        names = sorted(path.name for path in scratch.iterdir())
    return [folder / name for name in names]
