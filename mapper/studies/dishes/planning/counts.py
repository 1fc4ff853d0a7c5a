"""The two counts behind one face, so that a planning command works alike for either."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from mapper.core.arrays import Floats
from mapper.core.errors import InputError
from mapper.core.text import Text, tr
from mapper.model.sites import Radar
from mapper.studies.dishes.expected.expectation import Expectation
from mapper.studies.dishes.expected.sights import Sight, sight_of
from mapper.studies.dishes.expected.spots import HEIGHTS_M
from mapper.studies.dishes.expected.uncertainty import ExpectedMonteCarlo
from mapper.studies.dishes.exposure import Exposure, Links
from mapper.studies.dishes.footprint import Footprint
from mapper.studies.dishes.inputs import Inputs
from mapper.studies.dishes.pricing import Bill, Rates, price_by_row
from mapper.studies.dishes.tally import Tally
from mapper.studies.dishes.uncertainty import AtRiskMonteCarlo, Estimate

# The expected count moves a path sideways onto a shared radial, where a ridge may be lower.
_SIDEWAYS_ALLOWANCE_M = 30.0


class Count(ABC):
    """A footprint under one count. A view is what it needs of one radar's paths."""

    name: ClassVar[str]
    label: ClassVar[Text]

    def __init__(self, footprint: Footprint) -> None:
        self.footprint, self.inputs = footprint, footprint.inputs

    @staticmethod
    @abstractmethod
    def highest_dish_m(inputs: Inputs) -> float:
        """A cell that is in shadow at this height holds no dish that fails."""

    @property
    @abstractmethod
    def rates(self) -> Rates: ...

    @abstractmethod
    def views(self) -> list[Any]:
        """Those of the footprint's radars."""

    @abstractmethod
    def view(self, number: int, links: Links) -> Any:
        """That of another radar in the place of one of them."""

    @abstractmethod
    def weakened(self, view: Any, links: Links, loss_db: Floats) -> Any:
        """The same paths with other links, and a further loss on each."""

    @abstractmethod
    def tally(self, views: Mapping[int, Any]) -> Tally:
        """By piece, with only the radars of these numbers on."""

    @classmethod
    @abstractmethod
    def cost_range(cls, inputs: Inputs, radars: Sequence[Radar]) -> Estimate:
        """As `run` gives it."""

    def by_piece(self, views: Mapping[int, Any]) -> Bill:
        pieces = len(self.footprint.parts.count)
        if not views:
            return Bill(*np.zeros((len(fields(Bill)), pieces)))
        tally = self.tally(views)
        return price_by_row(tally, self.rates).by_zone(tally.zone, pieces)


class AtRisk(Count):
    name, label = "at-risk", tr("At risk")

    @staticmethod
    def highest_dish_m(inputs: Inputs) -> float:
        return inputs.dishes.height_m.central

    @property
    def rates(self) -> Rates:
        return self.inputs.rates

    def views(self) -> list[Exposure]:
        return self.footprint.exposures()

    def view(self, number: int, links: Links) -> Exposure:
        radio = self.inputs.radio
        return radio.expose(links, radio.path_loss(links, self.inputs.dishes.height_m.central))

    def weakened(self, view: Exposure, links: Links, loss_db: Floats) -> Exposure:
        pfd = view.pfd_dbw_m2 - loss_db
        return replace(view, links=links, pfd_dbw_m2=pfd, margin_db=links.allowed_pfd_dbw_m2 - pfd)

    def tally(self, views: Mapping[int, Exposure]) -> Tally:
        numbers = range(len(self.footprint.radars))
        return self.footprint.central_tally([views.get(number) for number in numbers])

    @classmethod
    def cost_range(cls, inputs: Inputs, radars: Sequence[Radar]) -> Estimate:
        footprint = Footprint(inputs, radars)
        return AtRiskMonteCarlo(footprint, rain_margin=True).estimates(footprint.damage()).cost_yen


class Expected(Count):
    name, label = "expected", tr("Expected to fail")

    @staticmethod
    def highest_dish_m(inputs: Inputs) -> float:
        if inputs.buildings is not None or inputs.households.dish_height_m is not None:
            return np.inf
        return float(HEIGHTS_M.max()) + _SIDEWAYS_ALLOWANCE_M

    @cached_property
    def _expectation(self) -> Expectation:
        return Expectation.of(self.footprint)

    @property
    def rates(self) -> Rates:
        return self.inputs.expected_rates

    def views(self) -> list[Sight]:
        return list(self._expectation.sights)

    def view(self, number: int, links: Links) -> Sight:
        footprint, spots = self.footprint, self._expectation.spots
        return sight_of(self.inputs, spots, links, footprint.within[number], footprint.gain_db)

    def weakened(self, view: Sight, links: Links, loss_db: Floats) -> Sight:
        return replace(view, links=links, pfd_dbw_m2=view.pfd_dbw_m2 - loss_db[view.link])

    def tally(self, views: Mapping[int, Sight]) -> Tally:
        return replace(self._expectation, sights=tuple(views.values())).tally()

    @classmethod
    def cost_range(cls, inputs: Inputs, radars: Sequence[Radar]) -> Estimate:
        wide = Expectation.of(Footprint(inputs, radars, inputs.expected.level_offset_db.high))
        return ExpectedMonteCarlo(wide, rain_margin=True).estimates(wide.damage()).cost_yen


def count_named(name: str) -> type[Count]:
    for count in (AtRisk, Expected):
        if count.name == name:
            return count
    raise InputError("--count {count}: give expected or at-risk.", count=name)


def other_than(count: type[Count]) -> type[Count]:
    return Expected if count is AtRisk else AtRisk
