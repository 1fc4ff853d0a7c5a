"""Compiled sums of the chance that dishes fail. `radio/rooftops.py` is the plain reference."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from mapper.core.arrays import Floats, Ints
from mapper.core.compiled import in_place, inlined
from mapper.core.lanes import LANES, add_lanes

_NEVER = -5.5  # spreads below the median clutter loss: two dishes in a hundred million
_ALWAYS, _KNOT_STEP = 8.5, 1 / 64
_KNOTS = np.array(
    [
        (NormalDist().cdf(x), NormalDist().pdf(x))
        for x in np.arange(_NEVER, _ALWAYS + _KNOT_STEP, _KNOT_STEP).tolist()
    ]
)


class Rays(NamedTuple):
    """One ray for each radar that reaches each dish, sorted by dish and then by mast."""

    starts: Ints  # where each dish's rays begin, and last where they all end
    mast: Ints
    link: Ints  # the ray's row in the last two arrays
    pfd_dbw_m2: Floats  # behind terrain alone
    building_db: Floats  # the further loss behind buildings that were traced
    allowed_dbw_m2: Floats  # [link, model]
    clutter_db: Floats  # [link, 4]: the median and the spread, on this path and on one of 2 km


class Weights(NamedTuple):
    row: Ints  # the sum that each dish goes into
    plain: Floats
    piece: Ints  # each dish's row in the two arrays below
    by_model: Floats  # [piece, model]
    hours: Floats  # [piece]


@inlined
def _normal_share(spreads: float) -> float:
    """The normal distribution function, by a series about the nearest knot: within 1e-10."""
    if not spreads > _NEVER:
        return 0.0
    spreads = min(spreads, _ALWAYS)
    knot = np.uint64((spreads - _NEVER) / _KNOT_STEP + 0.5)
    x = _NEVER + knot * _KNOT_STEP
    past = spreads - x
    series = past * (1 + past * (past * (x * x - 1) * (1 / 6) - x / 2))
    return _KNOTS[knot, 0] + _KNOTS[knot, 1] * series


@inlined
def _hidden(excess_db: float, clutter_db: Floats, link: int) -> float:
    """The chance of failing even behind a wall."""
    here = (excess_db - clutter_db[link, 0]) / clutter_db[link, 1]
    return _normal_share(max(here, (excess_db - clutter_db[link, 2]) / clutter_db[link, 3]))


@inlined
def _any_ray(
    rays: Rays, clear: Floats, dish: int, model: int, raised_db: float, scratch: Floats
) -> bool:
    """Whether any ray can break the dish. If so, scratch[0] has the chance in each case.

    Rays from one mast meet the same walls, so the worst of them decides. Other masts try their
    luck afresh.
    """
    spared, worst, mast = scratch[0], scratch[1], -1
    for ray in range(rays.starts[dish], rays.starts[dish + 1]):
        link = rays.link[ray]
        excess_db = rays.pfd_dbw_m2[ray] + raised_db - rays.allowed_dbw_m2[link, model]
        if not excess_db > 0:
            continue
        hidden = _hidden(excess_db, rays.clutter_db, link)
        gain = (1 - hidden) * (excess_db > rays.building_db[ray])
        for case in range(len(spared)):
            chance = hidden + gain * clear[ray, case]
            if rays.mast[ray] == mast:
                chance = max(chance, worst[case])
            else:
                spared[case] = 1.0 if mast < 0 else spared[case] * (1 - worst[case])
            worst[case] = chance
        mast = rays.mast[ray]
    if mast < 0:
        return False
    for case in range(len(spared)):
        spared[case] = 1 - spared[case] * (1 - worst[case])
    return True


@inlined
def _add(out: Floats, at: int, clear: Floats, ray: int, least: float, gain: float) -> None:
    """To the cases that begin at a flat index: least + gain * clear[ray]."""
    cases = clear.shape[1]
    for case in range(0, cases - LANES + 1, LANES):
        add_lanes(out, at + case, clear, ray * cases + case, least, gain)
    for case in range(cases - cases % LANES, cases):
        out[np.uint64(at + case)] += least + gain * clear[np.uint64(ray), np.uint64(case)]


@in_place(fastmath={"contract", "arcp"})
def add_chances(
    rays: Rays, clear: Floats, raised_db: Floats, weights: Weights, scratch: Floats, out: Floats
) -> None:
    """`clear[ray, case]` is the chance that no wall is in the way; `raised_db` is by model.

    `out`, a flattened [row, model, 3, case], gets three sums: by the plain weight, also by the
    model's, and also by the hours.
    """
    models, cases = len(raised_db), clear.shape[1]
    for dish in range(len(rays.starts) - 1):
        # Unsigned, which spares each read numba's test for a negative index.
        ray, piece = rays.starts[dish], np.uint64(weights.piece[dish])
        link, row = np.uint64(rays.link[ray]), weights.row[dish]
        plain, hours = weights.plain[dish], weights.hours[piece]
        pfd_dbw_m2, building_db = rays.pfd_dbw_m2[ray], rays.building_db[ray]
        alone = rays.starts[dish + 1] - ray == 1
        for model in range(models):
            excess_db = pfd_dbw_m2 + raised_db[model] - rays.allowed_dbw_m2[link, model]
            if alone and not excess_db > 0:
                continue
            counted, at = plain * weights.by_model[piece, model], (row * models + model) * 3 * cases
            if alone:  # as most dishes are: the same sums in a third of the time
                hidden = _hidden(excess_db, rays.clutter_db, link)
                gain = (1 - hidden) * (excess_db > building_db)
                _add(out, at, clear, ray, plain * hidden, plain * gain)
                _add(out, at + cases, clear, ray, counted * hidden, counted * gain)
                _add(
                    out,
                    at + 2 * cases,
                    clear,
                    ray,
                    counted * hours * hidden,
                    counted * hours * gain,
                )
            elif _any_ray(rays, clear, dish, model, raised_db[model], scratch):
                for case in range(cases):
                    out[at + case] += plain * scratch[0, case]
                    out[at + cases + case] += counted * scratch[0, case]
                    out[at + 2 * cases + case] += counted * hours * scratch[0, case]
