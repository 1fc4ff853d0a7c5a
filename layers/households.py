"""Households: the user's files, or else the built-in estimate."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from affine import Affine

from layers.household_estimate import estimate_households
from mapper.drawing import Category, Drawing, Level, Raster
from mapper.formats.census import CENSUS_SUFFIXES, read_census
from mapper.geodesy import LONLAT, METRES_PER_DEGREE
from mapper.ground.households import Households
from mapper.settings import FileSettings
from mapper.text import Text
from mapper.workspace import Layer, Workspace

_MOST_SIDE_CELLS = 1500
_DENSITY_STEPS = tuple(
    Category(step, colour, Text(f"{step:,} or more", f"{step:,} 以上"))
    # ColorBrewer's purples.
    for step, colour in (
        (10, "#dadaeb"),
        (300, "#bcbddc"),
        (1500, "#9e9ac8"),
        (4000, "#756bb1"),
        (8000, "#54278f"),
    )
)


class HouseholdsLayer(Layer):
    def load(self, settings: FileSettings, workspace: Workspace) -> Households:
        view = workspace.area.view
        if settings.path is None:
            return estimate_households(view, workspace.notes)
        paths = workspace.scenario.files(settings.path, "[households] path", CENSUS_SUFFIXES)
        households = read_census(paths)
        credit = settings.credit or households.credit
        for path in paths:
            workspace.notes.add_input("households", path, credit)
        return replace(households.take(households.touching(view)), credit=credit)

    def draw(self, data: Households, workspace: Workspace) -> Iterator[Drawing]:
        if not len(data.count):
            return
        # Bins of whole cells, so that a mesh shows without moiré.
        width, height = (
            float(np.median(size)) or 1 / 240 for size in (data.width_deg, data.height_deg)
        )
        west, north = data.lon.min() - width / 2, data.lat.max() + height / 2
        side = max(float(np.ptp(data.lon)) / width, float(np.ptp(data.lat)) / height, 1)
        merge = np.ceil(side / _MOST_SIDE_CELLS)
        width, height = width * merge, height * merge
        row, column = (
            ((north - data.lat) // height).astype(int),
            ((data.lon - west) // width).astype(int),
        )
        km2 = width * height * np.cos(np.radians(data.lat)) * (METRES_PER_DEGREE / 1000) ** 2
        density = np.zeros((row.max() + 1, column.max() + 1), np.float32)
        np.add.at(density, (row, column), data.count / km2)
        title = Text("Households per km²", "世帯密度（世帯/km²）")
        if data.estimated:
            title = Text(
                "Households per km² (built-in estimate)", "世帯密度（世帯/km²・内蔵の推計）"
            )
        elif data.dish_model is not None:
            title = Text("Known dishes per km²", "既知のアンテナの密度（台/km²）")
        yield Raster(
            name="households_per_km2",
            title=title,
            level=Level.SURFACE,
            values=np.where(density > 0, density, np.nan),
            transform=Affine(width, 0, west, 0, -height, north),
            crs=LONLAT,
            categories=_DENSITY_STEPS,
            credit=data.credit,
            visible=False,
        )
