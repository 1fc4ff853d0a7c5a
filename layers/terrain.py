"""Terrain from any rasters that GDAL reads, drawn as hillshade."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from mapper.drawing import Category, Drawing, Level, Raster
from mapper.formats.elevation import ELEVATION_SUFFIXES, read_height_grids
from mapper.ground.terrain import Terrain
from mapper.mercator import MERCATOR, MercatorGrid
from mapper.settings import FileSettings, Marked
from mapper.text import Text
from mapper.workspace import Layer, Workspace

_HILLSHADE_SIDE_CELLS = 1000
_EXAGGERATION = 2.0


class TerrainSettings(FileSettings):
    # GSI's products leave the sea empty, but a hole in another file may be a mountain.
    nodata_is_sea: Annotated[
        bool, Marked("ours", "Empty terrain pixels are sea", "標高の欠損画素を海面とみなす")
    ] = False


class TerrainLayer(Layer):
    settings = TerrainSettings

    def load(self, settings: TerrainSettings, workspace: Workspace) -> Terrain | None:
        if settings.path is None:
            return None
        credit = settings.credit or ""
        paths = workspace.files("terrain", settings.path, ELEVATION_SUFFIXES, credit)
        grids = read_height_grids(
            paths, workspace.area.view, settings.nodata_is_sea, workspace.notes
        )
        return Terrain(grids, credit)

    def draw(self, data: Terrain | None, workspace: Workspace) -> Iterator[Drawing]:
        if data is None:
            return
        grid = MercatorGrid.covering(workspace.area.view, _HILLSHADE_SIDE_CELLS)
        southward, eastward = np.gradient(
            _EXAGGERATION * data.heights_m(*grid.centres()), grid.cell_m
        )
        # Lit from the north-west at 45°. Only shadow is drawn, so plains and sea stay clear.
        light = (1 + (eastward + southward) / np.sqrt(2)) / np.sqrt(1 + eastward**2 + southward**2)
        shadow = np.clip(1 - light, 0, 1).astype(np.float32)
        yield Raster(
            name="hillshade",
            title=Text("Hillshade", "陰影起伏"),
            level=Level.RELIEF,
            values=np.where(shadow > 0.01, shadow, np.nan),
            transform=grid.transform,
            crs=MERCATOR,
            categories=(
                Category(0, "#f6f4ee", Text("lit", "明")),
                Category(1, "#2b2b2b", Text("shaded", "暗")),
            ),
            smooth=True,
            opacity=0.55,
            credit=data.credit,
        )
