import numpy as np
import pytest
import shapely

from mapper.core.geodesy import GEOD, area_km2, destinations, lengths_m, quick_bearings, ring


def test_a_ring_is_geodesic():
    lon, lat = ring(141.67, 45.41, 250_000).exterior.xy
    distance_m = GEOD.inv([141.67] * len(lon), [45.41] * len(lon), lon, lat)[2]
    assert distance_m == pytest.approx([250_000] * len(lon), abs=0.001)
    assert area_km2(ring(141.67, 45.41, 10_000)) == pytest.approx(np.pi * 100, rel=1e-4)


@pytest.mark.parametrize("lat", [24.3, 35.9, 45.4])
@pytest.mark.parametrize("distance_m", [5, 250_000])
def test_quick_bearings_agree_with_geodesics(lat, distance_m):
    azimuth_deg = np.arange(1.0, 360, 7)
    lons, lats = destinations(140, lat, azimuth_deg, distance_m)
    back_deg = GEOD.inv(lons, lats, np.full(len(lons), 140), np.full(len(lons), lat))[0] % 360
    quick = quick_bearings(140, lat, lons, lats)
    assert quick.distance_m == pytest.approx(distance_m, abs=0.2)
    assert quick.azimuth_deg == pytest.approx(azimuth_deg, abs=0.001)
    assert quick.back_azimuth_deg == pytest.approx(back_deg, abs=0.001)


def test_lengths_leave_out_the_gaps_of_a_multi_line():
    # A degree of the meridian at the equator is 110,574 m on WGS 84.
    parts = shapely.MultiLineString([[(0, 0), (0, 0.5)], [(9, 0.5), (9, 1)]])
    assert lengths_m([parts, shapely.LineString()]) == pytest.approx([110_574, 0], abs=1)


@pytest.mark.parametrize("step_m", [1, 999, 1001, 300_000])
def test_lengths_are_geodesic_for_short_steps_and_long(step_m):
    line = shapely.linestrings(*destinations(140, 36, 70, np.arange(4) * step_m))
    assert lengths_m([line]) == pytest.approx([3 * step_m], rel=1e-8)


def test_an_area_leaves_out_its_holes_whichever_way_they_run():
    holed = shapely.Polygon(ring(140, 36, 10_000).exterior, [ring(140, 36, 5000).exterior])
    parts = shapely.MultiPolygon([holed, ring(141, 36, 2000).reverse()])
    with_a_line = shapely.GeometryCollection([parts, shapely.LineString([(139, 35), (140, 34)])])
    assert area_km2(with_a_line) == pytest.approx(np.pi * (100 - 25 + 4), rel=1e-4)
