"""The receiver's own fix: least squares on its pseudoranges and Doppler, with no corrections."""

import numpy as np

from campaigns.record.arrays import Floats

_FEWEST_SATELLITES = 4


def solve_offsets(direction_ecef: Floats, residuals: Floats, weights: Floats) -> Floats:
    """The (n, 6) step to the solution, from a state within metres of it. NaN where there is none.

    `residuals` are (n, s, 2): measured minus modelled range and range rate. A weight of zero
    marks an empty channel.
    """
    design = np.concatenate([-direction_ecef, np.ones((*weights.shape, 1))], axis=-1)
    weighted = (design * weights[..., None]).mT
    solvable = np.count_nonzero(weights, axis=1) >= _FEWEST_SATELLITES
    offsets = np.full((len(weights), 6), np.nan)
    solution = np.linalg.solve((weighted @ design)[solvable], (weighted @ residuals)[solvable])
    offsets[solvable] = solution[:, :3].mT.reshape(-1, 6)
    return offsets
