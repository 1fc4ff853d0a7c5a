"""Roads as the studies need them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import shapely

from mapper.core.arrays import Floats, Ints
from mapper.core.geodesy import LONLAT

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

ROAD_CLASSES = ("expressway", "national", "local")


@dataclass(frozen=True)
class Roads:
    """Whole files, not cut to the study area: a route may leave it and come back."""

    lines: "GeoDataFrame"  # LineStrings with `name`, `road_class` and `length_m`; no duplicates
    schematic: bool = False  # drawn town to town, so not fit for routing
    credit: str = ""

    def __reduce__(self) -> tuple[object, ...]:
        """As bare coordinates, which takes a third of the time that geopandas does."""
        table = {name: self.lines[name].array for name in self.lines.columns.drop("geometry")}
        xy, line = shapely.get_coordinates(self.lines.geometry.to_numpy(), return_index=True)
        return _rebuilt, (table, xy, line, self.schematic, self.credit)


def _rebuilt(
    table: dict[str, object], xy: Floats, line: Ints, schematic: bool, credit: str
) -> Roads:
    from geopandas import GeoDataFrame

    shapes = shapely.linestrings(xy, indices=line) if len(xy) else []
    return Roads(GeoDataFrame(table, geometry=shapes, crs=LONLAT), schematic, credit)
