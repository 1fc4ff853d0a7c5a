"""Turns the features of boundary files into zones: one shape for each code, and no overlaps."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from mapper.core.arrays import Ints
from mapper.core.errors import listed
from mapper.core.geodesy import LONLAT, METRES_PER_DEGREE
from mapper.model.notes import Notes

_FAR_APART_DEG = 5000 / METRES_PER_DEGREE
# An islet or exclave is smaller than any municipality, and than a tenth of its main part.
_ISLET_DEG2, _ISLET_SHARE = 3e-4, 0.1
_SAMPLES_PER_SIDE = 5
_SLIVER_SHARE = 0.02
_MOST_NAMED = 5


def zones_of(features: gpd.GeoDataFrame, notes: Notes) -> gpd.GeoDataFrame:
    """From features with `prefecture`, `name` and a `code`, which may be empty."""
    coded = features.assign(code=_codes(features, notes))
    return _without_overlaps(_one_shape_a_code(coded), notes)


def _codes(features: gpd.GeoDataFrame, notes: Notes) -> NDArray[np.object_]:
    """Where there is no code the name serves, numbered if far-apart places share it."""
    codes = np.array(features["code"], object)
    uncoded = np.flatnonzero(codes == "")
    names = pd.Series((features["prefecture"] + features["name"]).to_numpy()[uncoded])
    namesakes = []
    for name, index in names.groupby(names).indices.items():
        rows = uncoded[index]
        place = _places(features.geometry.to_numpy()[rows]) if len(rows) > 1 else np.zeros(1, int)
        codes[rows] = [f"{name}-{number + 1}" for number in place] if place.any() else name
        namesakes += [name] if place.any() else []
    if namesakes:
        notes.note(
            "Far-apart areas of the boundaries share a name, and are listed apart: {names}. To "
            "join them, name that column in [boundaries] code_column.",
            names=listed(namesakes, _MOST_NAMED),
        )
    return codes


def _places(shapes: NDArray[np.object_]) -> Ints:
    """Number the groups of shapes that lie near each other. An islet joins the nearest."""
    # Late, as they are slow to import and few files need them.
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    pairs = shapely.STRtree(shapes).query(shapes, "dwithin", distance=_FAR_APART_DEG)
    links = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), (len(shapes), len(shapes)))
    group = connected_components(links, directed=False)[1]
    area = np.bincount(group, shapely.area(shapes))
    islet = (area < min(_ISLET_DEG2, _ISLET_SHARE * area.max()))[group]
    group[islet] = group[~islet][shapely.STRtree(shapes[~islet]).nearest(shapes[islet])]
    return np.unique(group, return_inverse=True)[1]


def _one_shape_a_code(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """From 2024 every island is a feature. Only those that touch need the costly union."""
    shapes = frame.geometry.to_numpy()
    rows_by_code = sorted(frame.groupby("code").indices.items())
    joined = [
        shapes[rows[0]] if len(rows) == 1 else shapely.disjoint_subset_union_all(shapes[rows])
        for _, rows in rows_by_code
    ]
    labels = frame.iloc[[rows[0] for _, rows in rows_by_code]].drop(columns="geometry")
    return gpd.GeoDataFrame(labels.reset_index(drop=True), geometry=joined, crs=LONLAT)


def _without_overlaps(zones: gpd.GeoDataFrame, notes: Notes) -> gpd.GeoDataFrame:
    """Shared ground goes to the smaller zone, so a city beside its wards gives way to them."""
    whole = zones.geometry.to_numpy()
    shapes, area = np.array(whole, object), shapely.area(whole)
    cut = set()
    for pair in _suspects(whole):
        small, large = sorted(pair, key=lambda zone: area[zone])
        if whole[small].intersection(whole[large]).area > _SLIVER_SHARE * area[small]:
            shapes[large] = shapes[large].difference(whole[small])
            cut.add(large)
    if not cut:
        return zones
    notes.warn(
        "The boundaries overlap. Where {names} share ground with a smaller area, it is counted "
        "in the smaller one alone. Give one level and one edition of boundaries.",
        names=listed(list(zones["name"].iloc[sorted(cut)]), _MOST_NAMED),
    )
    left = shapely.area(shapes) > _SLIVER_SHARE * area
    return zones.set_geometry(gpd.GeoSeries(shapes, crs=LONLAT))[left].reset_index(drop=True)


def _suspects(shapes: NDArray[np.object_]) -> list[list[int]]:
    """Pairs that share a sample point: intersecting every pair of neighbours would be slow."""
    steps = (np.arange(_SAMPLES_PER_SIDE) + 0.5) / _SAMPLES_PER_SIDE
    grid = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 1, 2)
    low, high = np.split(shapely.bounds(shapes), 2, axis=1)
    points = np.vstack(
        [shapely.points(low + grid * (high - low)), shapely.point_on_surface(shapes)]
    )
    shapely.prepare(shapes)
    zone, point = shapely.STRtree(points.ravel()).query(shapes, "contains")
    holders = pd.DataFrame({"zone": zone, "point": point})
    pairs = holders.merge(holders, on="point")[["zone_x", "zone_y"]].to_numpy()
    return np.unique(pairs[pairs[:, 0] < pairs[:, 1]], axis=0).tolist()
