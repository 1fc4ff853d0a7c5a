"""Notices X and Y exchanged in Japan's plane rectangular zones, where X points north.

Exchanged data is mirrored about a diagonal, and often still lies in its zone, so only its fit to
the built-in land and towns can give it away.
"""

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer

from mapper.core.arrays import Floats
from mapper.core.geodesy import LONLAT, earth_centred_m
from mapper.model import japan
from mapper.model.notes import Notes

_SQUARE_M = 1000.0
_NEAR_TOWN_M = 8000.0  # stands for land on the islands that the outlines lack
_TOWN_RADIUS_M = 2000.0
# On 430 windows of the 2020 census, 100 km² or more inhabited, these raised no false alarm, and
# caught 69 % of the exchanges by the towns alone.
_FEWEST_SQUARES = 100
_LEAST_FIT = 0.3
_LEAST_GAIN = 1.25  # divided by the fourth root of the number of squares


def is_plane_zone(crs: CRS) -> bool:
    if not crs.is_projected or not (projection := crs.to_2d().coordinate_operation):
        return False
    offsets = [param.value for param in projection.params if param.name.startswith("False")]
    return projection.method_name == "Transverse Mercator" and not any(offsets)


def warn_of_exchanged_axes(
    name: str, crs: CRS, lonlat: Floats, notes: Notes, households: Floats | None = None
) -> None:
    """`lonlat` holds a position for each feature of a file in a plane zone."""
    to_plane = Transformer.from_crs(LONLAT, crs, always_xy=True)
    xy = np.column_stack(to_plane.transform(*lonlat.T))
    squares, square = np.unique(np.floor(xy / _SQUARE_M), axis=0, return_inverse=True)
    centres = (squares.T + 0.5) * _SQUARE_M
    (land, people), (other_land, other_people) = (
        _land_and_people(*to_plane.transform(x, y, direction="INVERSE"))
        for x, y in (centres, centres[::-1])
    )
    exchanged = land < 0.6 and other_land > 0.9
    if households is not None and len(squares) >= _FEWEST_SQUARES:
        counts = pd.Series(np.bincount(square.ravel(), households)).rank()
        if counts.nunique() > 1:
            fit, other_fit = (counts.corr(pd.Series(p).rank()) for p in (people, other_people))
            exchanged |= other_fit > max(_LEAST_FIT, fit + _LEAST_GAIN / len(squares) ** 0.25)
    if exchanged:
        notes.warn(
            "{name}: X and Y look exchanged, since the data fits Japan's land and towns far "
            "better the other way round. In the plane rectangular zones a surveyor's X points "
            "north, but a map file's points east. Check it on the map; swap_xy = true in its "
            "table exchanges them.",
            name=name,
        )


def _land_and_people(lon: Floats, lat: Floats) -> tuple[float, Floats]:
    """The share of the points that is on land, and a rough density of people at each."""
    from scipy.spatial import KDTree  # late, as it is slow to import and few files need it

    towns = japan.towns()
    tree = KDTree(earth_centred_m(towns.lon, towns.lat))
    distance_m, town = tree.query(earth_centred_m(lon, lat), 8)
    on_land = shapely.contains_xy(japan.land(), lon, lat) | (distance_m[:, 0] < _NEAR_TOWN_M)
    people = towns.population[town] / (1 + (distance_m / _TOWN_RADIUS_M) ** 2) ** 1.5
    return float(on_land.mean()), people.sum(axis=1)
