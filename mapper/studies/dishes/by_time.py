"""Households at risk against the percentage of time, under ITU-R P.452."""

from dataclasses import dataclass

import numpy as np

from mapper.core.arrays import Floats
from mapper.core.text import Text, tr
from mapper.model import drawing
from mapper.model.notes import Notes
from mapper.model.result import Column, LineChart, Series, Table
from mapper.propagation.p452 import P452
from mapper.studies.dishes.area import chart_percents, further_gain_db
from mapper.studies.dishes.exposure import DishPaths
from mapper.studies.dishes.footprint import Footprint

_COLOURS = (drawing.VERMILION, drawing.BLUE, drawing.GREEN, drawing.ORANGE, drawing.PURPLE)
_NAME = "households_by_time"


@dataclass(frozen=True)
class ByTime:
    percents: list[float]
    models: tuple[str, ...]
    households: Floats  # [percentage, model], as `households_affected` counts them
    known_dishes: bool

    @property
    def _title(self) -> Text:
        if self.known_dishes:
            return tr("Listed dishes at risk for a share of the time, by dish model")
        return tr("Households at risk for a share of the time, by dish model")

    def table(self) -> Table:
        columns = (
            Column("time_percent", tr("Share of the time, %"), 0 if min(self.percents) >= 1 else 3),
            *(Column(model, Text(model), 0) for model in self.models),
        )
        rows = [
            [p, *map(round, row)] for p, row in zip(self.percents, self.households, strict=True)
        ]
        return Table(_NAME, self._title, columns, rows, on_page=False)

    def chart(self) -> LineChart:
        """The models that affect most, as long as their lines stand clear of the axis."""
        most = self.households.max(axis=0)
        shown = [m for m in np.argsort(-most, kind="stable") if most[m] >= 0.01 * most.max()]
        series = tuple(
            Series(
                Text(self.models[m]),
                self.percents,
                self.households[:, m].tolist(),
                colour,
                markers=True,
            )
            for m, colour in zip(shown, _COLOURS, strict=False)
        )
        x_label = tr("Share of the time, %")
        y_label = tr("Listed dishes") if self.known_dishes else tr("Households")
        return LineChart(_NAME, self._title, x_label, y_label, series, log_x=True)


def households_by_time(footprint: Footprint, notes: Notes) -> ByTime | None:
    """None if the model knows no time. Each path is traced once for all the percentages."""
    inputs, radio = footprint.inputs, footprint.inputs.radio
    if not isinstance(model := radio.propagation.model, P452):
        return None
    percents, height_m = chart_percents(model), inputs.dishes.height_m.central
    wide = footprint
    if (gain_db := further_gain_db(model)) > footprint.gain_db:
        wide = Footprint(inputs, footprint.radars, gain_db)
    losses = [model.losses_by_time(radio.paths(links, height_m), percents) for links in wide.links]
    drops_m = [radio.drop_m(links, height_m) for links in wide.links]
    households = []
    for paths in zip(*losses, strict=True):
        exposures = list(map(radio.expose, wide.links, map(DishPaths.of, paths, drops_m)))
        households.append(wide.central_tally(exposures).affected.sum(axis=0))
    if outer := round(wide.parts.count[wide.terrain_missing(exposures) & ~wide.core].sum()):
        notes.warn(
            "The chart by time reaches further than the study, where terrain is missing on the "
            "paths to {count:,} households. They are treated as unshielded, so the rarer times "
            "may be overstated.",
            count=outer,
        )
    return ByTime(percents, tuple(wide.counter.models), np.array(households), inputs.known_dishes)
