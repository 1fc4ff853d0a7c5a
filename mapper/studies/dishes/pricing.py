"""From affected households to dishes and yen. The one place where that sum is done."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import reduce
from typing import Any

import numpy as np

from mapper.core.arrays import Flags, Floats, Ints
from mapper.core.errors import InputError
from mapper.core.text import Text, tr
from mapper.model.notes import Mark
from mapper.model.settings import Range, Settings, validate
from mapper.scenario.named_tables import read_named_table
from mapper.scenario.workspace import Workspace
from mapper.studies.dishes.settings import CS_MODEL, DEFAULT_PRICES_YEN, UNFIXABLE, CostSettings
from mapper.studies.dishes.tally import Tally

Number = Floats | float


# Of the households in flats of three storeys or more, those on a shared dish; and of all other
# households, those with their own. Both follow from the Report's national totals.
FLATS_SHARING, OTHERS_OWNING = 0.839, 0.409


class Stand(IntEnum):
    """Where the dishes of a Tally's row stand. It decides how many dishes a household means."""

    ANY = 0  # the count at risk, and known dishes
    HOUSE_ROOF = 1
    HOUSE_WALL = 2
    FLATS_WALL = 3
    FLATS_ROOF = 4  # shared


class PriceRow(Settings):
    model: str
    central_yen: float
    low_yen: float | None = None
    high_yen: float | None = None


@dataclass(frozen=True)
class Rates:
    """The uncertain values. For a Monte Carlo run each gains leading axes of [draw, 1]."""

    models: tuple[str, ...]
    replacements: tuple[str, ...]
    shielding_factor: Number
    shares: Floats  # [model]; 1 for CS, which has its own ownership
    own_rate: Number
    shared_dish_rate: Number  # shared dishes for each household
    cs_rate: Number
    hardware_yen: Mapping[str, Number]  # each replacement, "CS" and "unfixable"
    labour_yen: Number
    shared_extra_yen: Number
    travel_yen_per_hour: Number
    households_per_shared_dish: float = 1.0
    # Among buildings only: the share of houses' dishes on the roof, and of flats on a shared dish.
    roof_share: Number = 0.0
    flats_sharing: Number = 0.0


@dataclass(frozen=True)
class Bill:
    """Arrays of [row, model], or sums of them. Yen are before tax."""

    own_dishes: Floats
    shared_dishes: Floats
    unfixable_dishes: Floats  # among the two above
    travel_hours: Floats
    hardware_yen: Floats
    labour_yen: Floats  # with the extra for shared dishes
    travel_yen: Floats
    households: Floats  # that lose the picture

    @property
    def dishes(self) -> Any:  # an array, or a number once summed
        return self.own_dishes + self.shared_dishes

    @property
    def cost_yen(self) -> Any:
        return self.hardware_yen + self.labour_yen + self.travel_yen

    def __sub__(self, other: "Bill") -> "Bill":
        return Bill(*(value - vars(other)[name] for name, value in vars(self).items()))

    def rounded(self) -> dict[str, int]:
        return {"dishes": round(self.dishes), "cost_yen": round(self.cost_yen)}

    def sum(self, axis: int | tuple[int, ...] | None = None) -> "Bill":
        return Bill(*(value.sum(axis) for value in vars(self).values()))

    def by_zone(self, zone: Ints, zones: int) -> "Bill":
        """Totals for each zone, of a bill by row, or by row and model."""
        rows = (each.sum(tuple(range(1, each.ndim))) for each in vars(self).values())
        return Bill(*(np.bincount(zone, values, zones).astype(float) for values in rows))


def remedy_prices_yen(passing: Ints, rates: Rates) -> list[Floats]:
    """For each row: the price of each replacement that passes, and last that of "unfixable"."""
    prices = [
        np.where(passing >> bit & 1, rates.hardware_yen[name], np.inf)
        for bit, name in enumerate(rates.replacements)
    ]
    return [*prices, np.where(passing == 0, rates.hardware_yen[UNFIXABLE], np.inf)]


def chosen_remedy(passing: Ints, rates: Rates) -> Ints:
    """The cheapest, by position among the replacements and "unfixable". Ties go to the first."""
    return np.argmin(remedy_prices_yen(passing, rates), axis=0)


def stand_rates(stand: Ints, rates: Rates) -> tuple[Floats, Floats, Floats]:
    """For each row: own, shared and CS dishes for each counted household."""
    roof = rates.roof_share

    def unshared(sharing: Number) -> Floats:
        by_stand = np.broadcast_arrays(*np.atleast_1d(1.0, roof, 1 - roof, 1 - sharing, 0.0))
        return np.concatenate(by_stand, axis=-1).take(stand, axis=-1)

    return (
        rates.own_rate * unshared(rates.flats_sharing),
        rates.shared_dish_rate * ((stand == Stand.ANY) | (stand == Stand.FLATS_ROOF)),
        rates.cs_rate * unshared(FLATS_SHARING),
    )


