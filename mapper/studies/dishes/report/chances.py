"""The chance that a dish fails in each piece of ground, for the maps to shade."""

from typing import Any

import numpy as np

from mapper.core.arrays import Floats, Ints
from mapper.core.text import tr
from mapper.export.packing import DEGREE_STEP, packed
from mapper.model.drawing import Category
from mapper.model.japan import MESH_COLUMNS_PER_DEG, MESH_ROWS_PER_DEG
from mapper.studies.dishes.count import Case, DishCount
from mapper.studies.dishes.pricing import Rates, stand_rates
from mapper.studies.dishes.report.counts import models_hit
from mapper.studies.dishes.settings import CS_MODEL

CHANCE_TITLE = tr("Expected to fail: the chance for a dish")
CHANCE_STEPS = (  # ColorBrewer's purples
    Category(0.01, "#bcbddc", tr("1 to 3 %")),
    Category(0.03, "#9e9ac8", tr("3 to 10 %")),
    Category(0.1, "#6a51a3", tr("10 to 30 %")),
    Category(0.3, "#4a1486", tr("30 % or more")),
)
CHANCE_OPACITY = 0.78

# Chances go to the page as logarithms, so that one byte keeps each within 2 %.
_LOG_STEP, _LEAST_LOG = 1 / 64, -3.95
_LOG_MIDDLE = -1.98
_MOST_POINTS = 50_000
_BIN_DEG = np.array([[1 / MESH_COLUMNS_PER_DEG], [1 / MESH_ROWS_PER_DEG]])


def failure_chance(outcome: DishCount) -> Floats:
    """For each piece: the share that is expected to fail, of its dishes on a service hit."""
    case, hit = outcome.expected, np.flatnonzero(models_hit(outcome))
    installed = _installed(outcome)[hit]
    in_mix = _in_mix(outcome, installed, hit) * case.rates.shares[hit, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        chances = np.nan_to_num(_failing(outcome, case)[hit] / installed)
        return (chances * in_mix).sum(axis=0) / in_mix.sum(axis=0)


def page_chances(outcome: DishCount) -> dict[str, Any]:
    """By model, if every dish were of it. `weights` turn those into the chance for any mix."""
    parts, hit = outcome.footprint.parts, np.flatnonzero(models_hit(outcome))
    installed = _installed(outcome)[hit]
    failing = [
        _failing(outcome, case)[hit] for case in (outcome.expected, outcome.expected_clear_sky)
    ]
    boxes = np.array([parts.lon, parts.lat, parts.width_deg, parts.height_deg])
    sums = np.array([installed, _in_mix(outcome, installed, hit), *failing])
    if (parts.width_deg == 0).sum() > _MOST_POINTS:
        boxes, sums = _binned(boxes, sums)
    kept = sums[2].any(axis=0)
    installed, in_mix, *failing = sums[..., kept]

    def by_model(values: Floats, step: float) -> list[dict[str, Any] | None]:
        each = dict(zip(hit, values, strict=True))
        return [
            packed(each[model], step, 1) if model in each else None
            for model in range(len(outcome.rates.models))
        ]

    with np.errstate(divide="ignore", invalid="ignore"):
        logs = [np.log10(each / installed) for each in failing]
        weights = in_mix / in_mix.max(axis=0, initial=0)
    kept_margin, clear_sky = (
        by_model(np.where(each > _LEAST_LOG, each - _LOG_MIDDLE, np.nan), _LOG_STEP)
        for each in logs
    )
    return {
        "title": vars(CHANCE_TITLE),
        "opacity": CHANCE_OPACITY,
        "categories": [vars(each) | {"label": vars(each.label)} for each in CHANCE_STEPS],
        "boxes": [packed(each, DEGREE_STEP) for each in boxes[:, kept]],
        "logMiddle": _LOG_MIDDLE,
        "withMargin": kept_margin,
        "noMargin": clear_sky,
        # As roots, which keep more of a small one.
        "weights": by_model(np.sqrt(np.nan_to_num(weights)), 1 / 127),
    }


def _dishes_each(stand: Ints, rates: Rates) -> list[Floats]:
    """For each model: dishes for a counted household, if all were of that model."""
    own, shared, cs = stand_rates(stand, rates)
    bs = own + shared
    return [cs if model == CS_MODEL else bs for model in rates.models]


def _installed(outcome: DishCount) -> Floats:
    """[model, piece]"""
    rates, mix, core = outcome.expected.rates, outcome.expectation.mix, outcome.wide.core
    if outcome.known_dishes:
        return np.tile(outcome.footprint.parts.count, (len(rates.models), 1))
    counts, each = mix.counts[core], _dishes_each(mix.stands[core], rates)
    return np.array([np.einsum("ij,ij->i", counts, n) for n in each]) * mix.by_model[core].T


def _in_mix(outcome: DishCount, installed: Floats, models: Ints) -> Floats:
    """Of `installed`, all that a model's share applies to: a known dish is of one model only."""
    own_model = outcome.footprint.parts.dish_model
    if own_model is None:
        return installed
    return installed * (own_model == np.array(outcome.rates.models)[models, None])


def _failing(outcome: DishCount, case: Case) -> Floats:
    """[model, piece]"""
    tally = case.by_piece
    return dishes_by_piece(outcome, case, tally.affected if outcome.known_dishes else tally.counted)


def dishes_by_piece(outcome: DishCount, case: Case, counted: Floats) -> Floats:
    """[model, piece], if all dishes were of that model. `counted` goes with the case's rows."""
    tally, pieces = case.by_piece, len(outcome.footprint.parts.count)
    each = zip(counted.T, _dishes_each(tally.stand, case.rates), strict=True)
    return np.array([np.bincount(tally.zone, a * b, pieces) for a, b in each], float)


def _binned(boxes: Floats, sums: Floats) -> tuple[Floats, Floats]:
    """More points than a page can hold become the cells that they lie in."""
    column, row = np.floor(boxes[:2] / _BIN_DEG).astype(np.int64)
    _, first, cell = np.unique(row * 2**32 + column, return_index=True, return_inverse=True)
    centres = (np.array([column[first], row[first]]) + 0.5) * _BIN_DEG
    summed = np.array([[np.bincount(cell, values) for values in each] for each in sums])
    return np.vstack([centres, np.broadcast_to(_BIN_DEG, centres.shape)]), summed
