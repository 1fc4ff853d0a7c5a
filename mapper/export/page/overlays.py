"""A Result's drawings, in the form that overlays.js draws."""

import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from mapper.core.geodesy import LONLAT
from mapper.core.second_process import elsewhere
from mapper.core.shapes import Shapes, single_parts
from mapper.export.packing import DEGREE_STEP, packed
from mapper.export.page.images import raster_image
from mapper.model.drawing import GREY, Category, Features, Level, Raster, Style
from mapper.model.result import Result

Overlays = list[dict[str, Any]]


def begin_overlays(result: Result) -> Callable[[], Overlays]:
    """Bottom first, less the empty ones. A second process may colour the rasters meanwhile."""
    redrawn = {drawing.name: drawing for panel in result.panels for drawing in panel.drawings}
    drawings = (redrawn.get(each.name, each) for each in result.drawings)
    begun = [
        (each, partial(_features, each) if isinstance(each, Features) else elsewhere(_raster, each))
        for each in sorted(drawings, key=lambda each: each.level)
        if each.on_map
    ]
    return lambda: [
        {
            "name": drawing.name,
            "title": vars(drawing.title),
            "visible": bool(drawing.visible),
            "isLand": bool(drawing.level < Level.RELIEF),
            **content,
        }
        for drawing, finish in begun
        if (content := finish())
    ]


def _raster(raster: Raster) -> dict[str, Any] | None:
    if not (raster.categories and np.isfinite(raster.values).any()):
        return None
    image, bounds = raster_image(raster)
    return {
        "image": image,
        "bounds": list(bounds),
        "smooth": raster.smooth,
        "opacity": _plain(raster.opacity),
        "categories": [_category(each) for each in raster.categories],
    }


def _features(drawing: Features) -> dict[str, Any] | None:
    if not len(drawing.frame):
        return None
    shapes = drawing.frame.geometry.to_crs(LONLAT).to_numpy()
    # Null and empty shapes have no bounds, and one that the CRS cannot place has infinite ones.
    drawn = np.isfinite(shapely.bounds(shapes)).all(axis=1)
    if not drawn.any():
        return None
    shapes = shapes[drawn]
    attributes = drawing.frame.drop(columns=drawing.frame.geometry.name)[drawn]
    return {
        "style": _style(drawing.style),
        "count": len(shapes),
        "columns": [
            [str(name), [_plain(value) for value in column.tolist()]]
            for name, column in attributes.items()
        ],
        "label": drawing.label,
        "anchors": drawing.label and _anchors(shapes, drawing.style.fill is not None),
        "paths": _paths(shapes),
    }


def _style(style: Style) -> dict[str, Any]:
    return {
        **{key: _plain(value) for key, value in vars(style).items()},
        "colour": _colour(style.colour),
        "fill": style.fill and _colour(style.fill),
        "categories": [_category(each) for each in style.categories],
    }


def _category(category: Category) -> dict[str, Any]:
    value = category.value
    return {
        # JSON has no infinity, which is a natural start for the first range.
        "value": value if isinstance(value, str) else float(np.nan_to_num(value)),
        "colour": _colour(category.colour),
        "label": vars(category.label),
        "dashed": bool(category.dashed),
    }


def _colour(colour: str) -> str:
    """A browser would take url(...) as a colour, and ask for it."""
    return colour if re.fullmatch(r"#?\w+", colour) else GREY


def _plain(value: Any) -> str | float | None:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    # A browser would round a longer integer, such as an identifier.
    return value if isinstance(value, int) and abs(value) < 2**53 else str(value)


def _anchors(shapes: Shapes, filled: bool) -> list[list[float]]:
    """Latitude and longitude for each label: inside a shape, or at the top of an outline."""
    points = shapely.get_coordinates(shapely.point_on_surface(shapes))
    if not filled:
        for index in np.flatnonzero(shapely.get_dimensions(shapes) == 2):
            corners = shapely.get_coordinates(shapes[index])
            points[index] = corners[corners[:, 1].argmax()]
    return points[:, ::-1].round(6).tolist()


def _paths(shapes: Shapes) -> dict[str, Any]:
    """Each point, line and ring, with its feature and its dimension: 0, 1 or 2."""
    parts, feature = single_parts(shapes)
    dimension = shapely.get_dimensions(parts)
    simple = np.flatnonzero(dimension < 2)
    rings, polygon = shapely.get_rings(parts, return_index=True)
    paths, part = np.concatenate([parts[simple], rings]), np.concatenate([simple, polygon])
    lon, lat = shapely.get_coordinates(paths).T
    return {
        "feature": packed(feature[part]),
        "dimension": packed(dimension[part]),
        "length": packed(shapely.get_num_coordinates(paths)),
        "lon": packed(lon, DEGREE_STEP),
        "lat": packed(lat, DEGREE_STEP),
    }
