import csv

import numpy as np
import pytest

from mapper import InputError
from mapper.propagation.edges import Wave, spherical_earth_db
from mapper.propagation.reference import Profile, single_edge_db
from mapper.radio.clutter import clutter_loss_db


@pytest.mark.parametrize(("nu", "loss_db"), [(-0.8, 0), (0, 6.03), (1, 13.93), (2.4, 20.54)])
def test_one_edge_on_a_flat_earth(nu, loss_db):
    # With λ = 0.1 m and 1 km each side, ν is a fifth of the edge's height above the ray.
    profile = Profile(np.array([0, 1000, 2000.0]), np.array([0, 50 + 5 * nu, 0]), 50, 50)
    assert single_edge_db(profile, Wave(2.998, 1e15)) == pytest.approx(loss_db, abs=0.01)


def test_p2108_vectors(shared):
    rows = list(
        csv.DictReader((shared / "reference/p2108_terrestrial.csv").read_text().splitlines())
    )
    assert {row["rtn"] == "0" for row in rows} == {True, False}
    for row in rows:
        arguments = 1000 * float(row["f__ghz"]), 1000 * float(row["d__km"]), float(row["p"])
        if row["rtn"] == "0":
            assert clutter_loss_db(*arguments) == pytest.approx(float(row["L_ctt__db"]), abs=0.1)
        else:
            with pytest.raises(InputError, match=r"P\.2108"):
                clutter_loss_db(*arguments)


def test_a_sphere_costs_nothing_only_where_the_ray_clears_it():
    """P.452 4.2.2, with the point of reflection found by search and not by its cubic."""
    wave, random, clear = Wave(9.425), np.random.default_rng(1), []
    for distance_m, tx_m, rx_m in 10 ** random.uniform([1, 0, -0.5], [5, 3, 2], (1000, 3)):
        near_m = np.linspace(0, distance_m, 20_001)[1:-1]
        far_m = distance_m - near_m
        above_tx_m, above_rx_m = (
            h - x**2 / (2 * wave.earth_radius_m) for h, x in ((tx_m, near_m), (rx_m, far_m))
        )
        at = np.abs(above_tx_m / near_m - above_rx_m / far_m).argmin()
        clearance_m = (above_tx_m * far_m + above_rx_m * near_m)[at] / distance_m
        needed_m = 0.552 * np.sqrt(0.0318 * near_m[at] * far_m[at] / distance_m)
        if abs(clearance_m / needed_m - 1) > 0.05:
            clear.append(clearance_m > needed_m)
            assert (spherical_earth_db(wave, distance_m, tx_m, rx_m) == 0) == clear[-1]
    assert 100 < sum(clear) < len(clear) - 50
