"""Every inhabited piece of ground that a set of radars can reach, with its links to each."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from mapper.arrays import Flags, Floats, Ints
from mapper.geodesy import Bearings, Bounds, bearings
from mapper.ground.sites import Radar
from mapper.study.exposure import Exposure, Links
from mapper.study.pieces import split
from mapper.study.setup import Setup
from mapper.study.tally import Counter, Tally
from mapper.study.travel import Trips


@dataclass(frozen=True)
class Margins:
    """[model, piece], with rain margin, against the strongest radar. Infinite out of reach."""

    clear_db: Floats
    clutter_db: Floats | None  # for a dish below the roofs; None in free space

    def plus(self, by_model_db: Floats) -> "Margins":
        extra_db = by_model_db[:, None]
        clutter_db = None if self.clutter_db is None else self.clutter_db + extra_db
        return Margins(self.clear_db + extra_db, clutter_db)


class Survey:
    """The geometry and travel times, worked out once. Path loss is kept for each dish height."""

    def __init__(self, setup: Setup, radars: Sequence[Radar], reach_m: float | None = None) -> None:
        """`reach_m` widens the survey, for callers that will try other powers or frequencies."""
        self.setup, self.radars = setup, tuple(radars)
        reaches_m = [reach_m or setup.radio.reach_m(radar) for radar in radars]
        near = [
            setup.households.touching(Bounds(r.lon, r.lat, r.lon, r.lat).padded(1.05 * reach))
            for r, reach in zip(radars, reaches_m, strict=True)
        ]
        pieces = split(setup.households.take(np.logical_or.reduce(near)), radars)
        reached = np.zeros(len(pieces.parent), bool)
        self.links: list[Links] = []
        within: list[Ints] = []
        for radar, reach in zip(radars, reaches_m, strict=True):
            parts = pieces.parts
            lon, lat = pieces.centres_for(radar) if len(radars) > 1 else (parts.lon, parts.lat)
            aim = bearings(radar.lon, radar.lat, lon, lat)
            index = np.flatnonzero(aim.distance_m < reach)
            aim = Bearings(*(values[index] for values in aim))
            self.links.append(setup.radio.links(radar, lon[index], lat[index], aim))
            within.append(index)
            reached[index] = True
        self.pieces = pieces.take(reached)
        self.parts = self.pieces.parts
        renumbered = np.cumsum(reached) - 1
        self.within = [renumbered[index] for index in within]  # each radar's pieces
        self.trips = self._trips()
        self.counter = Counter(
            self.parts,
            self.trips.hours_per_job(setup.cost),
            setup.radio.receivers.names,
            setup.dishes.replacements,
        )
        self._exposures: dict[float, list[Exposure]] = {}

    def exposures(self, dish_height_m: float | None = None) -> list[Exposure]:
        """One for each radar, at the central dish height unless another is given."""
        radio = self.setup.radio
        height_m = dish_height_m or self.setup.dishes.height_m.central
        if height_m not in self._exposures:
            self._exposures[height_m] = [
                radio.expose(links, radio.path_loss(links, height_m)) for links in self.links
            ]
        return self._exposures[height_m]

    def margins(
        self, exposures: Sequence[Exposure] | None = None, only: Collection[int] | None = None
    ) -> Margins:
        """Pulsed, rotating beams do not add up: the strongest radar (among `only`) decides."""
        setup = self.setup
        clear_db = np.full((len(self.counter.models), len(self.parts.count)), np.inf)
        clutter_db = clear_db.copy() if setup.uses_terrain else None
        for number, exposure in enumerate(exposures or self.exposures()):
            if only is not None and number not in only:
                continue
            index = self.within[number]
            clear_db[:, index] = np.minimum(clear_db[:, index], exposure.margin_db)
            if clutter_db is not None:
                extra_db = self.links[number].clutter_db(setup.dishes.clutter_percent)
                clutter_db[:, index] = np.minimum(
                    clutter_db[:, index], exposure.margin_db + extra_db
                )
        return Margins(clear_db, clutter_db)

    def tally(self, margins: Margins | None = None) -> Tally:
        """By piece, with the central share of clutter."""
        margins = margins or self.margins()
        share = self.setup.dishes.clutter_share.central
        return self.counter.tally(margins.clear_db, margins.clutter_db, share)

    def terrain_missing(self) -> Flags:
        """The pieces with a path over unknown ground."""
        missing = np.zeros(len(self.parts.count), bool)
        for index, exposure in zip(self.within, self.exposures(), strict=True):
            missing[index] |= exposure.path.terrain_missing
        return missing

    def dominant_radar(self) -> Ints:
        """For each piece, the radar that leaves the weakest model the least margin."""
        least_db = np.full(len(self.parts.count), np.inf)
        dominant = np.zeros(len(least_db), int)
        for number, (index, exposure) in enumerate(zip(self.within, self.exposures(), strict=True)):
            margin_db = exposure.margin_db.min(axis=0)
            stronger = margin_db < least_db[index]
            least_db[index[stronger]], dominant[index[stronger]] = margin_db[stronger], number
        return dominant

    def _trips(self) -> Trips:
        """To the centre of each whole cell, so that splitting never changes a travel time."""
        cell, of_piece = np.unique(self.pieces.parent, return_inverse=True)
        cells = self.pieces.cells
        depots = self.setup.depots or self.radars
        trips = self.setup.router.trips(depots, cells.lon[cell], cells.lat[cell])
        return Trips(trips.one_way_hours[of_piece], trips.off_network[of_piece])
