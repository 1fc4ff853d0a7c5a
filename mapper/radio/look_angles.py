"""Where a dish points to see a geostationary satellite."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mapper.core.arrays import Floats
from mapper.core.geodesy import GEOD

ORBIT_RADIUS_M = 42_164_170.0
BS_SLOT_DEG = 110.0


class LookAngles(NamedTuple):
    """Of the line to the satellite."""

    east_m: Floats
    north_m: Floats
    up_m: Floats

    @property
    def elevation_deg(self) -> Floats:
        return np.degrees(np.arctan2(self.up_m, np.sqrt(self.east_m**2 + self.north_m**2)))

    @property
    def azimuth_deg(self) -> Floats:
        """Clockwise from true north."""
        return np.degrees(np.arctan2(self.east_m, self.north_m)) % 360


def look_angles(lon: ArrayLike, lat: ArrayLike, slot_deg: float = BS_SLOT_DEG) -> LookAngles:
    """Geometric angles from sea level on the ellipsoid, without refraction."""
    sin_phi, apart = np.sin(np.radians(lat)), np.radians(slot_deg - np.asarray(lon))
    cos_phi, normal_m = np.sqrt(1 - sin_phi**2), GEOD.a / np.sqrt(1 - GEOD.es * sin_phi**2)
    # In the plane of the dish's meridian, and across it.
    outward_m = ORBIT_RADIUS_M * np.cos(apart) - normal_m * cos_phi
    polar_m = -normal_m * (1 - GEOD.es) * sin_phi
    return LookAngles(
        ORBIT_RADIUS_M * np.sin(apart),
        cos_phi * polar_m - sin_phi * outward_m,
        cos_phi * outward_m + sin_phi * polar_m,
    )
