"""The range of the answer under the stated assumptions, by seeded Monte Carlo."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mapper.core.arrays import Floats
from mapper.core.text import tr
from mapper.model.settings import Range
from mapper.studies.dishes.footprint import Footprint
from mapper.studies.dishes.inputs import Inputs
from mapper.studies.dishes.pricing import Bill, Rates, price_by_row
from mapper.studies.dishes.settings import CS_MODEL
from mapper.studies.dishes.tally import Tally, joined

PERCENTILES = (5, 50, 95)
_DRAWS_AT_ONCE = 2000

# Their order fixes each one's seed, so a new one goes last.
UNKNOWNS = {
    "ownership": tr("Dish ownership"),
    "shares": tr("Model shares"),
    "shielding": tr("Shielding factor"),
    "dish_height": tr("Dish height"),
    "clutter": tr("Share below the roofs"),
    "hardware": tr("Hardware prices"),
    "labour": tr("Labour prices"),
    "travel": tr("Travel price"),
    "walls": tr("Shielding by walls, k"),
    "roof": tr("Share of dishes on roofs"),
    "level": tr("Real level at a dish"),
}


@dataclass(frozen=True)
class Estimate:
    low: float
    central: float
    high: float
    median: float
    central_percentile: float  # the share of the draws below the central value


@dataclass(frozen=True)
class Estimates:
    dishes: Estimate
    unfixable: Estimate
    cost_yen: Estimate
    households: Estimate


@dataclass(frozen=True)
class Draws:
    streams: dict[str, np.random.Generator]
    count: int

    def of(self, unknown: str, *ranges: Range) -> list[Floats]:
        """[draw, 1] for each range. They move together: a dear market is dear for every model.

        An unknown that is held has one row, which stands for every draw.
        """
        if unknown not in self.streams:
            return [np.full((1, 1), each.central) for each in ranges]
        quantile = self.streams[unknown].random((self.count, 1))
        return [triangular(each, quantile) for each in ranges]

    def totals(self, tally: Tally, rates: Rates, weight: Floats | float = 1.0) -> Bill:
        """For each draw, with the rows weighted."""
        by_row = vars(price_by_row(tally, rates, weight)).values()
        return Bill(*(np.broadcast_to(np.einsum("...r->...", each), self.count) for each in by_row))


class MonteCarlo(ABC):
    inputs: Inputs
    unknowns: tuple[str, ...]  # the keys of UNKNOWNS that bear on this count

    @abstractmethod
    def bill(self, draws: Draws) -> Bill:
        """The totals for each draw."""

    def draw(self, varying: Collection[str] = UNKNOWNS) -> Bill:
        """The totals for all the draws."""
        settings = self.inputs.uncertainty
        # Each unknown has a stream of its own, so fixing one leaves the others' draws alone.
        seeds = np.random.SeedSequence(settings.seed).spawn(len(UNKNOWNS))
        streams = {
            name: np.random.default_rng(seed)
            for name, seed in zip(UNKNOWNS, seeds, strict=True)
            if name in varying
        }
        bills = [
            self.bill(Draws(streams, min(_DRAWS_AT_ONCE, settings.draws - done)))
            for done in range(0, settings.draws, _DRAWS_AT_ONCE)
        ]
        return Bill(*map(np.concatenate, zip(*(vars(b).values() for b in bills), strict=True)))

    def estimates(self, central: Bill, varying: Collection[str] = UNKNOWNS) -> Estimates:
        """The 5 % and 95 % points, widened where need be to hold the central value."""
        drawn = self.draw(varying)

        def estimate(quantity: str) -> Estimate:
            draws = getattr(drawn, quantity)
            low, median, high = map(float, np.percentile(draws, PERCENTILES))
            middle = float(getattr(central, quantity))
            # Draws that equal it, give or take rounding, count half.
            below = np.mean(draws < middle * (1 - 1e-9)) + np.mean(draws <= middle * (1 + 1e-9))
            return Estimate(min(low, middle), middle, max(high, middle), median, 50 * float(below))

        return Estimates(*map(estimate, ("dishes", "unfixable_dishes", "cost_yen", "households")))

    def tornado(self, central: Bill) -> dict[str, Estimates]:
        """The range with one unknown varied at a time, widest in cost first."""
        ranges = {name: self.estimates(central, [name]) for name in self.unknowns}
        widths = {name: each.cost_yen.high - each.cost_yen.low for name, each in ranges.items()}
        return {
            name: ranges[name]
            for name in sorted(widths, key=lambda name: -widths[name])
            if widths[name] >= 1
        }

    def rates(self, draws: Draws) -> Rates:
        """Those of the count at risk."""
        inputs = self.inputs
        dishes, cost = inputs.dishes, inputs.cost
        labour, shared_extra = draws.of("labour", cost.labour_yen, cost.shared_extra_yen)
        hardware = draws.of("hardware", *inputs.hardware_yen.values())
        rates = replace(
            inputs.rates,
            hardware_yen=dict(zip(inputs.hardware_yen, hardware, strict=True)),
            labour_yen=labour,
            shared_extra_yen=shared_extra,
            travel_yen_per_hour=draws.of("travel", cost.travel_yen_per_hour)[0],
        )
        if not inputs.uses_terrain:
            rates = replace(
                rates, shielding_factor=draws.of("shielding", dishes.shielding_factor)[0]
            )
        if inputs.known_dishes:
            return rates
        own, shared, cs = draws.of("ownership", dishes.own_rate, dishes.shared_rate, dishes.cs_rate)
        shares = np.tile(rates.shares, (draws.count if "shares" in draws.streams else 1, 1))
        if "shares" in draws.streams:
            sold = (rates.shares > 0) & (np.array(rates.models) != CS_MODEL)
            alpha = rates.shares[sold] * inputs.uncertainty.share_concentration
            shares[:, sold] = draws.streams["shares"].dirichlet(alpha, draws.count)
        return replace(
            rates,
            own_rate=own,
            shared_dish_rate=shared / dishes.households_per_shared_dish,
            cs_rate=cs,
            shares=shares[:, None, :],
        )


class AtRiskMonteCarlo(MonteCarlo):
    """Path loss is worked out at the low, central and high dish heights, and draws blend those."""

    unknowns = tuple(UNKNOWNS)[:8]

    def __init__(self, footprint: Footprint, rain_margin: bool) -> None:
        self.inputs = inputs = footprint.inputs
        heights = inputs.dishes.height_m
        used = (heights.low, heights.central, heights.high) if inputs.uses_terrain else ()
        self._heights_m = sorted({heights.central, *used})
        spared_db = inputs.radio.receivers.rain_margin_db * (not rain_margin)
        tallies, cases = [], []
        for number, height_m in enumerate(self._heights_m):
            margins = footprint.margins(footprint.exposures(height_m)).plus(spared_db)
            for cluttered, margin_db in enumerate((margins.clear_db, margins.clutter_db)):
                if margin_db is not None:
                    tallies.append(footprint.counter.plain(margin_db).grouped())
                    cases += [(number, cluttered)] * len(tallies[-1].passing)
        self._tally = joined(tallies)
        self._row_height, self._row_cluttered = np.array(cases, int).reshape(-1, 2).T

    def bill(self, draws: Draws) -> Bill:
        inputs = self.inputs
        height_m = draws.of("dish_height", inputs.dishes.height_m)[0]
        by_height = knot_weights(height_m, self._heights_m)
        clutter = draws.of("clutter", inputs.dishes.clutter_share)[0] * inputs.uses_terrain
        weight = by_height[:, self._row_height] * np.where(
            self._row_cluttered, clutter, 1 - clutter
        )
        return draws.totals(self._tally, self.rates(draws), weight)


def knot_weights(values: Floats, knots: Sequence[float]) -> Floats:
    """[draw, knot]: linear interpolation, for values of [draw, 1]."""
    return np.column_stack([np.interp(values[:, 0], knots, each) for each in np.eye(len(knots))])


def triangular(values: Range, quantile: Floats) -> Floats:
    """The inverse distribution function of a triangle that peaks at the central value."""
    low, peak, high = values.low, values.central, values.high
    rising = low + np.sqrt(quantile * (high - low) * (peak - low))
    falling = high - np.sqrt((1 - quantile) * (high - low) * (high - peak))
    return np.where(quantile * (high - low) < peak - low, rising, falling)
