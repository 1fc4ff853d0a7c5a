"""How much of the expected count rests on real buildings and on a table of housing."""

from dataclasses import dataclass

import numpy as np

from mapper.core.arrays import Flags, Floats
from mapper.core.errors import listed
from mapper.core.text import tr
from mapper.model.buildings import STEPS_PER_M, TILE, Buildings, centres
from mapper.model.notes import Notes
from mapper.studies.dishes.count import DishCount
from mapper.studies.dishes.footprint import Footprint
from mapper.studies.dishes.pricing import price_by_row

# Floor area for each household of a 500 m cell: a fraction of what any real town has.
_CRAMPED_M2 = 15.0
_STOREY_M = 3.0
_TILE_KM2 = 0.26
_MOST_CRAMPED_SHARE = 0.25


@dataclass(frozen=True)
class Coverage:
    """Shares from 0 to 1, of the households in the rings or of the central expected count."""

    traced_households: float
    traced_dishes: float
    housing_table_households: float

    @classmethod
    def of(cls, outcome: DishCount) -> "Coverage":
        footprint, case = outcome.footprint, outcome.expected
        inputs, pieces, parts = footprint.inputs, footprint.pieces, footprint.parts
        traced = inputs.surveyed(pieces.cells)[pieces.parent]
        tabled = np.zeros(len(traced), bool)
        if inputs.housing is not None:
            tabled = ~np.isnan(inputs.housing.shares(parts.lon, parts.lat)[:, 0])
        traced_dishes = 0.0
        if traced.any():
            dishes = price_by_row(case.by_piece, case.rates).dishes
            traced_dishes = _share(dishes, traced[case.by_piece.zone])
        return cls(_share(parts.count, traced), traced_dishes, _share(parts.count, tabled))

    def rounded(self) -> dict[str, float]:
        return {key: round(share, 4) for key, share in vars(self).items()}


def _share(values: Floats, among: Flags) -> float:
    return float(values[among].sum() / values.sum()) if values.any() else 0.0


def note_coverage(outcome: DishCount, notes: Notes) -> None:
    inputs = outcome.footprint.inputs
    if not len(outcome.footprint.parts.count):
        return
    coverage = Coverage.of(outcome)
    if inputs.buildings is not None:
        (notes.note if coverage.traced_households else notes.warn)(
            tr(
                "Real buildings were traced for {households:.1f} % of the households in the "
                "rings, which give {dishes:.1f} % of the expected count. The statistical model "
                "stands in for the rest.",
                households=100 * coverage.traced_households,
                dishes=100 * coverage.traced_dishes,
            )
        )
        _note_doubts(outcome.footprint, inputs.buildings, notes)
    if inputs.housing is not None:
        (notes.note if coverage.housing_table_households else notes.warn)(
            tr(
                "The housing table covers {households:.1f} % of the households in the rings. "
                "For the rest, the share in flats is estimated from the density.",
                households=100 * coverage.housing_table_households,
            )
        )


def note_traced(footprint: Footprint, notes: Notes) -> None:
    """For a command that has no one expected count to share out."""
    inputs, pieces, core = footprint.inputs, footprint.pieces, footprint.core
    if inputs.buildings is None or not core.any():
        return
    share = _share(footprint.parts.count[core], inputs.surveyed(pieces.cells)[pieces.parent][core])
    (notes.note if share else notes.warn)(
        tr(
            "{radar}: the expected count traces real buildings for {households:.1f} % of the "
            "households in the rings. The statistical model stands in for the rest.",
            radar=listed([radar.name for radar in footprint.radars], 3),
            households=100 * share,
        )
    )
    _note_doubts(footprint, inputs.buildings, notes)


def _note_doubts(footprint: Footprint, buildings: Buildings, notes: Notes) -> None:
    inputs = footprint.inputs
    middles = centres(*(buildings.places.T + 0.5) * TILE)
    households = _TILE_KM2 * inputs.density.at(*middles) * buildings.surveyed(*middles)
    mean_m = buildings.steps.mean(axis=(1, 2)) / STEPS_PER_M
    floor_m2 = mean_m / _STOREY_M * _TILE_KM2 * 1e6
    if (cramped := _share(households, floor_m2 < _CRAMPED_M2 * households)) > _MOST_CRAMPED_SHARE:
        notes.warn(
            "{percent:.0f} % of the traced households are in cells with far too few buildings to "
            "house them. If [buildings] leaves some out, their ground is taken as open, and the "
            "expected count errs high.",
            percent=100 * cramped,
        )
    for radar in footprint.radars:
        (roof_m,) = buildings.heights_m(np.array([radar.lon]), np.array([radar.lat]))
        if radar.height_asl_m is None and radar.height_m < roof_m:
            notes.warn(
                "{radar}: height_m = {height_m:g} is below the roof of the building there, at "
                "{roof_m:.0f} m. Give the height above the ground, not above the roof.",
                radar=radar.name,
                height_m=radar.height_m,
                roof_m=roof_m,
            )
