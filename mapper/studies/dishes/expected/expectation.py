"""The mean number of dishes that fail, from the chance of each."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mapper.core.arrays import Floats, Ints, numbered
from mapper.core.geodesy import METRES_PER_DEGREE, earth_centred_m
from mapper.core.lanes import LANES
from mapper.model.households import Households
from mapper.model.sites import Radar
from mapper.propagation.failure import Rays, Weights, add_chances
from mapper.radio.clutter import clutter_moments_db
from mapper.radio.rooftops import CLEARED_M
from mapper.spatial.pieces import Pieces
from mapper.studies.dishes.expected.placing import spots_at, spots_in
from mapper.studies.dishes.expected.sights import Sight, sight_of
from mapper.studies.dishes.expected.spots import KINDS, Mix, Spots, mix_of
from mapper.studies.dishes.footprint import Footprint
from mapper.studies.dishes.inputs import Inputs
from mapper.studies.dishes.pricing import Bill, price
from mapper.studies.dishes.tally import Tally, row_keys, rows_of

_PLENTY = 400.0  # households at an address, so that its buildings are well sampled


@dataclass(frozen=True)
class Expectation:
    """The spots of some pieces, and what each radar sees of them.

    `replace(expectation, sights=...)` tries other radars on the same spots.
    """

    inputs: Inputs
    spots: Spots
    mix: Mix
    travel_hours: Floats  # for one job in each piece
    sights: tuple[Sight, ...]

    @classmethod
    def of(cls, footprint: Footprint) -> "Expectation":
        """It holds for any level offset up to the footprint's `gain_db`."""
        inputs = footprint.inputs
        spots, mix = spots_in(inputs, footprint.pieces)
        sights = tuple(
            sight_of(inputs, spots, links, pieces, footprint.gain_db)
            for links, pieces in zip(footprint.links, footprint.within, strict=True)
        )
        return cls(inputs, spots, mix, footprint.counter.travel_hours, sights)

    @classmethod
    def at(
        cls,
        inputs: Inputs,
        radars: Sequence[Radar],
        lon: Floats,
        lat: Floats,
        height_m: float | None = None,
        side_m: float = 0.0,
    ) -> "Expectation":
        """At each address, or with `side_m` over the buildings round it. For any level offset."""
        nothing, pieces = np.zeros(len(lon)), np.arange(len(lon))
        side_deg = nothing + side_m / METRES_PER_DEGREE * (not inputs.known_dishes)
        parts = Households(
            lon, lat, side_deg / np.cos(np.radians(lat)), side_deg, nothing + _PLENTY
        )
        parts = replace(parts, dish_height_m=nothing + (height_m or np.nan))
        whole = Pieces(parts, parts, pieces, np.zeros_like(pieces))
        spots = spots_in(inputs, whole)[0] if side_m else spots_at(inputs, parts)
        sights = tuple(
            sight_of(inputs, spots, inputs.radio.links(radar, lon, lat), pieces, np.inf)
            for radar in radars
        )
        return cls(inputs, spots, mix_of(inputs, parts), nothing, sights)

    def tally(self, rain_margin: bool = True, by_piece: bool = True) -> Tally:
        """At the central values."""
        settings = self.inputs.expected
        ks, offset_db = [settings.wall_factor.central], settings.level_offset_db.central
        return self.tallies(ks, offset_db, rain_margin, by_piece)[0]

    def damage(self) -> Bill:
        """The totals at the central values."""
        return price(self.tally(by_piece=False), self.inputs.expected_rates).sum()

    def damage_of(self, numbers: Collection[int]) -> Bill:
        """With only these radars on."""
        if len(numbers) == len(self.sights):
            return self.damage()
        return replace(self, sights=tuple(self.sights[n] for n in sorted(numbers))).damage()

    def tallies(
        self, ks: Sequence[float], offset_db: float, rain_margin: bool, by_piece: bool = False
    ) -> list[Tally]:
        """One for each wall factor, all with the same rows."""
        raised_db, (piece, stand, plain) = self._raised_db(offset_db, rain_margin), self._dishes
        # A replacement must work in the open: a fitter cannot count on a neighbour's wall.
        passing = np.zeros(len(piece), np.int64)
        for bit, model in enumerate(self._replacements):
            passing += (self._replacements_excess_db[bit] <= -raised_db[model]) << bit
        keys, row = numbered(row_keys(piece * by_piece, stand, passing))
        sums = self._sums(ks, raised_db, row, len(keys), plain)
        used = np.einsum("ijk->i", sums[..., 0]) > 0
        return [
            rows_of(keys[used], *(sums[used, :, case, each] for each in range(3)))
            for case in range(len(ks))
        ]

    def chances(self, ks: Sequence[float], offset_db: float, rain_margin: bool = True) -> Floats:
        """[wall factor, piece, kind, model]: the chance that such a dish fails."""
        shape = self.mix.counts.shape
        row = np.arange(shape[0] * KINDS).reshape(shape)
        sums = self.chance_sums(ks, offset_db, rain_margin, row, np.ones(shape))
        return sums.reshape(len(ks), *shape, sums.shape[-1])

    def chance_sums(
        self, ks: Sequence[float], offset_db: float, rain_margin: bool, row: Ints, weight: Floats
    ) -> Floats:
        """[wall factor, row, model]: their sums, by a `row` and `weight` of [piece, kind]."""
        spot, raised_db = self._reached, self._raised_db(offset_db, rain_margin)
        at = self.spots.piece[spot], self.spots.kind[spot]
        plain = self.spots.share[spot] * weight[at]
        sums = self._sums(ks, raised_db, row[at], int(row.max(initial=-1)) + 1, plain)
        return np.moveaxis(sums[..., 0], -1, 0)

    def _raised_db(self, offset_db: float, rain_margin: bool) -> Floats:
        return offset_db - self.inputs.radio.receivers.rain_margin_db * (not rain_margin)

    def _sums(
        self, ks: Sequence[float], raised_db: Floats, row: Ints, rows: int, plain: Floats
    ) -> Floats:
        cases = len(ks)
        if cases > LANES:  # whole lanes are quicker than fewer cases
            ks = [*ks, *ks[: -cases % LANES]]
        out = np.zeros((rows, len(raised_db), 3, len(ks)))
        if len(row):
            weights = Weights(row, plain, self._dishes[0], self.mix.by_model, self.travel_hours)
            scratch = np.empty((2, len(ks)))
            add_chances(
                self._rays, self._clear(tuple(ks)), raised_db, weights, scratch, out.ravel()
            )
        return out[..., :cases].swapaxes(2, 3)

    def _clear(self, ks: tuple[float, ...]) -> Floats:
        if ks not in self._clear_by_ks:
            open_share, walls = self.spots.open_share[self._by_ray("spot")], self._by_ray("walls")
            clear = np.empty((len(walls), len(ks)), np.float32)
            for case, k in enumerate(ks):  # one at a time, since there may be millions of rays
                clear[:, case] = open_share * np.exp(-k * walls)
            self._clear_by_ks[ks] = clear  # only now, as another thread may be looking
        return self._clear_by_ks[ks]

    @cached_property
    def _clear_by_ks(self) -> dict[tuple[float, ...], Floats]:
        return {}

    @cached_property
    def _reached(self) -> Ints:
        """The spots that have a ray."""
        reached = np.zeros(len(self.spots.piece), bool)
        for sight in self.sights:
            reached[sight.spot] = True
        return np.flatnonzero(reached)

    @cached_property
    def _dishes(self) -> tuple[Ints, Ints, Floats]:
        """For each spot reached: its piece, where its dishes stand, and its households."""
        spot = self._reached
        piece, kind = self.spots.piece[spot], self.spots.kind[spot]
        stand = self.mix.stands[piece, kind]
        return piece, stand, self.spots.share[spot] * self.mix.counts[piece, kind]

    @cached_property
    def _masts(self) -> Ints:
        """For each ray, the first radar that stands as good as at the same place as its own."""
        radars = [sight.links.radar for sight in self.sights]
        at_m = earth_centred_m([r.lon for r in radars], [r.lat for r in radars])
        first = (np.linalg.norm(at_m[:, None] - at_m, axis=-1) < CLEARED_M).argmax(axis=1)
        return np.repeat(first, [len(sight.spot) for sight in self.sights])

    @cached_property
    def _order(self) -> Ints | slice:
        if len(self.sights) == 1:
            return slice(None)
        return np.lexsort((self._masts, np.concatenate([sight.spot for sight in self.sights])))

    def _by_ray(self, field: str) -> np.ndarray:
        return np.concatenate([getattr(sight, field) for sight in self.sights])[self._order]

    @cached_property
    def _rays(self) -> Rays:
        every = [sight.links for sight in self.sights]
        firsts = np.cumsum([0, *(len(links.lon) for links in every)])
        link = np.concatenate(
            [s.link + first for s, first in zip(self.sights, firsts, strict=False)]
        )
        spot = self._by_ray("spot")
        return Rays(
            np.r_[np.searchsorted(spot, self._reached), len(spot)],
            self._masts[self._order],
            link[self._order],
            self._by_ray("pfd_dbw_m2"),
            self._by_ray("building_db"),
            np.hstack([links.allowed_pfd_dbw_m2 for links in every]).T.copy(),
            np.vstack(
                [clutter_moments_db(e.radar.frequency_mhz, e.bearings.distance_m) for e in every]
            ),
        )

    @cached_property
    def _replacements(self) -> list[int]:
        return [self.inputs.radio.receivers.names.index(n) for n in self.inputs.dishes.replacements]

    @cached_property
    def _replacements_excess_db(self) -> Floats:
        """[replacement, spot reached], from the strongest radar."""
        if not len(self._reached):
            return np.zeros((len(self._replacements), 0))
        rays = self._rays
        excess_db = rays.pfd_dbw_m2 - rays.allowed_dbw_m2.T[self._replacements].take(rays.link, 1)
        if len(self.sights) == 1:
            return excess_db
        return np.maximum.reduceat(excess_db, rays.starts[:-1], axis=1)
