"""A third-party layer: the schools in the study area, from a CSV of name, lat and lon."""

from collections.abc import Iterator

import geopandas as gpd
import pandas as pd

from mapper.plugin import (
    Drawing,
    Features,
    InputError,
    Layer,
    Level,
    Settings,
    Style,
    Text,
    Workspace,
)


class SchoolSettings(Settings):
    path: str


class SchoolsLayer(Layer):
    settings = SchoolSettings

    def load(self, settings: SchoolSettings, workspace: Workspace) -> gpd.GeoDataFrame:
        paths = workspace.files("schools", settings.path, [".csv"])
        table = pd.concat(pd.read_csv(path) for path in paths)
        if missing := {"name", "lat", "lon"} - set(table):
            raise InputError(f"{settings.path}: add the column {min(missing)}.")
        points = gpd.points_from_xy(table["lon"], table["lat"], crs="EPSG:4326")
        schools = gpd.GeoDataFrame(table[["name"]], geometry=points)
        return schools[schools.within(workspace.area.geometry)]

    def draw(self, data: gpd.GeoDataFrame, workspace: Workspace) -> Iterator[Drawing]:
        yield Features(
            name="schools",
            title=Text("Schools", "学校"),
            level=Level.POINTS,
            frame=data,
            style=Style(colour="#009e73", radius_px=4),
            label="name",
        )
