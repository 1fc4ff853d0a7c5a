"""Scalar diffraction formulas of ITU-R P.452-18 section 4.2.

They are plain Python, which the compiled kernel also inlines.
"""

import math
from typing import NamedTuple

from numba.extending import register_jitable

from mapper.radio.link_budget import EFFECTIVE_EARTH_RADIUS_M

CLEAR_NU = -0.78  # below this an edge costs nothing
_FRESNEL = 17.456  # gives the clearance for no loss, in m


class Wave(NamedTuple):
    frequency_ghz: float
    earth_radius_m: float = EFFECTIVE_EARTH_RADIUS_M
    vertical: bool = False  # polarisation
    sea_fraction: float = 0.0


@register_jitable
def wavelength_m(wave: Wave) -> float:
    return 0.2998 / wave.frequency_ghz  # P.452's own rounding


@register_jitable
def knife_edge_db(nu: float) -> float:
    """J(ν)."""
    if nu <= CLEAR_NU:
        return 0.0
    return 6.9 + 20 * math.log10(math.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1)


@register_jitable
def bullington_db(nu: float, distance_m: float) -> float:
    """The equivalent edge's loss, with the correction for path length (4.2.1)."""
    if nu <= CLEAR_NU:
        return 0.0
    edge_db = knife_edge_db(nu)
    return edge_db + (1 - math.exp(-edge_db / 6)) * (10 + 0.02 * distance_m / 1000)


@register_jitable
def spherical_earth_db(wave: Wave, distance_m: float, tx_m: float, rx_m: float) -> float:
    """Loss over a smooth sphere, with the antennas at the given heights above it (4.2.2)."""
    radius_m = wave.earth_radius_m
    roots = math.sqrt(tx_m) + math.sqrt(rx_m)
    if distance_m >= math.sqrt(2 * radius_m) * roots:
        return _first_term_db(wave, radius_m, distance_m, tx_m, rx_m)
    # Ours: the ray is nowhere lower than 2·√(tx·rx·near·far)/d, so most short paths end here.
    least = 2 * math.sqrt(tx_m * rx_m) / distance_m - distance_m / (4 * radius_m)
    if least > _FRESNEL * math.sqrt(wavelength_m(wave) / 1000 / distance_m):
        return 0.0
    c = (tx_m - rx_m) / (tx_m + rx_m)
    m = distance_m**2 / (4 * radius_m * (tx_m + rx_m))
    angle = math.acos(1.5 * c * math.sqrt(3 * m / (m + 1) ** 3))
    b = 2 * math.sqrt((m + 1) / (3 * m)) * math.cos(math.pi / 3 + angle / 3)
    near_m = distance_m / 2 * (1 + b)
    far_m = distance_m - near_m
    clearance_m = (
        (tx_m - near_m**2 / (2 * radius_m)) * far_m + (rx_m - far_m**2 / (2 * radius_m)) * near_m
    ) / distance_m
    needed_m = _FRESNEL * math.sqrt(max(near_m * far_m, 0) / distance_m / 1000 * wavelength_m(wave))
    if clearance_m > needed_m:
        return 0.0
    grazing_radius_m = 0.5 * (distance_m / roots) ** 2
    grazing_db = _first_term_db(wave, grazing_radius_m, distance_m, tx_m, rx_m)
    return (1 - clearance_m / needed_m) * max(grazing_db, 0.0)


@register_jitable
def _first_term_db(
    wave: Wave, radius_m: float, distance_m: float, tx_m: float, rx_m: float
) -> float:
    """The first term of the residue series, blended between land and sea (4.2.2.1)."""
    frequency_ghz, radius_km = wave.frequency_ghz, radius_m / 1000
    scale = (radius_km * frequency_ghz) ** (-1 / 3)
    total_db = 0.0
    for share, permittivity, conductivity in (
        (1 - wave.sea_fraction, 22.0, 0.003),
        (wave.sea_fraction, 80.0, 5.0),
    ):
        if share == 0:
            continue
        lossy = (18 * conductivity / frequency_ghz) ** 2
        k = 0.036 * scale / math.sqrt(math.sqrt((permittivity - 1) ** 2 + lossy))
        if wave.vertical:
            k *= math.sqrt(permittivity**2 + lossy)
        beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)
        x = 21.88 * beta * frequency_ghz * scale**2 * distance_m / 1000
        if x >= 1.6:
            distance_db = 11 + 10 * math.log10(x) - 17.6 * x
        else:
            distance_db = -20 * math.log10(x) - 5.6488 * x**1.425
        b_per_m = 0.9575 * beta**2 * frequency_ghz * scale
        floor_db = 2 + 20 * math.log10(k)
        gains_db = max(_height_gain_db(b_per_m * tx_m), floor_db)
        gains_db += max(_height_gain_db(b_per_m * rx_m), floor_db)
        total_db -= share * (distance_db + gains_db)
    return total_db


@register_jitable
def _height_gain_db(b: float) -> float:
    if b > 2:
        return 17.6 * math.sqrt(b - 1.1) - 5 * math.log10(b - 1.1) - 8
    return 20 * math.log10(b + 0.1 * b**3)
