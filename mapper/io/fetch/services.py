"""How to ask each public service for a file, and how to tell a good answer from a bad one."""

import io
import json
import math
import zipfile
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar

import geopandas as gpd
import numpy as np
import shapely

from mapper.core.geodesy import LONLAT
from mapper.core.text import Text, tr
from mapper.io.fetch.http import FetchError, Request, TransientError
from mapper.io.fetch.needs import CENSUS_TABLES, Part, mesh_part, tile_part
from mapper.io.fetch.settings import FetchSettings
from mapper.io.formats.boundaries import BoundarySettings, read_boundaries
from mapper.io.formats.census import read_census
from mapper.io.formats.gsi_tiles import Tile, decode_png
from mapper.io.formats.vectors import read_vector
from mapper.model import japan
from mapper.model.extents import largest_town
from mapper.model.notes import Notes

_MB = 1_000_000
_TOKYO_MESH = 5339
_TOKYO_LONLAT = (139.692, 35.689)
# In Japan these are the expressways, the national roads and the principal local roads.
_HIGHWAYS = "^(motorway|trunk|primary)(_link)?$"
_ROAD_TAGS = ("highway", "name", "ref")
_CITY_POPULATION = 100_000


class Service(ABC):
    typical_mb: ClassVar[float]  # our guess for one file, to refuse absurd totals
    one_at_a_time: ClassVar[bool] = False
    # Its "nothing here" looks like its error page, so a passing fault could be taken for it.
    asks_twice: ClassVar[bool] = False
    rest_after_429_s: ClassVar[float] = 0.0
    terms: ClassVar[Text | None] = None  # said before the first request

    def __init__(self, url: str, settings: FetchSettings) -> None:
        self.url = url
        self.settings = settings

    @abstractmethod
    def request(self, part: Part) -> Request: ...

    @abstractmethod
    def has_data(self, part: Part) -> bool:
        """True where we know that "nothing here" would be wrong."""

    @abstractmethod
    def content(self, part: Part, body: bytes | None) -> Any:
        """What to write, or None for "nothing here". A broken body raises TransientError."""

    def write(self, part: Part, content: Any, path: Path) -> None:
        """Write the file, and raise if a study could not use it."""
        path.write_bytes(content)

    def witness(self, parts: Sequence[Part]) -> Part | None:
        """A file that must load before "nothing here" is believed: a wrong URL says that too."""
        return next(filter(self.has_data, parts), None)


class Census(Service):
    typical_mb = 1.0
    asks_twice = True

    def request(self, part: Part) -> Request:
        table = CENSUS_TABLES[self.settings.mesh_m]
        return Request(f"{self.url}?statsId={table}&code={part.key}&downloadType=2", 100 * _MB)

    def has_data(self, part: Part) -> bool:
        # Every first-level mesh that touches the built-in outlines had households in 2020.
        return japan.land().intersects(shapely.box(*part.bounds)) or largest_town(part.bounds) > 0

    def witness(self, parts: Sequence[Part]) -> Part:
        return super().witness(parts) or mesh_part(_TOKYO_MESH, self.settings.mesh_m)

    def content(self, part: Part, body: bytes | None) -> bytes | None:
        if body is None or not (body.startswith(b"PK") or self.has_data(part)):
            return None
        return _whole_zip(body)

    def write(self, part: Part, content: bytes, path: Path) -> None:
        super().write(part, content, path)
        cells = read_census([path])
        inside = shapely.contains_xy(shapely.box(*part.bounds), cells.lon, cells.lat)
        sized = np.isclose(cells.height_deg * 120_000, self.settings.mesh_m)  # 1 km is 1/120°
        if not (inside & sized).all():
            raise FetchError("the answer is the grid of another place or another mesh size")