def price(tally: Tally, rates: Rates) -> Bill:
    def column(value: Number) -> Floats:
        return np.asarray(value)[..., None]

    is_cs = np.array([name == CS_MODEL for name in rates.models])
    share = column(rates.shielding_factor) * rates.shares
    own_each, shared_each, cs_each = map(column, stand_rates(tally.stand, rates))
    own_rate = share * np.where(is_cs, cs_each, own_each)
    shared_rate = share * np.where(is_cs, 0.0, shared_each)
    own, shared = tally.counted * own_rate, tally.counted * shared_rate
    dishes = own + shared
    bs_yen = reduce(np.minimum, remedy_prices_yen(tally.passing, rates))
    travel_hours = tally.travel_hours * (own_rate + shared_rate)
    return Bill(
        own,
        shared,
        dishes * (column(tally.passing == 0) & ~is_cs),
        travel_hours,
        dishes * np.where(is_cs, column(rates.hardware_yen[CS_MODEL]), column(bs_yen)),
        dishes * column(rates.labour_yen) + shared * column(rates.shared_extra_yen),
        travel_hours * column(rates.travel_yen_per_hour),
        own + shared * rates.households_per_shared_dish,
    )


def price_by_row(tally: Tally, rates: Rates, weight: Number = 1.0) -> Bill:
    """`price` summed over the models, and far quicker: BS models cost alike, so they add first."""
    is_cs = np.array(rates.models) == CS_MODEL

    def priced(service: str, among: Flags) -> list[Floats]:
        counted, hours = (
            (np.einsum("...m,...m", each, rates.shares * among) * weight)[..., None]
            for each in (tally.counted, tally.travel_hours)
        )
        alone = replace(rates, models=(service,), shares=np.ones(1))
        bill = price(replace(tally, counted=counted, travel_hours=hours), alone)
        return [each[..., 0] for each in vars(bill).values()]

    if not tally.counted[..., is_cs].any():
        return Bill(*priced("BS", ~is_cs))
    return Bill(*map(np.add, priced("BS", ~is_cs), priced(CS_MODEL, is_cs)))


def load_prices(
    settings: CostSettings, replacements: tuple[str, ...], workspace: Workspace
) -> dict[str, Range]:
    """The hardware price of each remedy: the defaults, then the price table, then the scenario."""
    where = f"{workspace.scenario.name}, [cost] hardware_yen"
    given = {**_price_table(settings, workspace), **settings.hardware_yen}
    remedies = (*replacements, CS_MODEL, UNFIXABLE)
    if unused := [name for name in given if name not in (*remedies, *DEFAULT_PRICES_YEN)]:
        raise InputError(
            "{where}: {unused!r} has a price but is never fitted. Price one of {remedies}, or "
            "add it to [dishes] replacements.",
            where=where,
            unused=unused[0],
            remedies=", ".join(remedies),
        )
    known = {**DEFAULT_PRICES_YEN, **given}
    if unpriced := [name for name in remedies if name not in known]:
        raise InputError(
            "{where}: the replacement {unpriced} has no price. Add one.",
            where=where,
            unpriced=unpriced[0],
        )
    prices = {name: known[name] for name in remedies}
    for name in replacements:
        if any(value > getattr(prices[UNFIXABLE], level) for level, value in prices[name]):
            raise InputError(
                "{where}: {name} costs more than 'unfixable', so a stronger radar could come out "
                "cheaper. Raise the price of 'unfixable' at low, central and high.",
                where=where,
                name=name,
            )
    for name, value in prices.items():
        mark: Mark = "user" if name in given else "placeholder"
        workspace.notes.assume(f"cost.hardware_yen.{name}", _label(name), value.model_dump(), mark)
    return prices


def _label(remedy: str) -> Text:
    if remedy == UNFIXABLE:
        return tr("Another remedy such as cable, yen")
    if remedy == CS_MODEL:
        return tr("Remedy for a CS dish, yen")
    return tr("Dish {remedy}, yen", remedy=remedy)


def _price_table(settings: CostSettings, workspace: Workspace) -> dict[str, Range]:
    if settings.prices is None:
        return {}
    file, rows = read_named_table(workspace, "[cost] prices", settings.prices, PriceRow)
    prices: dict[str, Range] = {}
    for row in rows:
        if row.model in prices:
            raise InputError(
                "{file}: model {model} has two rows. Keep one.", file=file, model=row.model
            )
        levels = [row.low_yen, row.central_yen, row.high_yen]
        filled = [row.central_yen if level is None else level for level in levels]
        prices[row.model] = validate(
            Range, filled, tr("{file}, model {model}", file=file, model=row.model)
        )
    return prices
