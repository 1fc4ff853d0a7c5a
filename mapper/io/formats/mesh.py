"""JIS X 0410 mesh codes: 8 digits for 1 km, 9 for 500 m, 10 for 250 m, 11 for 125 m."""

from typing import NamedTuple

import shapely

from mapper.core.arrays import Flags, Floats, Ints

KM_WIDTH_DEG = 1 / 80
KM_HEIGHT_DEG = 1 / 120
MESH_DIGITS = (8, 9, 10, 11)


class MeshCells(NamedTuple):
    lon: Floats  # of the centre
    lat: Floats
    width_deg: float
    height_deg: float
    valid: Flags


def mesh_cells(codes: Ints, digits: int) -> MeshCells:
    """The cells of codes that all have the same number of digits."""
    km = codes // 10 ** (digits - 8)
    second_row, second_column = km // 1000 % 10, km // 100 % 10
    row = (km // 10**6 * 80 + second_row * 10 + km // 10 % 10).astype(float)
    column = (km // 10**4 % 100 * 80 + second_column * 10 + km % 10).astype(float)
    valid = (second_row < 8) & (second_column < 8) & (km >= 10**7) & (km < 10**8)
    size = 1.0
    for place in range(digits - 9, -1, -1):
        quarter = codes // 10**place % 10 - 1  # south-west, south-east, north-west, north-east
        valid &= (quarter >= 0) & (quarter < 4)
        size /= 2
        row += quarter // 2 * size
        column += quarter % 2 * size
    return MeshCells(
        100 + (column + size / 2) * KM_WIDTH_DEG,
        (row + size / 2) * KM_HEIGHT_DEG,
        size * KM_WIDTH_DEG,
        size * KM_HEIGHT_DEG,
        valid,
    )


def first_level_square(code: int) -> shapely.Polygon:
    """The square of about 80 km that a 4-digit code names."""
    west, south = 100 + code % 100, code // 100 / 1.5
    return shapely.box(west, south, west + 1, (code // 100 + 1) / 1.5)
