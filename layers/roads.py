"""Roads: the user's files, or else a few schematic routes."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from mapper.core.geodesy import LONLAT, lengths_m
from mapper.core.resources import data_path
from mapper.core.shapes import single_parts
from mapper.core.text import tr
from mapper.io.cache import cached
from mapper.io.formats.roads import RoadFile, read_roads
from mapper.io.formats.vector_files import side_layers
from mapper.io.formats.vectors import VECTOR_SUFFIXES, VectorSettings, read_vector
from mapper.model import japan
from mapper.model.drawing import Category, Drawing, Features, Level, Style
from mapper.model.notes import Notes
from mapper.model.roads import ROAD_CLASSES, Roads
from mapper.scenario.workspace import Layer, Workspace

_CLASSES = (
    Category("expressway", "#4d7f6b", tr("Expressway")),
    Category("national", "#8d8577", tr("National road")),
    Category("local", "#cfc8ba", tr("Other road")),
)


class RoadsLayer(Layer):
    settings = VectorSettings
    always = True

    def load(self, settings: VectorSettings, workspace: Workspace) -> Roads:
        notes = workspace.notes
        if settings.path is None:
            path = data_path("schematic_roads.geojson")
            notes.add_input("roads", path, japan.TOWNS_CREDIT)
            lines = read_vector(path, notes).assign(road_class="national")
            return Roads(_distinct(lines), schematic=True, credit=japan.TOWNS_CREDIT)
        paths = workspace.scenario.files(settings.path, "[roads] path", VECTOR_SUFFIXES)
        side = side_layers([path.stem for path in paths], for_roads=True)
        paths = [path for path in paths if path.stem not in side]
        roads, credits = cached(paths, ("roads", settings), notes, partial(_read, paths, settings))
        for path, credit in zip(paths, credits, strict=True):
            notes.add_input("roads", path, credit)
        return roads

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
        schematic = tr("National routes (schematic)")
        yield Features(
            name="roads",
            title=schematic if data.schematic else tr("Roads"),
            level=Level.LINES,
            frame=frame.sort_values("road_class", key=_rank, ascending=False, kind="stable"),
            style=Style(colour=_CLASSES[1].colour, dashed=True, width_px=1.2)
            if data.schematic
            else Style(by="road_class", categories=_CLASSES, width_px=0.9),
            credit=data.credit,
        )


def _read(paths: Sequence[Path], settings: VectorSettings, notes: Notes) -> tuple[Roads, list[str]]:
    """The roads, and each file's credit."""
    files = [read_roads(path, settings, notes) for path in paths]
    _warn_of_two_surveys(files, notes)
    lines = _distinct(pd.concat([file.lines for file in files], ignore_index=True))
    credits = [settings.credit or file.credit for file in files]
    return Roads(lines, credit=" / ".join(dict.fromkeys(filter(None, credits)))), credits


def _rank(road_class: pd.Series) -> pd.Series:
    return pd.Series(pd.Index(ROAD_CLASSES).get_indexer(road_class), road_class.index)


def _warn_of_two_surveys(files: Sequence[RoadFile], notes: Notes) -> None:
    """Two surveys of one road differ in every vertex, so neither is seen as a duplicate."""
    for one, other in combinations(files, 2):
        if one.survey != other.survey and one.extent.intersects(other.extent):
            notes.warn(
                "{one} and {other} are different surveys of the same area. A road that is in "
                "both counts twice in the road lengths.",
                one=one.name,
                other=other.name,
            )
            return


def _distinct(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Each stretch once, in its highest class: routes that share a road each list it."""
    frame = frame.sort_values("road_class", key=_rank, kind="stable")
    shapes, row = single_parts(frame.geometry.to_numpy())
    kept = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
    kept &= shapely.length(shapes) > 0
    alike = pd.Series(shapely.bounds(shapes).sum(axis=1)).duplicated(keep=False).to_numpy()
    again = pd.Series(shapely.to_wkb(shapely.normalize(shapes[alike]))).duplicated()
    kept[alike] &= ~again.to_numpy()
    labels = frame[["name", "road_class"]].iloc[row[kept]].reset_index(drop=True)
    labels["length_m"] = lengths_m(shapes[kept])
    return gpd.GeoDataFrame(labels, geometry=shapes[kept], crs=LONLAT)
