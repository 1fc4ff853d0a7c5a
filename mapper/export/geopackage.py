"""Writes a Result's drawings as a GeoPackage."""

from pathlib import Path

import pyogrio

from mapper.drawing import Features
from mapper.geodesy import LONLAT
from mapper.result import Result


def write_geopackage(result: Result, path: Path) -> None:
    for drawing in result.drawings:
        if drawing.in_geopackage and isinstance(drawing, Features):
            pyogrio.write_dataframe(drawing.frame.to_crs(LONLAT), path, layer=drawing.name)
