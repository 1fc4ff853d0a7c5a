"""Roads: the user's files, or else a few schematic routes."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from mapper import japan
from mapper.drawing import Category, Drawing, Features, Level, Style
from mapper.formats.vectors import VECTOR_SUFFIXES, read_vector
from mapper.geodesy import LONLAT, lengths_m
from mapper.ground.roads import ROAD_CLASSES, Roads
from mapper.resources import data_path
from mapper.settings import FileSettings
from mapper.text import Text
from mapper.workspace import Layer, Workspace

MLIT_CREDIT = "「国土数値情報（道路データ、高速道路時系列データ）」（国土交通省）を加工して作成"
_CLASSES = (
    Category("expressway", "#4d7f6b", Text("Expressway", "高速道路")),
    Category("national", "#8d8577", Text("National road", "国道")),
    Category("local", "#cfc8ba", Text("Other road", "その他の道路")),
)


class RoadsLayer(Layer):
    always = True

    def load(self, settings: FileSettings, workspace: Workspace) -> Roads:
        if settings.path is None:
            path = data_path("schematic_roads.geojson")
            workspace.notes.add_input("roads", path, japan.TOWNS_CREDIT)
            lines = read_vector(path, workspace.notes).assign(road_class="national")
            return Roads(_distinct(lines), schematic=True, credit=japan.TOWNS_CREDIT)
        credit = settings.credit or MLIT_CREDIT
        paths = workspace.files("roads", settings.path, VECTOR_SUFFIXES, credit)
        frames = [_classified(read_vector(path, workspace.notes)) for path in paths]
        return Roads(_distinct(pd.concat(frames, ignore_index=True)), credit=credit)

    def draw(self, data: Roads, workspace: Workspace) -> Iterator[Drawing]:
        lines = data.lines
        lines = lines.iloc[np.sort(lines.sindex.query(shapely.box(*workspace.area.view)))]
        # One feature for each named road draws far faster than one for each stretch.
        groups = lines.groupby(["road_class", "name"], sort=True)
        merged = groups["length_m"].sum().round().reset_index()
        number = groups.ngroup().to_numpy()
        order = np.argsort(number, kind="stable")
        shapes = (
            shapely.multilinestrings(lines.geometry.to_numpy()[order], indices=number[order])
            if len(lines)
            else []
        )
        frame = gpd.GeoDataFrame(merged, geometry=shapely.line_merge(shapes), crs=LONLAT)
        schematic = Text("National routes (schematic)", "国道（概略）")
        yield Features(
            name="roads",
            title=schematic if data.schematic else Text("Roads", "道路"),
            level=Level.LINES,
            frame=frame.sort_values("road_class", key=_rank, ascending=False, kind="stable"),
            style=Style(colour=_CLASSES[1].colour, dashed=True, width_px=1.2)
            if data.schematic
            else Style(by="road_class", categories=_CLASSES, width_px=0.9),
            credit=data.credit,
        )


def _rank(road_class: pd.Series) -> pd.Series:
    return road_class.map({name: rank for rank, name in enumerate(ROAD_CLASSES)})


def _classified(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    name, road_class = "", "local"
    if "N01_001" in frame:
        name = frame["N01_002"].fillna("")
        kinds = {"1": "expressway", "2": "national"}
        road_class = frame["N01_001"].astype(str).map(kinds).fillna("local")
    elif "N06_003" in frame:
        frame = frame[frame["N06_003"].astype(int) == 9999]
        name, road_class = frame["N06_007"].fillna(""), "expressway"
    return frame[["geometry"]].assign(name=name, road_class=road_class)


def _distinct(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Each stretch once, in its highest class: routes that share a road each list it."""
    lines = frame[["name", "road_class", "geometry"]].explode(ignore_index=True)
    lines = lines[lines.geom_type == "LineString"].sort_values(
        "road_class", key=_rank, kind="stable"
    )
    lines = lines[~lines.normalize().to_wkb().duplicated()]
    lines = lines.assign(length_m=lengths_m(lines.geometry.to_numpy()))
    return lines[lines["length_m"] > 0].reset_index(drop=True)
