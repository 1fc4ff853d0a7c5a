"""What the dish study draws: rings, affected areas, municipalities, cells and the margin."""

from collections.abc import Iterator
from itertools import chain, cycle, product, repeat

import numpy as np
from geopandas import GeoDataFrame

from mapper.core.arrays import Floats
from mapper.core.geodesy import LONLAT, Bounds
from mapper.core.mercator import MERCATOR
from mapper.core.text import Text, joined, tr
from mapper.model import drawing
from mapper.model.drawing import Category, Drawing, Features, Level, Raster, Style, typed_frame
from mapper.model.reporting import column_types
from mapper.model.result import Table
from mapper.radio.look_angles import look_angles
from mapper.studies.dishes.count import DishCount
from mapper.studies.dishes.margin_grids import overall_margins
from mapper.studies.dishes.pricing import chosen_remedy, price, price_by_row
from mapper.studies.dishes.report.chances import (
    CHANCE_OPACITY,
    CHANCE_STEPS,
    CHANCE_TITLE,
    dishes_by_piece,
    failure_chance,
)
from mapper.studies.dishes.report.counts import margin_words
from mapper.studies.dishes.settings import CS_MODEL, UNFIXABLE

_PALETTE = (
    drawing.GREEN,
    drawing.ORANGE,
    drawing.BLUE,
    drawing.SKY,
    drawing.VERMILION,
    drawing.GREY,
    drawing.PURPLE,
    "#8c6d31",
    drawing.BLACK,
)
_BLUES = ("#eff3ff", "#bdd7e7", "#6baed6", "#3182bd", "#08519c")  # ColorBrewer
_ORANGES = ("#fdae6b", "#fd8d3c", "#f16913", "#d94801", "#a63603", "#7f2704")
_MARGIN_STEPS = (
    Category(-200, "#7f2704", tr("below −20 dB")),
    Category(-20, "#d94801", tr("−20 to −10 dB")),
    Category(-10, "#fdae6b", tr("−10 to 0 dB")),
    Category(0, "#c6dbef", tr("0 to 10 dB")),
    Category(10, "#6baed6", tr("10 dB or more")),
)


def study_drawings(outcome: DishCount, municipalities: Table, bounds: Bounds) -> Iterator[Drawing]:
    """`rings` and `affected_areas` have a feature for each `model` and `rain_margin`."""
    by_model = model_categories(outcome.rates.models)
    rings = _rings(outcome)
    cases = _with_and_without_margin(by_model, set(rings["legend"]))
    yield Features(
        name="rings",
        title=tr("Separation rings (free space)"),
        level=Level.RINGS,
        frame=rings,
        style=Style(colour=drawing.BLACK, by="legend", categories=cases, width_px=2),
        label="label",
    )
    areas = _areas(outcome)
    yield Features(
        name="affected_areas",
        title=tr("Area at risk"),
        level=Level.AREAS,
        frame=areas,
        style=Style(
            colour=drawing.VERMILION,
            fill=drawing.VERMILION,
            fill_opacity=0.3,
            width_px=0.4,
            by="model",
            categories=_warm_categories(
                list(areas["model"].unique()) or list(outcome.rates.models)
            ),
        ),
    )
    yield _municipalities(outcome, municipalities)
    cells = _cells(outcome)
    yield Features(
        name="cells",
        title=tr("Cells"),
        level=Level.SURFACE,
        frame=cells,
        style=Style(
            fill=_BLUES[2],
            width_px=0,
            by="dishes_per_km2",
            categories=number_categories((0, 10, 100, 300, 1000), "/km²"),
        ),
        on_map=False,
        visible=False,
    )
    shaded = cells["failure_chance"] >= CHANCE_STEPS[0].value
    yield Features(
        name="failure_chance",
        title=CHANCE_TITLE,
        level=Level.AREAS + 1,
        frame=cells.loc[shaded, ["failure_chance", "geometry"]].reset_index(drop=True),
        style=Style(
            fill=CHANCE_STEPS[0].colour,
            fill_opacity=CHANCE_OPACITY,
            width_px=0,
            by="failure_chance",
            categories=CHANCE_STEPS,
        ),
        on_map=False,  # the page shades it for each model
    )
    if outcome.margin_grids:
        yield from _surfaces(outcome, bounds)


