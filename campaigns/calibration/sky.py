"""The nodes of `nav.AntennaPattern`'s grid, and smooth functions on them."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, special

import nav

Floats = NDArray[np.float64]

ROWS, COLUMNS = nav.PATTERN_SHAPE
STEP = math.pi / (ROWS - 1)
ZENITH_ANGLES, AZIMUTHS = (STEP * index.ravel() for index in np.indices(nav.PATTERN_SHAPE))
NODES_BODY = np.column_stack(
    [
        np.sin(ZENITH_ANGLES) * np.cos(AZIMUTHS),
        np.sin(ZENITH_ANGLES) * np.sin(AZIMUTHS),
        np.cos(ZENITH_ANGLES),
    ]
)
_HIGHEST_DEGREE = 18  # half a wave in 10°, the finest that a grid of 5° follows well
#: Of each harmonic. A constant is left out, since the receivers' biases take it.
DEGREES = np.array([n for n in range(1, _HIGHEST_DEGREE + 1) for _ in range(2 * n + 1)])


@functools.cache
def harmonics() -> Floats:
    """Real spherical harmonics at the nodes, one to a column, each with a mean square of 1."""
    columns = []
    for n in range(1, _HIGHEST_DEGREE + 1):
        for m in range(n + 1):
            scale = (2 if m else 1) * (2 * n + 1) * math.factorial(n - m) / math.factorial(n + m)
            by_row = math.sqrt(scale) * special.lpmv(m, n, np.cos(STEP * np.arange(ROWS)))
            waves = (np.cos, np.sin) if m else (np.cos,)
            columns += [np.repeat(by_row, COLUMNS) * wave(m * AZIMUTHS) for wave in waves]
    return np.column_stack(columns)


def zenith_angles(sights_body: Floats) -> Floats:
    return np.arctan2(np.hypot(sights_body[..., 0], sights_body[..., 1]), sights_body[..., 2])


def interpolation(sights_body: Floats) -> Any:
    """The sparse matrix that takes values at the nodes to values along (n, 3) lines of sight."""
    down = np.minimum(zenith_angles(sights_body) / STEP, ROWS - 1 - 1e-9)
    around = np.arctan2(sights_body[:, 1], sights_body[:, 0]) / STEP
    (row, lower), (column, later) = np.divmod(down, 1), np.divmod(around, 1)
    nodes = [(row + i) * COLUMNS + (column + j) % COLUMNS for i in (0, 1) for j in (0, 1)]
    weights = [a * b for a in (1 - lower, lower) for b in (1 - later, later)]
    entries = np.ravel(weights, "F"), np.ravel(nodes, "F").astype(int), 4 * np.arange(len(row) + 1)
    return sparse.csr_array(entries, shape=(len(row), ROWS * COLUMNS))
