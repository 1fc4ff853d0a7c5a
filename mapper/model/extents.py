"""Where each prefecture may have land, and where there is certainly someone living."""

from functools import cache

import shapely

from mapper.core.geodesy import Bounds
from mapper.model import japan

# Covers the built-in outlines' error, and the islands close to shore.
_MARGIN_DEG = 0.15
# Generous boxes (west, south, east, north) round the land beyond that margin.
_OUTLYING = {
    "01": [
        (140.8, 45.0, 141.5, 45.6),  # Rishiri, Rebun
        (141.2, 44.3, 141.5, 44.5),  # Teuri, Yagishiri
        (139.2, 41.3, 139.9, 42.4),  # Okushiri, Oshima-Oshima, Kojima
        (145.3, 43.2, 149.0, 45.7),  # the Northern Territories
    ],
    "02": [(139.4, 40.4, 139.6, 40.6)],  # Kyurokujima
    "06": [(139.4, 39.1, 139.7, 39.3)],  # Tobishima
    "13": [
        (138.8, 32.3, 140.0, 34.9),  # the Izu Islands
        (139.8, 29.7, 140.5, 32.0),  # Bayonnaise Rocks to Sofugan
        (140.7, 24.1, 142.4, 27.9),  # Ogasawara, the Volcano Islands
        (153.9, 24.2, 154.1, 24.4),  # Minamitorishima
        (136.0, 20.3, 136.2, 20.5),  # Okinotorishima
    ],
    "15": [(138.1, 37.7, 138.7, 38.4), (139.1, 38.4, 139.4, 38.6)],  # Sado; Awashima
    "17": [(136.8, 37.5, 137.0, 37.9)],  # Hegurajima, Nanatsujima
    "28": [(134.4, 34.1, 135.1, 34.8)],  # Awaji, Ieshima
    "30": [(135.8, 33.8, 136.1, 34.1)],  # Kitayama, an exclave
    "32": [(132.8, 35.9, 133.5, 36.4), (131.8, 37.2, 132.0, 37.3)],  # Oki; Takeshima
    "33": [(133.4, 34.2, 133.7, 34.5)],  # Kasaoka Islands
    "34": [(132.3, 34.0, 133.4, 34.4)],  # Geiyo Islands
    "35": [(131.0, 34.4, 131.5, 34.9), (131.9, 33.6, 132.5, 34.1)],  # Mishima; Suo-Oshima
    "37": [(133.4, 34.1, 134.5, 34.6)],  # Shodoshima, Shiwaku Islands
    "38": [(132.2, 33.1, 133.4, 34.4)],  # Uwa Sea, Kutsuna and Geiyo Islands
    "39": [(132.4, 32.6, 132.7, 32.9)],  # Okinoshima
    "40": [(129.9, 33.8, 130.9, 34.3)],  # Okinoshima, Oronoshima
    "42": [
        (129.1, 33.6, 129.9, 34.8),  # Tsushima, Iki
        (128.0, 31.9, 129.9, 33.6),  # Goto, Danjo, Hirado
    ],
    "43": [(129.9, 32.0, 130.6, 32.7)],  # Amakusa
    "46": [
        (129.3, 30.7, 130.3, 32.4),  # Koshiki, Uji, Kusagaki, Nagashima
        (128.8, 28.7, 131.2, 30.9),  # Osumi and Tokara Islands
        (128.3, 26.9, 130.1, 28.6),  # Amami
    ],
    "47": [
        (126.6, 26.0, 128.4, 28.0),  # Okinawa Islands, Iotorishima
        (122.8, 23.9, 125.6, 26.0),  # Miyako, Yaeyama, Senkaku
        (131.1, 24.4, 131.4, 26.0),  # Daito Islands
    ],
}
# A town this close to an edge may really stand on the other side of it.
_TOWN_ERROR_DEG = 0.02


@cache
def prefecture_extents() -> dict[str, shapely.Geometry]:
    """By code. Each holds all of its prefecture's land, and a good deal more."""
    return {
        prefecture.code: shapely.union_all(
            [
                prefecture.outline.buffer(_MARGIN_DEG, quad_segs=4),
                *(shapely.box(*box) for box in _OUTLYING.get(prefecture.code, ())),
            ]
        )
        for prefecture in japan.prefectures()
    }


def prefectures_near(ground: shapely.Geometry) -> list[str]:
    """The codes of those that may have land on it. Quicker than making the extents."""
    return [
        prefecture.code
        for prefecture in japan.prefectures()
        if ground.dwithin(prefecture.outline, _MARGIN_DEG)
        or any(ground.intersects(shapely.box(*box)) for box in _OUTLYING.get(prefecture.code, ()))
    ]


def near_land(ground: shapely.Geometry) -> shapely.Geometry:
    """The part of the ground that may be Japanese land."""
    extents = [extent for extent in prefecture_extents().values() if extent.intersects(ground)]
    return ground.intersection(shapely.union_all(extents))


def largest_town(box: Bounds) -> float:
    """The population of the largest built-in town well inside the box, or 0."""
    towns, margin = japan.towns(), _TOWN_ERROR_DEG
    inside = (towns.lon > box.west + margin) & (towns.lon < box.east - margin)
    inside &= (towns.lat > box.south + margin) & (towns.lat < box.north - margin)
    return float(towns.population[inside].max(initial=0))
