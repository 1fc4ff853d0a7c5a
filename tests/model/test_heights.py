import numpy as np
import pytest
from affine import Affine

from mapper.model.terrain import HeightGrid


def test_whole_rows_and_columns_give_each_points_height_at_the_rim_and_beside_holes():
    random = np.random.default_rng(1)
    heights_m = random.uniform(0, 500, (20, 30)).astype(np.float32)
    heights_m[random.random(heights_m.shape) < 0.1] = np.nan
    grid = HeightGrid(heights_m, Affine(0.01, 0, 139, 0, -0.01, 36), "EPSG:4326", 1000)
    lon, lat = np.linspace(138.98, 139.32, 201), np.linspace(36.02, 35.78, 173)
    each_m = grid.heights_at(*np.meshgrid(lon, lat))
    assert 0.2 < np.isnan(each_m).mean() < 0.5
    assert grid.heights_on(lon, lat) == pytest.approx(each_m, nan_ok=True)
