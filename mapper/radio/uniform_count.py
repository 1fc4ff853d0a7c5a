"""The Report's count of dishes (4.4.1.4), which takes Japan to be evenly settled."""

import math

HOUSEHOLDS_PER_KM2 = 148.0
SHIELDING_FACTOR = 0.5
# Table 4.4-13: model E without rain margin, replaced by prototype 1 with it.
PRINTED_OLD_RADIUS_M = 61_079.0
PRINTED_NEW_RADIUS_M = 157.0


def uniform_dishes(old_radius_m: float, new_radius_m: float = 0.0) -> float:
    """One dish a household between the two rings, half of them taken as shielded."""
    area_km2 = math.pi * (old_radius_m**2 - new_radius_m**2) / 1e6
    return HOUSEHOLDS_PER_KM2 * area_km2 * SHIELDING_FACTOR
