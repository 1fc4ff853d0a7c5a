"""The count of dishes: by municipality, with and without the rain margin."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import shapely
from geopandas import GeoDataFrame

from mapper.core.arrays import Floats
from mapper.core.geodesy import LONLAT, area_km2, ring
from mapper.core.text import tr
from mapper.core.threads import meanwhile
from mapper.model.sites import Radar
from mapper.model.zones import Zones
from mapper.radio import uniform_count
from mapper.radio.link_budget import spreading_loss_db
from mapper.spatial.allocation import Allocation, allocate
from mapper.studies.dishes.expected.expectation import Expectation
from mapper.studies.dishes.expected.uncertainty import ExpectedMonteCarlo
from mapper.studies.dishes.footprint import Footprint
from mapper.studies.dishes.inputs import Inputs
from mapper.studies.dishes.margin_grids import MarginGrid, affected_area
from mapper.studies.dishes.network import Network
from mapper.studies.dishes.pricing import Bill, Rates, price
from mapper.studies.dishes.rings import Ring, describe_channels, rings
from mapper.studies.dishes.tally import Tally
from mapper.studies.dishes.uncertainty import AtRiskMonteCarlo, Estimates, MonteCarlo

_OUTSIDE = tr("outside the boundaries")
OUTSIDE_NAME = f"{_OUTSIDE.ja} ({_OUTSIDE.en})"


@dataclass(frozen=True)
class Zone:
    code: str  # empty for the households outside every boundary
    prefecture: str
    name: str
    households: float  # within the radars' reach


@dataclass(frozen=True)
class Case:
    """One of the two counts, with the rain margin kept or without it."""

    rates: Rates  # central
    by_piece: Tally
    tally: Tally  # its zones are positions in `DishCount.zones`
    bill: Bill  # [row of the tally, model]
    # Dishes and yen if every BS dish were the one model: [row of the tally, model].
    bill_if_all: Bill
    estimates: Estimates
    tornado: dict[str, Estimates]


@dataclass(frozen=True)
class AtRisk(Case):
    free_space_households: Floats  # [model]: inside the rings, with no terrain or blanking
    areas: list[shapely.Geometry]  # where each model fails
    areas_km2: list[float]


@dataclass(frozen=True)
class ReportFigure:
    """The Report's count, which has one dish a household and takes half as shielded."""

    printed_dishes: float  # its own example, the same for any site
    model: str  # the weakest model here
    uniform_dishes: float  # its formula on that model's rings, at 148 households/km²
    local_dishes: float  # its formula on the same rings, with the households really there


class DishCount:
    """The dishes that a footprint's radars break, and all that the reports say of them."""

    def __init__(
        self, footprint: Footprint, boundaries: Zones, grids: Callable[[], tuple[MarginGrid, ...]]
    ) -> None:
        """`grids` gives the margin grids, which need no households and so can be begun sooner."""
        inputs, radars = footprint.inputs, footprint.radars
        self.footprint, self.radars, self.households = footprint, radars, inputs.households
        self.rates = inputs.rates  # central; `rates.models` orders every [model] axis
        self.rain_margin_db = inputs.radio.receivers.rain_margin_db
        self.tax_rate, self.uses_terrain = inputs.cost.tax_rate, inputs.uses_terrain
        self.job_hours, self.day_hours = inputs.cost.job_hours, inputs.cost.day_hours
        self.rings = tuple(rings(radar, inputs.radio.receivers) for radar in radars)
        self.traces = tuple(map(partial(_traces, inputs), radars, self.rings))
        self.channels = tuple(describe_channels(radar.frequency_mhz) for radar in radars)
        self.allocation, self.zones, self.zone_shapes = _zones(footprint, boundaries)

        def at_risk() -> tuple[AtRisk, AtRisk]:
            if inputs.uses_terrain:
                footprint.trace([height_m for _, height_m in inputs.dishes.height_m])
            self.margins, self.margin_grids = footprint.margins(), grids()
            return self._at_risk(True), self._at_risk(False)

        with meanwhile(at_risk, inputs.radio.propagation.thread_safe) as counted:
            widest = (inputs.unsurveyed or inputs).expected
            self.wide = Footprint(inputs, radars, widest.level_offset_db.high)
            self.expectation = Expectation.of(self.wide)
            self.expected_network = Network(radars, self.expectation.damage_of)
            # The network has prepared the arrays that the two cases share.
            with meanwhile(partial(self._expected, False)) as clear_sky:
                self.expected, self.expected_clear_sky = self._expected(True), clear_sky()
            self.with_margin, self.no_margin = counted()
        self.network = Network(radars, footprint.damage_of)
        self.expectation = replace(self.expectation)  # without its working arrays, which are large
        self.report = _report_figure(footprint, self.rings, self.with_margin.free_space_households)

    @property
    def known_dishes(self) -> bool:
        return self.households.dish_model is not None

    def case(self, rain_margin: bool) -> AtRisk:
        return self.with_margin if rain_margin else self.no_margin

    def crew_days(self, bill: Bill) -> Floats:
        return (bill.dishes * self.job_hours + bill.travel_hours) / self.day_hours

    def _at_risk(self, rain_margin: bool) -> AtRisk:
        footprint, spared_db = self.footprint, self.rain_margin_db * (not rain_margin)
        areas = []
        for index, model in enumerate(self.rates.models):
            radii_m = [each[model].radius_m(rain_margin) for each in self.rings]
            areas.append(affected_area(self.margin_grids, radii_m, index, -spared_db[index]))
        by_piece = footprint.tally(self.margins.plus(spared_db))
        case = self._case(
            self.rates, by_piece, AtRiskMonteCarlo(footprint, rain_margin), rain_margin
        )
        in_rings = _free_space_margins_db(footprint) + spared_db[:, None] < 0
        return AtRisk(
            **vars(case),
            free_space_households=in_rings @ footprint.parts.count,
            areas=areas,
            areas_km2=list(map(area_km2, areas)),
        )

    def _expected(self, rain_margin: bool) -> Case:
        """The central count lies within the narrower footprint, so its pieces serve for both."""
        by_piece, core = self.expectation.tally(rain_margin), self.wide.core
        if not (within := core[by_piece.zone]).all():
            by_piece = by_piece.weighted(np.flatnonzero(within), 1.0)
        by_piece = replace(by_piece, zone=(np.cumsum(core) - 1)[by_piece.zone])
        monte_carlo = ExpectedMonteCarlo(self.expectation, rain_margin)
        return self._case(self.footprint.inputs.expected_rates, by_piece, monte_carlo, rain_margin)

    def _case(self, rates: Rates, by_piece: Tally, monte_carlo: MonteCarlo, tornado: bool) -> Case:
        tally = if_all = by_piece.by_zone(self.allocation)
        if self.known_dishes:
            if_all = _tally_if_all(self.footprint, by_piece).by_zone(self.allocation)
        bill = price(tally, rates)
        return Case(
            rates,
            by_piece,
            tally,
            bill,
            price(if_all, replace(rates, shares=np.ones(len(rates.models)))),
            monte_carlo.estimates(bill.sum()),
            monte_carlo.tornado(bill.sum()) if tornado else {},
        )