def number_categories(steps: tuple[float, ...], unit: str = "") -> tuple[Category, ...]:
    return tuple(
        Category(step, colour, tr("{step:,g}{unit} or more", step=step, unit=unit))
        for step, colour in zip(steps, _BLUES, strict=True)
    )


def model_categories(names: tuple[str, ...]) -> tuple[Category, ...]:
    return tuple(Category(name, colour, Text(name)) for name, colour in zip(names, cycle(_PALETTE)))


def _warm_categories(widest_first: list[str]) -> tuple[Category, ...]:
    """The rings' own colours would be taken for the purples of the expected count."""
    shades = chain(_ORANGES, repeat(_ORANGES[-1]))
    return tuple(
        Category(m, shade, Text(m)) for m, shade in zip(widest_first, shades, strict=False)
    )


def _with_and_without_margin(models: tuple[Category, ...], used: set[str]) -> tuple[Category, ...]:
    cases = []
    for each in models:
        for margin in (True, False):
            label = joined([each.label, margin_words(margin)])
            cases.append(Category(_case(str(each.value), margin), each.colour, label, not margin))
    return tuple(case for case in cases if case.value in used)


def _case(model: str, margin: bool) -> str:
    return f"{model} with margin" if margin else f"{model} no margin"


def _rings(outcome: DishCount) -> GeoDataFrame:
    """`radius_m` is the separation distance, and the shape its trace on the ground, if any."""
    rows: list[tuple[object, ...]] = []
    for radar, rings, traces in zip(outcome.radars, outcome.rings, outcome.traces, strict=True):
        for (model, each), rain_margin in product(rings.items(), (True, False)):
            shape = traces[each.radius_m(rain_margin)]
            if not shape.is_empty:
                radius_m = round(each.radius_m(rain_margin), 1)
                # A service with a margin of 0 dB has the same ring twice.
                case = _case(model, rain_margin and each.with_margin_m > each.no_margin_m)
                distance = f"{radius_m / 1000:.1f} km" if radius_m >= 1000 else f"{radius_m:.0f} m"
                label = f"{model} {distance}"
                rows.append((radar.name, model, rain_margin, radius_m, case, label, shape))
    columns = {"radar": str, "model": str, "rain_margin": bool, "radius_m": float}
    frame = typed_frame(rows, columns | {"legend": str, "label": str})
    return frame.sort_values("radius_m", ascending=False, kind="stable", ignore_index=True)


def _areas(outcome: DishCount) -> GeoDataFrame:
    rows: list[tuple[object, ...]] = [
        (model, rain_margin, km2, round(affected.sum()), shape)
        for rain_margin, case in ((False, outcome.no_margin), (True, outcome.with_margin))
        for model, shape, km2, affected in zip(
            outcome.rates.models, case.areas, case.areas_km2, case.tally.affected.T, strict=True
        )
        if not shape.is_empty
    ]
    frame = typed_frame(
        rows, {"model": str, "rain_margin": bool, "area_km2": float, "households_affected": int}
    )
    return frame.sort_values("area_km2", ascending=False, kind="stable", ignore_index=True)


def _municipalities(outcome: DishCount, table: Table) -> Features:
    columns: dict[str, object] = {
        key: np.array([row[index] for row in table.rows], kind)
        for index, (key, kind) in enumerate(column_types(table).items())
    }
    return Features(
        name="municipalities",
        title=tr("Dishes at risk by municipality"),
        level=Level.SURFACE + 1,
        frame=GeoDataFrame(columns, geometry=outcome.zone_shapes.geometry),
        style=Style(
            colour=drawing.GREY,
            fill=_BLUES[2],
            fill_opacity=0.7,
            width_px=0.5,
            by="dishes_to_replace",
            categories=number_categories((0, 100, 1000, 5000, 20_000)),
        ),
        visible=False,
    )


