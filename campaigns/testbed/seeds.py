"""Random streams by name, so that adding a fault or a burn leaves all other noise as it was."""

import zlib

import numpy as np

import nav


def stream(seed: int, name: str, *numbers: int) -> np.random.Generator:
    return np.random.default_rng([zlib.crc32(name.encode()), len(numbers), *numbers, seed])


def stream_of(
    which: nav.Signal | nav.System, seed: int, name: str, *numbers: int
) -> np.random.Generator:
    """One signal's or system's own. GPS L1 has the plain name, on which stored scenarios rest."""
    return stream(seed, f"{name} {which.name}" if which else name, *numbers)