def _traces(inputs: Inputs, radar: Radar, own: dict[str, Ring]) -> dict[float, shapely.Polygon]:
    """A radar's rings on the ground, by their radii."""
    radii_m = {each.radius_m(margin) for each in own.values() for margin in (True, False)}
    dish_m = inputs.dishes.height_m.central
    return {m: inputs.radio.ring_on_ground(radar, m, dish_m) for m in radii_m}


def _tally_if_all(footprint: Footprint, by_piece: Tally) -> Tally:
    """For a list of known dishes, as if each were of every model in turn."""
    hours = by_piece.affected * footprint.counter.travel_hours[by_piece.zone, None]
    return replace(by_piece, counted=by_piece.affected, travel_hours=hours)


def _zones(
    footprint: Footprint, boundaries: Zones
) -> tuple[Allocation, tuple[Zone, ...], GeoDataFrame]:
    """Only the zones with households within reach."""
    frame = boundaries.frame
    outlines = frame.geometry.to_numpy()
    allocation = allocate(footprint.parts, outlines, coarse=boundaries.prefectures_only)
    households = allocation.spread(footprint.parts.count)
    used = np.flatnonzero(households > 0)
    labels = [
        *frame[["code", "prefecture", "name"]].itertuples(index=False),
        ("", "", OUTSIDE_NAME),
    ]
    zones = tuple(
        Zone(code, prefecture, name, float(count))
        for (code, prefecture, name), count in zip(labels, households, strict=True)
        if count > 0
    )
    shapes = GeoDataFrame(geometry=np.append(outlines, [None])[used], crs=LONLAT)
    return Allocation(allocation.shares[:, used]), zones, shapes


def _free_space_margins_db(footprint: Footprint) -> Floats:
    exposures = [
        replace(
            exposure,
            margin_db=exposure.links.allowed_pfd_dbw_m2
            - exposure.links.radar.eirp_dbw
            + spreading_loss_db(exposure.slant_m),
        )
        for exposure in footprint.exposures()
    ]
    return footprint.margins(exposures).clear_db


def _report_figure(
    footprint: Footprint, all_rings: tuple[dict[str, Ring], ...], free_space_households: Floats
) -> ReportFigure:
    models = footprint.counter.models
    weakest = max(models, key=lambda model: max(each[model].with_margin_m for each in all_rings))
    discs = [
        ring(radar.lon, radar.lat, each[weakest].with_margin_m)
        for radar, each in zip(footprint.radars, all_rings, strict=True)
        if each[weakest].with_margin_m > 0
    ]
    ringed_km2 = area_km2(shapely.union_all(discs)) if discs else 0.0
    return ReportFigure(
        uniform_count.uniform_dishes(
            uniform_count.PRINTED_OLD_RADIUS_M, uniform_count.PRINTED_NEW_RADIUS_M
        ),
        weakest,
        uniform_count.uniform_dishes(1000 * (ringed_km2 / np.pi) ** 0.5),
        uniform_count.SHIELDING_FACTOR * float(free_space_households[models.index(weakest)]),
    )
