"""Choosing impulses, on the linear model."""

import numpy as np

from campaigns.record.arrays import Floats, norm, unit
from campaigns.testbed.guidance import hill

_ROUNDS = 30
_LATE_COST = 1.1
_ESCAPE_DIRECTIONS = unit(np.mgrid[-2:3, -2:3, -2:3].reshape(3, -1).T[np.arange(125) != 62] * 1.0)


def least_fuel(effects: Floats, miss: Floats, slack: Floats, largest: float) -> Floats:
    """(k, 3) impulses of bounded size whose (k, 6, 3) effects make up a miss.

    Minimises Σ|Δv| + ½ Σ residual² / slack, by reweighted least squares. Later impulses cost a
    little more, or a plan that is renewed before its end could put them off for ever. The last
    rounds make small impulses dear, which gathers them into a few.
    """
    costs = np.linspace(1.0, _LATE_COST, len(effects))
    weights = np.full(len(effects), largest)
    grams = (effects @ effects.mT).reshape(len(effects), 36)
    stacked, softening = effects.mT.reshape(-1, 6), np.diag(slack)
    for round_number in range(_ROUNDS):
        multiplier = np.linalg.solve((weights @ grams).reshape(6, 6) + softening, miss)
        primers = (stacked @ multiplier).reshape(-1, 3)
        strengths = np.maximum(norm(primers), 1e-12)
        sizes = np.minimum(weights * strengths, largest)
        weights = sizes / costs
        if round_number >= _ROUNDS // 2:
            weights *= np.sqrt(sizes / max(sizes.max(), 1e-12))
        weights = np.minimum(weights, largest / strengths)
    return np.asarray(primers * (sizes / strengths)[:, None])


def escape_direction(relative_hill: Floats, motion: float, delta_v: float) -> Floats:
    """The direction of the impulse that best keeps the distance growing, over three orbits."""
    orbits = np.linspace(0.0, 3.0, 181)
    matrices = hill.transition(motion, orbits * 2 * np.pi / motion)[:, :3]
    paths = (matrices @ relative_hill)[..., None] + delta_v * matrices[
        ..., 3:
    ] @ _ESCAPE_DIRECTIONS.T
    distances = np.linalg.norm(paths, axis=1)
    scores = (distances / (1 + orbits[:, None])).min(axis=0) + 0.01 * distances[-1]
    return np.asarray(_ESCAPE_DIRECTIONS[scores.argmax()])
