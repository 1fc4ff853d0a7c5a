"""Writes a Result's drawings as a web map."""

from pathlib import Path

import folium

from mapper.drawing import Features
from mapper.geodesy import LONLAT
from mapper.result import Result


def write_page(result: Result, path: Path) -> None:
    page = folium.Map(tiles=None)
    west, south, east, north = result.bounds
    page.fit_bounds([[south, west], [north, east]])
    for drawing in sorted(result.drawings, key=lambda drawing: drawing.level):
        if drawing.on_map and isinstance(drawing, Features) and len(drawing.frame):
            shapes = drawing.frame.to_crs(LONLAT).geometry.dropna()
            layer = folium.GeoJson(shapes, name=drawing.name, show=drawing.visible)
            layer.add_to(page)
    folium.LayerControl().add_to(page)
    page.save(str(path))
