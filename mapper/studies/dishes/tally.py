"""From margins to affected households, grouped by the replacements that would work."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_array

from mapper.core.arrays import Floats, Ints, numbered
from mapper.model.households import Households
from mapper.spatial.allocation import Allocation


@dataclass(frozen=True)
class Tally:
    """Affected households before ownership, shares and shielding, so prices can still change.

    A row is a piece of a cell, or a sum of pieces that share a zone, `stand` and `passing`.
    """

    zone: Ints
    stand: Ints  # where its dishes stand: a `Stand`
    passing: Ints  # bit i is set where replacement i keeps its picture
    affected: Floats  # [row, model]: households where a dish of that model would fail
    counted: Floats  # the same, or for a list of known dishes those of that very model
    travel_hours: Floats  # [row, model]: `counted` times the crew's travel for one job

    def grouped(self) -> "Tally":
        """Sum the rows by `stand` and `passing`, over all zones."""
        rows = np.arange(len(self.passing))
        return self._summed(rows, np.ones(len(rows)), np.zeros_like(rows))

    def by_zone(self, allocation: Allocation) -> "Tally":
        """Regroup a tally whose zones are pieces."""
        shares = allocation.shares[self.zone].tocoo()
        return self._summed(shares.row, shares.data, shares.col)

    def _summed(self, rows: Ints, weight: Floats, zone: Ints) -> "Tally":
        used = np.einsum("ij->i", self.affected)[rows] * weight > 0
        rows, weight = rows[used], weight[used]
        keys, into = numbered(row_keys(zone[used], self.stand[rows], self.passing[rows]))
        sums = coo_array((weight, (into, rows)), (len(keys), len(self.passing))).tocsr()
        return rows_of(keys, sums @ self.affected, sums @ self.counted, sums @ self.travel_hours)

    def weighted(self, rows: Ints | slice, weight: Floats | float) -> "Tally":
        """The given rows, each scaled by its weight."""
        scale = np.asarray(weight)[..., None]
        return replace(
            self,
            zone=self.zone[rows],
            stand=self.stand[rows],
            passing=self.passing[rows],
            affected=self.affected[rows] * scale,
            counted=self.counted[rows] * scale,
            travel_hours=self.travel_hours[rows] * scale,
        )


def row_keys(zone: Ints, stand: Ints, passing: Ints) -> Ints:
    """One number for each row, in the order of zones."""
    return zone.astype(np.int64) << 32 | stand << 16 | passing


def rows_of(keys: Ints, affected: Floats, counted: Floats, travel_hours: Floats) -> Tally:
    return Tally(keys >> 32, keys >> 16 & 0xFF, keys & 0xFFFF, affected, counted, travel_hours)


def joined(tallies: Sequence[Tally]) -> Tally:
    return Tally(*map(np.concatenate, zip(*(vars(each).values() for each in tallies), strict=True)))


@dataclass(frozen=True)
class Counter:
    """Turns the margins at a set of pieces into a Tally whose zones are the pieces themselves."""

    parts: Households
    travel_hours: Floats  # for one job in each piece
    models: tuple[str, ...]
    replacements: tuple[str, ...]

    def tally(self, margin_db: Floats, clutter_margin_db: Floats | None, share: float) -> Tally:
        """`share` of the dishes have the margins with clutter, and the rest those without."""
        if clutter_margin_db is None or share == 0:
            return self.plain(margin_db)
        everything = slice(None)
        return joined(
            [
                self.plain(margin_db).weighted(everything, 1 - share),
                self.plain(clutter_margin_db).weighted(everything, share),
            ]
        )

    def plain(self, margin_db: Floats) -> Tally:
        piece = np.flatnonzero((margin_db < 0).any(axis=0))
        fails = margin_db[:, piece] < 0
        passing = np.zeros(len(piece), np.int64)
        for bit, name in enumerate(self.replacements):
            passing |= (~fails[self.models.index(name)]).astype(np.int64) << bit
        counted = affected = fails.T * self.parts.count[piece, None]
        if self.parts.dish_model is not None:
            counted = affected * (self.parts.dish_model[piece, None] == np.array(self.models))
        hours = counted * self.travel_hours[piece, None]
        return Tally(piece, np.zeros_like(piece), passing, affected, counted, hours)
