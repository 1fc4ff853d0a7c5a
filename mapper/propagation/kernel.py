"""Compiled sampling of the terrain along lines from a site."""

import math
from typing import Any

import numpy as np

from mapper.core.arrays import Floats, Ints
from mapper.core.compiled import in_place, inlined

_KNOT_SAMPLES = 16  # between these, pixel positions run in a straight line


@inlined
def _pixel(lattice: Floats, grid: int, east: float, north: float) -> tuple[float, float]:
    """The column and row of a point given in lattice steps from the site."""
    half = lattice.shape[1] // 2
    i, j = int(north + half), int(east + half)
    v, u = north + half - i, east + half - j
    a, b, c, d = (1 - v) * (1 - u), (1 - v) * u, v * (1 - u), v * u
    column = a * lattice[grid, i, j, 0] + b * lattice[grid, i, j + 1, 0]
    column += c * lattice[grid, i + 1, j, 0] + d * lattice[grid, i + 1, j + 1, 0]
    row = a * lattice[grid, i, j, 1] + b * lattice[grid, i, j + 1, 1]
    row += c * lattice[grid, i + 1, j, 1] + d * lattice[grid, i + 1, j + 1, 1]
    return column, row


@inlined
def _height_anywhere(
    heights: Floats, start: int, rows: int, columns: int, x: float, y: float
) -> float:
    """Bilinear sampling that also works at a grid's rim and beside a hole."""
    if not (-0.5 <= x <= columns - 0.5 and -0.5 <= y <= rows - 0.5):
        return math.nan
    x, y = min(max(x, 0.0), columns - 1.0), min(max(y, 0.0), rows - 1.0)
    if math.isnan(heights[start + int(y + 0.5) * columns + int(x + 0.5)]):
        return math.nan
    total = weights = 0.0
    for row in range(int(y), min(int(y) + 2, rows)):
        for column in range(int(x), min(int(x) + 2, columns)):
            height = heights[start + row * columns + column]
            if not math.isnan(height):
                weight = (1 - abs(y - row)) * (1 - abs(x - column))
                total += weight * height
                weights += weight
    return total / weights


@inlined
def _height_inside(
    heights: Floats, start: int, rows: int, columns: int, x: float, y: float
) -> float:
    """Plain bilinear sampling, which gives NaN at the rim and beside a hole."""
    if not (0 <= x < columns - 1 and 0 <= y < rows - 1):
        return math.nan
    column, row = int(x), int(y)
    # Unsigned, which spares each read numba's test for a negative index.
    at = np.uint64(start + row * columns + column)
    below, right = at + np.uint64(columns), np.uint64(1)
    upper = heights[at] + (heights[at + right] - heights[at]) * (x - column)
    lower = heights[below] + (heights[below + right] - heights[below]) * (x - column)
    return upper + (lower - upper) * (y - row)


@in_place
def height_at(heights: Floats, layout: Ints, lattice: Floats, east: float, north: float) -> float:
    """From the finest grid that has one."""
    for grid in range(len(layout)):
        x, y = _pixel(lattice, grid, east, north)
        start, rows, columns = layout[grid, 0], layout[grid, 1], layout[grid, 2]
        height = _height_inside(heights, start, rows, columns, x, y)
        if math.isnan(height):
            height = _height_anywhere(heights, start, rows, columns, x, y)
        if not math.isnan(height):
            break
    return height


@inlined
def heading(azimuth_deg: float, lattice_step_m: float) -> tuple[float, float]:
    """Lattice steps east and north for each metre along an azimuth."""
    angle = math.radians(azimuth_deg)
    return math.sin(angle) / lattice_step_m, math.cos(angle) / lattice_step_m


@in_place
def sample_line(terrain: Any, azimuth_deg: float, step_m: float, out: Floats) -> int:
    """Fill `out` with heights from the site outwards, and return how many precede the first gap."""
    heights, layout, lattice, lattice_step_m = terrain
    east, north = heading(azimuth_deg, lattice_step_m / step_m)
    start, rows, columns = layout[0, 0], layout[0, 1], layout[0, 2]
    count = known = len(out)
    x1, y1 = _pixel(lattice, 0, 0.0, 0.0)
    for knot in range(0, count, _KNOT_SAMPLES):
        span = min(_KNOT_SAMPLES, count - knot)
        x0, y0 = x1, y1
        x1, y1 = _pixel(lattice, 0, east * (knot + span), north * (knot + span))
        dx, dy = (x1 - x0) / span, (y1 - y0) / span
        for i in range(span):
            height = _height_inside(heights, start, rows, columns, x0 + dx * i, y0 + dy * i)
            out[np.uint64(knot + i)] = height
    # A second pass for the rare cases keeps the first free of calls.
    for i in range(count):
        if math.isnan(out[i]):
            out[i] = height_at(heights, layout, lattice, east * i, north * i)
            if math.isnan(out[i]):
                known = min(known, i)
    return known


@in_place
def sample_lines(
    terrain: Any,
    azimuth_deg: Floats,
    step_m: Floats,
    first: Ints,
    x_m: Floats,
    out: Floats,
    known: Ints,
) -> None:
    """Line n fills first[n] to first[n + 1] of `x_m` and `out`. Its first gap is at known[n]."""
    for line in range(len(azimuth_deg)):
        start, end = first[line], first[line + 1]
        known[line] = start + sample_line(terrain, azimuth_deg[line], step_m[line], out[start:end])
        along_m, step = x_m[start:end], step_m[line]
        for i in range(len(along_m)):
            along_m[i] = i * step


@in_place
def sample_points(
    terrain: Any, azimuth_deg: Floats, starts: Ints, distance_m: Floats, out: Floats
) -> None:
    """Line n has the points starts[n] to starts[n + 1]."""
    heights, layout, lattice, lattice_step_m = terrain
    for line in range(len(azimuth_deg)):
        east, north = heading(azimuth_deg[line], lattice_step_m)
        for point in range(starts[line], starts[line + 1]):
            length = distance_m[point]
            out[point] = height_at(heights, layout, lattice, east * length, north * length)
