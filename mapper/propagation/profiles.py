"""Cuts a set of paths into batches of terrain profiles, and works through them on all cores."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mapper.core.arrays import Floats, Ints
from mapper.core.text import tr
from mapper.core.threads import run_threaded
from mapper.model.terrain import LocalTerrain
from mapper.propagation.base import Paths
from mapper.propagation.radials import onto_radials
from mapper.radio.link_budget import NEAREST_M

# Small enough for the processor's cache, and large enough that Python's part is slight.
_SAMPLES_PER_BATCH = 250_000
_SAMPLES_PER_RECEIVER = 8  # what a receiver weighs in a batch
_SORTING_RADIALS = 4096
_NEAR_STEPS = 10


class Profiles(NamedTuple):
    """Lines of samples from one transmitter, laid end to end, and the receivers on each line."""

    tx_m: float  # above sea level
    shared: bool  # otherwise no line has more than one receiver
    azimuth_deg: Floats  # by line
    step_m: Floats
    first: Ints  # where each line's samples begin, and last where they all end
    starts: Ints  # the same for its receivers, which come nearest first
    x_m: Floats  # by sample
    ground_m: Floats
    top_m: Floats  # the ground with any cover on it
    length_m: Floats  # by receiver
    foot_m: Floats  # the ground under it
    last: Ints  # the last sample between the two ends

    def sampled(self, field: LocalTerrain) -> Floats:
        """Another grid's values at the same samples."""
        return _sample(field, self.azimuth_deg, self.step_m, self.first)[1]


class _Lines(NamedTuple):
    shared: bool
    azimuth_deg: Floats
    step_m: Floats
    samples: Ints
    starts: Ints
    receivers: Ints  # their places among the paths


def over_profiles(paths: Paths, step_m: float, work: Callable[[Profiles, Ints], None]) -> None:
    """Call `work` with each batch and its places among the paths. Those over a gap are left out."""
    terrain, site = paths.required_terrain, paths.site
    tx_m = float(terrain.antenna_asl_m(site))
    azimuth_deg = np.asarray(paths.azimuth_deg, float)
    distance_m = np.maximum(np.asarray(paths.distance_m, float), NEAREST_M)
    local = terrain.around(site.lon, site.lat, float(distance_m.max(initial=0)))
    # Near the site a radial has too few samples to stand for a path, and sharing saves little.
    shared = (distance_m > _NEAR_STEPS * step_m) & (paths.sideways_m > 0)
    batches: list[_Lines] = []
    if len(far := np.flatnonzero(shared)):
        batches += _batches(_radials(far, azimuth_deg, distance_m, step_m, paths.sideways_m))
    if len(near := np.flatnonzero(~shared)):
        batches += _batches(_own_lines(near, azimuth_deg, distance_m, step_m))

    def sample_and_work(lines: _Lines) -> None:
        profiles, receivers = _profiles(local, tx_m, lines, distance_m)
        if len(receivers):
            work(profiles, receivers)

    run_threaded(sample_and_work, batches, tr("Terrain"))


def _own_lines(receivers: Ints, azimuth_deg: Floats, distance_m: Floats, step_m: float) -> _Lines:
    # Neighbouring paths read the same terrain, so in this order it stays in the processor's cache.
    if distance_m[receivers].max() > 2 * _NEAR_STEPS * step_m:
        receivers = receivers[onto_radials(azimuth_deg[receivers], _SORTING_RADIALS).order]
    length_m = distance_m[receivers]
    steps = np.maximum(np.ceil(length_m / step_m).astype(np.int64), 2)
    starts = np.arange(len(receivers) + 1, dtype=np.int64)
    return _Lines(False, azimuth_deg[receivers], length_m / steps, steps + 1, starts, receivers)


def _radials(
    receivers: Ints, azimuth_deg: Floats, distance_m: Floats, step_m: float, sideways_m: float
) -> _Lines:
    length_m = distance_m[receivers]
    count = max(int(np.pi * length_m.max() / sideways_m) + 1, 360)
    radials = onto_radials(azimuth_deg[receivers], count)
    longest_m = np.maximum.reduceat(length_m[radials.order], radials.starts[:-1])
    samples = (longest_m / step_m).astype(np.int64) + 1
    steps_m = np.full(len(samples), step_m)
    return _Lines(
        True, radials.azimuth_deg, steps_m, samples, radials.starts, receivers[radials.order]
    )


def _batches(lines: _Lines) -> Iterator[_Lines]:
    weight = lines.samples + _SAMPLES_PER_RECEIVER * np.diff(lines.starts)
    batch = np.cumsum(weight) // _SAMPLES_PER_BATCH
    for begin, end in pairwise([0, *(np.flatnonzero(np.diff(batch)) + 1), len(batch)]):
        starts = lines.starts[begin : end + 1]
        yield _Lines(
            lines.shared,
            lines.azimuth_deg[begin:end],
            lines.step_m[begin:end],
            lines.samples[begin:end],
            starts - starts[0],
            lines.receivers[starts[0] : starts[-1]],
        )


def _profiles(
    local: LocalTerrain, tx_m: float, lines: _Lines, distance_m: Floats
) -> tuple[Profiles, Ints]:
    from mapper.propagation.kernel import sample_points  # late, as free space needs no numba

    first, receivers = _running(lines.samples), lines.receivers
    length_m = distance_m[receivers]
    x_m, ground_m, known = _sample(local, lines.azimuth_deg, lines.step_m, first)
    if lines.shared:
        line = np.repeat(np.arange(len(known)), np.diff(lines.starts))
        order = np.argsort(line * (length_m.max() + 1) + length_m)
        receivers, length_m = receivers[order], length_m[order]
        last = first[line] + (length_m / lines.step_m[0] - 0.5).astype(np.int64)
        foot_m: Floats = np.empty(len(length_m))
        sample_points(local, lines.azimuth_deg, lines.starts, length_m, foot_m)
        known = known[line]
    else:
        last, foot_m = first[1:] - 2, ground_m[first[1:] - 1]
    whole = (last < known) & ~np.isnan(foot_m)
    by_line = lines.azimuth_deg, lines.step_m, first, _running(whole)[lines.starts]
    by_receiver = length_m[whole], foot_m[whole], last[whole]
    profiles = Profiles(tx_m, lines.shared, *by_line, x_m, ground_m, ground_m, *by_receiver)
    return profiles, receivers[whole]


def _sample(
    field: LocalTerrain, azimuth_deg: Floats, step_m: Floats, first: Ints
) -> tuple[Floats, Floats, Ints]:
    from mapper.propagation.kernel import sample_lines

    x_m, values, known = np.empty(first[-1]), np.empty(first[-1]), np.empty_like(first[1:])
    sample_lines(field, azimuth_deg, step_m, first, x_m, values, known)
    return x_m, values, known


def _running(counts: Ints) -> Ints:
    totals = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=totals[1:])
    return totals
