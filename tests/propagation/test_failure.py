import numpy as np
import pytest
from scipy.stats import norm

from mapper.propagation.failure import Rays, Weights, add_chances
from mapper.radio.clutter import clutter_moments_db


@pytest.mark.parametrize("cases", [1, 3, 4, 6, 11])
def test_the_sums_for_any_number_of_cases(cases):
    """Each dish has one ray or two, from different masts."""
    random = np.random.default_rng(cases)
    dishes, models, links = 400, 3, 50
    starts = np.r_[0, np.cumsum(random.integers(1, 3, dishes))]
    count = starts[-1]
    rays = Rays(
        starts,
        np.arange(count),
        random.integers(0, links, count),
        random.uniform(-10, 80, count),
        random.choice([0.0, 20.0], count),
        random.uniform(0, 10, (links, models)),
        clutter_moments_db(9425, np.geomspace(100, 40_000, links)),
    )
    clear, raised_db = random.random((count, cases), np.float32), np.array([0, -12.2, 3])
    row, piece = random.integers(0, 5, (2, dishes))
    weights = Weights(row, random.random(dishes), piece, random.random((5, models)), np.r_[1.0:6])
    out = np.zeros((5, models, 3, cases))
    add_chances(rays, clear, raised_db, weights, np.empty((2, cases)), out.ravel())

    excess_db = (rays.pfd_dbw_m2[:, None] + raised_db - rays.allowed_dbw_m2[rays.link])[..., None]
    moments = rays.clutter_db[rays.link, None]
    hidden = norm.cdf((excess_db - moments[..., ::2]) / moments[..., 1::2]).max(-1, keepdims=True)
    seen = clear[:, None] * (excess_db > rays.building_db[:, None, None])
    spared = np.multiply.reduceat(1 - (excess_db > 0) * (hidden + (1 - hidden) * seen), starts[:-1])
    plain = (1 - spared) * weights.plain[:, None, None]
    counted = plain * weights.by_model[piece, :, None]
    expected = np.zeros_like(out)
    np.add.at(expected, row, np.stack([plain, counted, counted * (piece + 1)[:, None, None]], 2))
    assert out == pytest.approx(expected, rel=1e-7)
