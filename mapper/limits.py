"""Limits on input size, set well above real use."""

MAX_RADIUS_M = 1_500_000.0
MAX_TERRAIN_CELLS = 80_000_000
MAX_LOSS_CELLS = 25_000_000
