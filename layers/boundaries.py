"""Municipal boundaries (National Land Numerical Information N03), or else the prefectures."""

from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from mapper import japan
from mapper.drawing import Drawing, Features, Level, Style
from mapper.errors import InputError
from mapper.formats.vectors import VECTOR_SUFFIXES, read_vector
from mapper.geodesy import LONLAT
from mapper.ground.zones import Zones
from mapper.resources import data_path
from mapper.settings import FileSettings
from mapper.text import Text
from mapper.workspace import Layer, Workspace

N03_CREDIT = "「国土数値情報（行政区域データ）」（国土交通省）を加工して作成"
_LAND = "#f6f4ee"


class BoundariesLayer(Layer):
    always = True

    def load(self, settings: FileSettings, workspace: Workspace) -> Zones:
        if settings.path is None:
            path = data_path("prefectures.geojson")
            workspace.notes.add_input("boundaries", path, japan.OUTLINES_CREDIT)
            return Zones(_prefectures(), prefectures_only=True, credit=japan.OUTLINES_CREDIT)
        credit = settings.credit or N03_CREDIT
        paths = workspace.files("boundaries", settings.path, VECTOR_SUFFIXES, credit)
        frame = pd.concat([_municipalities(path, workspace) for path in paths], ignore_index=True)
        frame = frame[frame.intersects(shapely.box(*workspace.area.view.padded(30_000)))]
        return Zones(frame.dissolve("code", as_index=False), credit=credit)

    def draw(self, data: Zones, workspace: Workspace) -> Iterator[Drawing]:
        view = workspace.area.view
        # Land well beyond the study, so that a wide window does not open on empty sea.
        wide = shapely.box(*view.padded(150_000))
        prefectures = _prefectures()
        shown = data.frame[data.frame.intersects(wide)]
        if not data.prefectures_only:
            yield Features(
                name="land",
                title=Text("Land", "陸地"),
                level=Level.LAND,
                frame=gpd.GeoDataFrame(geometry=[_land_beyond(shown, wide)], crs=LONLAT),
                style=Style(colour=_LAND, fill=_LAND, fill_opacity=1, width_px=0),
                credit=japan.OUTLINES_CREDIT,
            )
        yield Features(
            name="boundaries",
            title=Text("Boundaries", "行政界"),
            level=Level.LAND + 1,
            frame=shown if len(shown) else prefectures[prefectures.intersects(wide)],
            style=Style(colour="#a8a49a", fill=_LAND, fill_opacity=1, width_px=0.6),
            credit=data.credit,
        )


def _land_beyond(shown: gpd.GeoDataFrame, wide: shapely.Geometry) -> shapely.Geometry:
    """The coarse outline, less its stretches of false coast beside the real boundaries."""
    land = japan.land().intersection(wide)
    return land.difference(land.boundary.buffer(0.01).intersection(shown.envelope.union_all()))


def _prefectures() -> gpd.GeoDataFrame:
    rows = [(p.code, p.name.ja, p.name.ja, p.outline) for p in japan.prefectures()]
    return gpd.GeoDataFrame(rows, columns=["code", "prefecture", "name", "geometry"], crs=LONLAT)


def _municipalities(path: Path, workspace: Workspace) -> gpd.GeoDataFrame:
    frame = read_vector(path, workspace.notes)
    if "N03_007" not in frame:
        raise InputError(f"{path.name}: no N03_007 column. Give an N03 file of municipalities.")
    text = frame.drop(columns="geometry").fillna("").astype(str)
    city = text["N03_003"].where(text["N03_003"].str.endswith("市"), "")
    code = text["N03_007"].where(text["N03_007"] != "", "未定-" + text["N03_001"])
    return gpd.GeoDataFrame(
        {"code": code, "prefecture": text["N03_001"], "name": city + text["N03_004"]},
        geometry=frame.geometry,
    )