class Elevation(Service):
    typical_mb = 0.1

    def request(self, part: Part) -> Request:
        return Request(f"{self.url}/dem_png/{part.key}.png", 2 * _MB)

    def has_data(self, part: Part) -> bool:
        return largest_town(part.bounds) > 0

    def witness(self, parts: Sequence[Part]) -> Part:
        zoom = int(parts[0].key.split("/")[0])
        return super().witness(parts) or tile_part(Tile.at(zoom, *_TOKYO_LONLAT))

    def content(self, part: Part, body: bytes | None) -> bytes | None:
        try:
            return None if body is None or np.isnan(decode_png(body)).all() else body
        except ValueError as error:
            raise TransientError("the answer is no elevation tile: {error}", error=error) from None


class Boundaries(Service):
    typical_mb = 12.0

    def request(self, part: Part) -> Request:
        return Request(f"{self.url}/{part.name.removeprefix('boundaries/')}", 300 * _MB)

    def has_data(self, part: Part) -> bool:
        return True

    def content(self, part: Part, body: bytes | None) -> bytes | None:
        return None if body is None else _whole_zip(body)

    def write(self, part: Part, content: bytes, path: Path) -> None:
        super().write(part, content, path)
        frame, _ = read_boundaries(path, BoundarySettings(), japan.BOUNDS, Notes())
        if not frame["code"].str.startswith(part.key).any():
            raise FetchError("the answer holds no municipality of that prefecture")


class Overpass(Service):
    typical_mb = 4.0
    one_at_a_time = True
    rest_after_429_s = 30.0  # its operators block an address that comes back sooner
    terms = tr(
        "  The public Overpass server is for light use, one fetch at a time. Its operators ask "
        "commercial users to go elsewhere: set [fetch] roads_url, or give [roads] a path."
    )

    def request(self, part: Part) -> Request:
        west, south, east, north = part.bounds
        # Less than our own time-out, so that the server gives up before we do.
        seconds = math.ceil(0.8 * self.settings.timeout_s)
        query = (
            f'[out:json][timeout:{seconds}];way["highway"~"{_HIGHWAYS}"]'
            f"({south},{west},{north},{east});out geom;"
        )
        return Request(self.url, 200 * _MB, {"data": query})

    def has_data(self, part: Part) -> bool:
        return largest_town(part.bounds) >= _CITY_POPULATION

    def content(self, part: Part, body: bytes | None) -> gpd.GeoDataFrame | None:
        if body is None:
            raise FetchError("the server answered {status}", status=404)
        try:
            answer = json.loads(body)
            if "remark" in answer:  # how a time-out comes, with status 200 and some of the roads
                remark = ascii(answer["remark"])[:200]
                raise TransientError("the answer is partial: {remark}", remark=remark)
            ways = [element for element in answer["elements"] if element["type"] == "way"]
            nodes = [[(float(n["lon"]), float(n["lat"])) for n in w["geometry"]] for w in ways]
            lines = [(way, line) for way, line in zip(ways, nodes, strict=True) if len(line) > 1]
            tags = {tag: [str(way["tags"].get(tag, "")) for way, _ in lines] for tag in _ROAD_TAGS}
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise TransientError("the answer is not whole Overpass JSON") from None
        shapes = [shapely.LineString(line) for _, line in lines]
        return gpd.GeoDataFrame(tags, geometry=shapes, crs=LONLAT) if shapes else None

    def write(self, part: Part, content: gpd.GeoDataFrame, path: Path) -> None:
        # Through memory, so that a full disk is an OSError like any other.
        file = io.BytesIO()
        content.to_file(file, driver="GPKG", layer="roads", engine="pyogrio")
        super().write(part, file.getvalue(), path)
        read_vector(path, Notes())


def service_for(layer: str, settings: FetchSettings) -> Service:
    kinds: dict[str, type[Service]] = {
        "households": Census,
        "terrain": Elevation,
        "boundaries": Boundaries,
        "roads": Overpass,
    }
    return kinds[layer](getattr(settings, f"{layer}_url"), settings)


def _whole_zip(body: bytes) -> bytes:
    if not body.startswith(b"PK"):
        raise TransientError("the answer is not a zip, and may be an error or log-in page")
    if not zipfile.is_zipfile(io.BytesIO(body)):
        raise TransientError("the zip was cut off")
    return body
