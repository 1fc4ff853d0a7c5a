"""Geodesics, rings and the study area. Positions are longitude and latitude in degrees."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import Geod

from mapper.core.arrays import Floats
from mapper.core.errors import InputError
from mapper.core.limits import MAX_RADIUS_M
from mapper.core.proj_data import avoid_foreign_database
from mapper.core.shapes import single_parts

avoid_foreign_database()  # here, as every use of a CRS and every worker process imports this

# JGD2000, JGD2011 and WGS 84 differ by a few metres at most, far less than any cell.
LONLAT = "EPSG:4326"
GEOD = Geod(ellps="WGS84")
METRES_PER_DEGREE = 111_195.0  # on the mean sphere, for sizing cells and margins only
_LONGEST_CHORD_M = 1000.0  # that stands for its geodesic, to a part in a billion


class Bounds(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, lon: float, lat: float, half_side_m: float) -> "Bounds":
        return cls(lon, lat, lon, lat).padded(half_side_m)

    def padded(self, margin_m: float) -> "Bounds":
        lat_deg = margin_m / METRES_PER_DEGREE
        lon_deg = lat_deg / float(np.cos(np.radians(self.north)))
        return Bounds(
            self.west - lon_deg, self.south - lat_deg, self.east + lon_deg, self.north + lat_deg
        )


class Bearings(NamedTuple):
    azimuth_deg: Floats  # at the origin, clockwise from true north, 0 to 360
    back_azimuth_deg: Floats  # at each target, towards the origin
    distance_m: Floats


def bearings(lon: float, lat: float, target_lon: Floats, target_lat: Floats) -> Bearings:
    shape = np.shape(target_lon)
    out, back, distance_m = GEOD.inv(
        np.full(shape, lon), np.full(shape, lat), target_lon, target_lat
    )
    return Bearings(np.mod(out, 360), np.mod(back, 360), np.asarray(distance_m))


def quick_bearings(lon: float, lat: float, target_lon: Floats, target_lat: Floats) -> Bearings:
    """From chords, for large grids: several times quicker, and within 0.2 m at 250 km."""
    offsets_m = earth_centred_m(target_lon, target_lat) - earth_centred_m(lon, lat)
    azimuth_deg, distance_m = along_chords(lon, lat, offsets_m)
    return Bearings(azimuth_deg, _azimuth_deg(target_lon, target_lat, -offsets_m), distance_m)


def along_chords(lon: float, lat: float, offsets_m: Floats) -> tuple[Floats, Floats]:
    """The azimuth and distance of each point at an earth-centred offset from this one."""
    chord_m = np.sqrt(np.einsum("...i,...i", offsets_m, offsets_m))
    diameter_m = 2 * np.degrees(METRES_PER_DEGREE)
    return _azimuth_deg(lon, lat, offsets_m), diameter_m * np.arcsin(chord_m / diameter_m)


def _azimuth_deg(lon: ArrayLike, lat: ArrayLike, offsets_m: Floats) -> Floats:
    x, y, z = np.moveaxis(offsets_m, -1, 0)
    lam, phi = np.radians(lon), np.radians(lat)
    sin, cos = np.sin(lam), np.cos(lam)
    north_m = z * np.cos(phi) - (x * cos + y * sin) * np.sin(phi)
    return np.degrees(np.arctan2(x * sin - y * cos, -north_m)) + 180


def destinations(
    lon: float, lat: float, azimuth_deg: ArrayLike, distance_m: ArrayLike
) -> tuple[Floats, Floats]:
    azimuth, distance = np.broadcast_arrays(np.asarray(azimuth_deg, float), distance_m)
    shape = azimuth.shape
    lons, lats, _ = GEOD.fwd(np.full(shape, lon), np.full(shape, lat), azimuth, distance)
    return np.asarray(lons), np.asarray(lats)


def ring(lon: float, lat: float, radius_m: float) -> shapely.Polygon:
    """The ground within a geodesic distance of a point."""
    lons, lats = destinations(lon, lat, np.arange(360.0, 0, -1), radius_m)
    return shapely.Polygon(np.column_stack([lons, lats]))


def area_km2(geometry: shapely.Geometry) -> float:
    polygons = single_parts(shapely.orient_polygons([geometry]))[0]
    outlines = map(shapely.get_coordinates, shapely.get_rings(polygons))
    return abs(sum(GEOD.polygon_area_perimeter(*xy.T)[0] for xy in outlines)) / 1e6


def lengths_m(lines: ArrayLike) -> Floats:
    """The geodesic length of each line or multi-line."""
    lines = np.asarray(lines)
    parts, line_of_part = single_parts(lines)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    start = np.flatnonzero(part[1:] == part[:-1])
    step_m = steps_m(earth_centred_m(*xy.T))[start]
    long = np.flatnonzero(step_m > _LONGEST_CHORD_M)
    step_m[long] = GEOD.inv(*xy[start[long]].T, *xy[start[long] + 1].T)[2]
    return np.bincount(line_of_part[part[start]], step_m, len(lines)).astype(float)


def steps_m(points_m: Floats) -> Floats:
    """The chord from each earth-centred point to the next."""
    offsets_m = np.diff(points_m, axis=0)
    return np.sqrt(np.einsum("ij,ij->i", offsets_m, offsets_m))


def earth_centred_m(lon: ArrayLike, lat: ArrayLike) -> Floats:
    """Points on the ellipsoid as x, y, z, where short chords stand in for distances."""
    lam, phi = np.radians(lon), np.radians(lat)
    sin_phi = np.sin(phi)
    normal_m = GEOD.a / np.sqrt(1 - GEOD.es * sin_phi**2)
    across_m = normal_m * np.cos(phi)
    z_m = normal_m * (1 - GEOD.es) * sin_phi
    return np.stack(
        np.broadcast_arrays(across_m * np.cos(lam), across_m * np.sin(lam), z_m), axis=-1
    )


@dataclass(frozen=True)
class Area:
    """The ground that a study needs data for.

    Args:
        geometry: A shapely geometry in longitude and latitude.
        outskirts: Wider ground, whose data is used where there is some.

    Raises:
        InputError: From `around`, if a radius is past the limit of a study.

    Example:
        >>> area = Area.around([(139.6, 35.9, 10_000)])
        >>> round(area.bounds.north, 2)
        35.99
    """

    geometry: shapely.Geometry
    outskirts: shapely.Geometry | None = None

    @classmethod
    def around(cls, circles: Iterable[tuple[float, float, float]], widening: float = 1.0) -> "Area":
        """The union of circles, each given as longitude, latitude and radius in metres.

        The outskirts are `widening` times as wide.
        """
        rings, wider = [], []
        for lon, lat, radius_m in circles:
            if radius_m > MAX_RADIUS_M:
                raise InputError(
                    "The study would reach {radius_km:,.0f} km, past the limit of "
                    "{max_radius_km:,.0f} km. Check the radius, the EIRP and the S+D values.",
                    radius_km=radius_m / 1000,
                    max_radius_km=MAX_RADIUS_M / 1000,
                )
            rings.append(ring(lon, lat, radius_m))
            wider.append(ring(lon, lat, min(widening * radius_m, MAX_RADIUS_M)))
        return cls(shapely.union_all(rings), shapely.union_all(wider) if widening > 1 else None)

    @property
    def bounds(self) -> Bounds:
        return Bounds(*self.geometry.bounds)

    @property
    def view(self) -> Bounds:
        """The area with its surroundings: what background layers should draw."""
        bounds = self.bounds
        view = bounds.padded(max(0.25 * (bounds.north - bounds.south) * METRES_PER_DEGREE, 3000))
        return Bounds(*shapely.total_bounds([shapely.box(*view), self.outskirts]).tolist())
