"""Works a survey through to the figures: by municipality, with and without the rain margin."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from geopandas import GeoDataFrame

from mapper.arrays import Floats
from mapper.geodesy import LONLAT, area_km2, ring
from mapper.ground.zones import Zones
from mapper.radio import uniform_count
from mapper.radio.link_budget import spreading_loss_db
from mapper.study.allocation import Allocation, allocate
from mapper.study.fields import affected_area, margin_grids
from mapper.study.figures import Case, DishFigures, ReportFigure, Zone
from mapper.study.pricing import price
from mapper.study.separation import Ring, describe_channels, rings
from mapper.study.survey import Margins, Survey
from mapper.study.tally import Tally
from mapper.study.uncertainty import Estimates, MonteCarlo

OUTSIDE_NAME = "区域外 (outside the boundaries)"


@dataclass(frozen=True)
class Analysis:
    survey: Survey
    figures: DishFigures
    margins: Margins
    by_piece: Tally
    allocation: Allocation  # its columns are `figures.zones`
    zone_shapes: GeoDataFrame  # one row for each of `figures.zones`
    areas: dict[tuple[str, bool], shapely.Geometry]  # where a model fails, with margin or not
    tornado: dict[str, Estimates]


def analyse(survey: Survey, boundaries: Zones) -> Analysis:
    setup, radars, rates = survey.setup, survey.radars, survey.setup.rates
    receivers = setup.radio.receivers
    margins = survey.margins()
    allocation, zones, zone_shapes = _zones(survey, boundaries)
    all_rings = tuple(rings(radar, receivers) for radar in radars)
    grids = margin_grids(setup, radars)
    free_space_db = _free_space_margins_db(survey)
    if_all = replace(rates, shares=np.ones(len(rates.models)))
    areas, cases, by_piece, monte_carlo = {}, {}, {}, {}
    for rain_margin in (False, True):
        spared_db = receivers.rain_margin_db * (not rain_margin)
        for index, model in enumerate(rates.models):
            radii_m = [each[model].radius_m(rain_margin) for each in all_rings]
            areas[model, rain_margin] = affected_area(grids, radii_m, index, -spared_db[index])
        by_piece[rain_margin] = survey.tally(margins.plus(spared_db))
        tally = allocation.by_zone(by_piece[rain_margin])
        tally_if_all = tally
        if setup.known_dishes:
            tally_if_all = allocation.by_zone(_tally_if_all(survey, by_piece[rain_margin]))
        bill = price(tally, rates)
        monte_carlo[rain_margin] = MonteCarlo(survey, rain_margin)
        cases[rain_margin] = Case(
            tally,
            bill,
            monte_carlo[rain_margin].estimates(bill.sum()),
            price(tally_if_all, if_all),
            (free_space_db + spared_db[:, None] < 0) @ survey.parts.count,
            np.array([area_km2(areas[model, rain_margin]) for model in rates.models]),
        )
    figures = DishFigures(
        radars=radars,
        rings=all_rings,
        channels=tuple(describe_channels(radar.frequency_mhz) for radar in radars),
        rates=rates,
        rain_margin_db=receivers.rain_margin_db,
        tax_rate=setup.cost.tax_rate,
        job_hours=setup.cost.job_hours,
        day_hours=setup.cost.day_hours,
        zones=zones,
        with_margin=cases[True],
        no_margin=cases[False],
        report=_report_figure(survey, all_rings, cases[True].free_space_households),
        households=setup.households,
        margin_grids=grids,
        uses_terrain=setup.uses_terrain,
    )
    tornado = monte_carlo[True].tornado(figures.with_margin.bill.sum())
    return Analysis(
        survey, figures, margins, by_piece[True], allocation, zone_shapes, areas, tornado
    )


def _tally_if_all(survey: Survey, by_piece: Tally) -> Tally:
    """For a list of known dishes, as if each were of every model in turn."""
    hours = by_piece.affected * survey.counter.travel_hours[by_piece.zone, None]
    return replace(by_piece, counted=by_piece.affected, travel_hours=hours)


def _zones(survey: Survey, boundaries: Zones) -> tuple[Allocation, tuple[Zone, ...], GeoDataFrame]:
    """Only the zones with households within reach."""
    frame = boundaries.frame
    outlines = frame.geometry.to_numpy()
    allocation = allocate(survey.parts, outlines)
    households = allocation.spread(survey.parts.count)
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


def _free_space_margins_db(survey: Survey) -> Floats:
    exposures = [
        replace(
            exposure,
            margin_db=exposure.links.allowed_pfd_dbw_m2
            - exposure.links.radar.eirp_dbw
            + spreading_loss_db(exposure.links.bearings.distance_m),
        )
        for exposure in survey.exposures()
    ]
    return survey.margins(exposures).clear_db


def _report_figure(
    survey: Survey, all_rings: tuple[dict[str, Ring], ...], free_space_households: Floats
) -> ReportFigure:
    models = survey.counter.models
    weakest = max(models, key=lambda model: max(each[model].with_margin_m for each in all_rings))
    discs = [
        ring(radar.lon, radar.lat, each[weakest].with_margin_m)
        for radar, each in zip(survey.radars, all_rings, strict=True)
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