def _cells(outcome: DishCount) -> GeoDataFrame:
    """The pieces as they were counted, so that their dishes and yen add up to the totals."""
    footprint, tally = outcome.footprint, outcome.with_margin.by_piece
    parts, rates, count = footprint.parts, outcome.rates, len(footprint.parts.count)
    rows = price(tally, rates)
    bill = rows.by_zone(tally.zone, count)
    bs_dishes = np.delete(rows.dishes, rates.models.index(CS_MODEL), axis=1).sum(axis=1)
    remedy = np.where(bill.dishes > 0, CS_MODEL, "").astype(object)
    names = np.array([*rates.replacements, UNFIXABLE], object)
    # With clutter a piece has two rows. The one without, which is the harder case, is written last.
    fitted = np.flatnonzero(bs_dishes > 0)[::-1]
    remedy[tally.zone[fitted]] = names[chosen_remedy(tally.passing[fitted], rates)]
    aim = look_angles(parts.lon, parts.lat)
    km2 = parts.areas_km2()
    columns = {
        "municipality_code": np.array([z.code for z in outcome.zones], object)[
            outcome.allocation.main_zone()
        ],
        "households": parts.count,
        "dishes_to_replace": bill.dishes,
        "dishes_unfixable": bill.unfixable_dishes,
        "dishes_per_km2": (bill.dishes / np.where(km2 > 0, km2, np.nan)).round(1),
        "cost_yen": bill.cost_yen,
        "replacement": remedy,
        "dominant_radar": np.array([r.name for r in outcome.radars], object)[
            footprint.dominant_radar()
        ],
        "dish_elevation_deg": aim.elevation_deg.round(2),
        "dish_azimuth_deg": aim.azimuth_deg.round(2),
        "travel_one_way_hours": footprint.trips.one_way_hours.round(3),
        "off_road_network": footprint.trips.off_network,
        "terrain_missing": footprint.terrain_missing(),
    }
    for model, margin_db in zip(rates.models, outcome.margins.clear_db, strict=True):
        columns[f"margin_{model}_db"] = np.where(np.isinf(margin_db), np.nan, margin_db.round(2))
    return GeoDataFrame(columns | _expected_columns(outcome), geometry=parts.shapes(), crs=LONLAT)


def _expected_columns(outcome: DishCount) -> dict[str, Floats]:
    case, parts = outcome.expected, outcome.footprint.parts
    km2 = parts.areas_km2()
    bill = price_by_row(case.by_piece, case.rates).by_zone(case.by_piece.zone, len(km2))
    columns = {
        "expected_dishes_to_replace": bill.dishes,
        "expected_own_dishes": bill.own_dishes,
        "expected_shared_dishes": bill.shared_dishes,
        "expected_households": bill.households,
        "expected_dishes_per_km2": (bill.dishes / np.where(km2 > 0, km2, np.nan)).round(2),
        "expected_cost_yen": bill.cost_yen,
        "failure_chance": failure_chance(outcome),
    }
    by_model = case.rates.shares[:, None] * dishes_by_piece(outcome, case, case.by_piece.counted)
    for model, dishes in zip(case.rates.models, by_model, strict=True):
        columns[f"expected_dishes_{model}"] = dishes
    return columns


def _surfaces(outcome: DishCount, bounds: Bounds) -> Iterator[Raster]:
    grid, margin_db, dominant = overall_margins(
        outcome.footprint.inputs, outcome.radars, outcome.margin_grids, bounds
    )
    model = outcome.report.model
    index = outcome.rates.models.index(model)
    margin = margin_words(outcome.rain_margin_db[index] > 0)
    yield Raster(
        name="margin_db",
        title=tr("Margin of model {model}, {margin}", model=model, margin=margin),
        level=Level.SURFACE + 2,
        values=margin_db[index],
        transform=grid.transform,
        crs=MERCATOR,
        categories=_MARGIN_STEPS,
        visible=False,
    )
    if len(outcome.radars) > 1:
        yield Raster(
            name="dominant_radar",
            title=tr("Dominant radar where a dish fails"),
            level=Level.SURFACE + 3,
            values=dominant,
            transform=grid.transform,
            crs=MERCATOR,
            categories=tuple(
                Category(number, colour, Text(radar.name))
                for number, (radar, colour) in enumerate(zip(outcome.radars, cycle(_PALETTE)))
            ),
            visible=False,
        )
