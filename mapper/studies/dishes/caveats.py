"""Warnings that can be given only once the counting is done."""

from collections.abc import Sequence

import shapely

from mapper.core.geodesy import Area, ring
from mapper.model.notes import Notes
from mapper.model.sites import Radar
from mapper.spatial.gaps import warn_of_gaps
from mapper.studies.dishes.footprint import Footprint
from mapper.studies.dishes.inputs import Inputs
from mapper.studies.dishes.pricing import price_by_row
from mapper.studies.dishes.rings import note_basis, widest_ring_m
from mapper.studies.dishes.tally import Tally

# Below this the built-in estimate is out by more than it tells.
ESTIMATE_USELESS_BELOW_M = 10_000.0
_LEAST_LIKELY_YEN = 300
_EXPERIMENTAL_MHZ = (9300, 9500)


def note_caveats(
    inputs: Inputs,
    radars: Sequence[Radar],
    terrain_missing_households: float,
    notes: Notes,
    beyond_rings: Area | None = None,
) -> None:
    """What any figure for these radars should carry. A command may count on wider ground too."""
    discs, dish_m = [], inputs.dishes.height_m.central
    for radar in radars:
        note_basis(radar, inputs.radio.receivers, notes, one_of_many=len(radars) > 1)
        widest_m = widest_ring_m(radar, inputs.radio.receivers)
        if widest_m > 0:
            discs.append(ring(radar.lon, radar.lat, widest_m))
        if _EXPERIMENTAL_MHZ[0] <= radar.frequency_mhz <= _EXPERIMENTAL_MHZ[1]:
            notes.note(
                "{radar}: in the 9.4 GHz band a weather radar can be an experimental station only "
                "(Report 3.4). Service is licensed at 9705 to 9795 MHz.",
                radar=radar.name,
            )
        if widest_m > 0 and inputs.radio.ring_on_ground(radar, widest_m, dish_m).is_empty:
            notes.note(
                "{radar}: the antenna is higher above the dishes than its widest separation "
                "distance, so no ring reaches the ground. Dishes on tall buildings may still fail.",
                radar=radar.name,
            )
        if inputs.households.estimated and 0 < widest_m < ESTIMATE_USELESS_BELOW_M:
            notes.warn(
                "Every ring of {radar} is under 10 km, where the built-in estimate is useless. "
                "Do not quote these counts: add census files.",
                radar=radar.name,
            )
    if ground := [*discs, *([beyond_rings.geometry] if beyond_rings else [])]:
        warn_of_gaps(inputs.households, shapely.union_all(ground), notes)
    _note_settings(inputs, radars, notes)
    missing = round(terrain_missing_households)
    if missing and inputs.known_dishes:
        notes.warn(
            "Terrain is missing on the paths to {missing:,} listed dishes. They are treated as "
            "unshielded, so the count may be too high. Add terrain that covers the rings.",
            missing=missing,
        )
    elif missing:
        notes.warn(
            "Terrain is missing on the paths to {missing:,} households. They are treated as "
            "unshielded, so the count may be too high. Add terrain that covers the rings.",
            missing=missing,
        )
    if not inputs.uses_terrain and discs:
        factor = inputs.dishes.shielding_factor.central
        notes.warn(
            "No terrain is used: {factor:g} of the dishes in each ring are counted, a guess that "
            "the Report itself calls an open problem.",
            factor=factor,
        )


def _note_settings(inputs: Inputs, radars: Sequence[Radar], notes: Notes) -> None:
    cost = inputs.cost
    prices = {f"hardware_yen.{name}": price for name, price in inputs.hardware_yen.items()}
    prices |= {
        key: getattr(cost, key) for key in ("labour_yen", "shared_extra_yen", "travel_yen_per_hour")
    }
    if tiny := ", ".join(key for key, yen in prices.items() if 0 < yen.central < _LEAST_LIKELY_YEN):
        notes.warn(
            "These prices are under ¥{least_likely_yen}: {tiny}. They are read as yen, not "
            "thousands or 万 of yen. Check them.",
            least_likely_yen=_LEAST_LIKELY_YEN,
            tiny=tiny,
        )
    if len(radars) > 1 and not inputs.depots:
        notes.note(
            "Crews start from the nearest radar of the whole network, so a radar's cost here can "
            "be less than in a study of it alone. List [cost] depots to fix where they start."
        )
    if inputs.known_dishes:
        notes.note(
            "The data is a list of dishes, so keys and columns named for households count listed "
            "dishes. A model's 'affected' are all those where it would fail, whatever their own "
            "model; dishes to replace go by each one's own."
        )


def note_placeholders(notes: Notes) -> None:
    count = sum(assumption.mark == "placeholder" for assumption in notes.assumptions)
    if count:
        notes.warn(
            "Placeholders with no source stand for {count} of the assumptions. Replace them "
            "before budgeting from these figures.",
            count=count,
        )


def note_travel(footprint: Footprint, by_piece: Tally, notes: Notes) -> float:
    """Say how many dishes the roads do not serve, and return that number."""
    inputs = footprint.inputs
    dishes = price_by_row(by_piece, inputs.rates).dishes
    off_network = float(dishes[footprint.trips.off_network[by_piece.zone]].sum())
    if count := round(off_network):
        detour = inputs.cost.detour_factor
        notes.note(
            "Travel to {count:,} dishes is off the road network, and is taken as the straight "
            "line × {detour:g}.",
            count=count,
            detour=detour,
        )
    if count := round(dishes[footprint.trips.beyond_a_day(inputs.cost)[by_piece.zone]].sum()):
        notes.warn(
            "{count:,} dishes are beyond a day's round trip, so each bears a whole journey and "
            "travel is overstated. List nearer depots in [cost] depots.",
            count=count,
        )
    return off_network
