"""Reads road lines, with each one's name and class, from the datasets that people have."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from mapper.core.errors import InputError
from mapper.io.formats.headers import Wanted
from mapper.io.formats.vectors import LINES, VectorSettings, column_text, read_vector
from mapper.model.notes import Notes
from mapper.model.roads import ROAD_CLASSES

_CREDITS = {
    "N01": "「国土数値情報（道路データ）」（国土交通省）を加工して作成",
    "N06": "「国土数値情報（高速道路時系列データ）」（国土交通省）を加工して作成",
    "OSM": "© OpenStreetMap contributors",
}
_KNOWN_COLUMNS = {"N01_001", "N01_002", "N06_003", "N06_007", "road_class"}
_KNOWN_COLUMNS |= {"highway", "fclass", "osm_id", "name", "ref"}
_NAMED = Wanted(texts=("name",))
_N01_CLASSES = {"1": "expressway", "2": "national"}
_STILL_OPEN = "9999"
# In Japan, OpenStreetMap's trunk roads are the national routes.
_OSM_CLASSES = {"motorway": "expressway", "trunk": "national"} | dict.fromkeys(
    (
        "primary",
        "secondary",
        "tertiary",
        "unclassified",
        "residential",
        "living_street",
        "service",
        "road",
    ),
    "local",
)


@dataclass(frozen=True)
class RoadFile:
    name: str
    survey: str  # empty for the user's own
    lines: gpd.GeoDataFrame  # with `name` and `road_class`

    @property
    def credit(self) -> str:
        return _CREDITS.get(self.survey, "")

    @property
    def extent(self) -> shapely.Geometry:
        return shapely.box(*self.lines.total_bounds)


def read_roads(path: Path, settings: VectorSettings, notes: Notes) -> RoadFile:
    frame = read_vector(path, notes, settings, (LINES,), needed=_is_needed)
    survey, name, road_class = _describe(frame, path, notes)
    lines = frame[["geometry"]].assign(name=name, road_class=road_class)[road_class.notna()]
    if lines.empty:
        raise InputError(
            "{path} holds no road that is open to cars. Give another file.", path=path.name
        )
    return RoadFile(path.name, survey, lines)


def _is_needed(column: str) -> bool:
    return column in _KNOWN_COLUMNS or bool(_NAMED.found_in([column]))


def _describe(
    frame: gpd.GeoDataFrame, path: Path, notes: Notes
) -> tuple[str, pd.Series, pd.Series]:
    """The survey, and each line's name and class. A line that cars cannot use has no class."""
    if "N01_001" in frame:
        road_class = column_text(frame, "N01_001").map(_N01_CLASSES).fillna("local")
        return "N01", column_text(frame, "N01_002"), road_class
    if "N06_003" in frame:
        road_class = column_text(frame, "N06_003").map({_STILL_OPEN: "expressway"})
        return "N06", column_text(frame, "N06_007"), road_class
    tag = column_text(frame, "highway" if "highway" in frame else "fclass")  # Geofabrik's name
    road_class = tag.str.removesuffix("_link").map(_OSM_CLASSES)
    is_osm = {"osm_id", "fclass"} <= set(frame.columns) or path.suffix.lower() in (".osm", ".pbf")
    if road_class.notna().any() or is_osm:
        name = column_text(frame, "name")
        return "OSM", name.where(name != "", column_text(frame, "ref")), road_class
    road_class = column_text(frame, "road_class").str.lower()
    if unknown := int((~road_class.isin(ROAD_CLASSES)).sum()):
        notes.warn(
            "{path}: {unknown:,} lines have no road_class of {road_classes}, and were taken as "
            "local roads.",
            path=path.name,
            unknown=unknown,
            road_classes=", ".join(ROAD_CLASSES),
        )
    # Names only label the map, so the first likely column will do.
    column = next((column for column in frame.columns if _NAMED.found_in([column])), "")
    return "", column_text(frame, column), road_class.where(road_class.isin(ROAD_CLASSES), "local")
