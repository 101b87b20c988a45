"""Random streams by name, so that adding a fault or a burn leaves all other noise as it was."""

import zlib

import numpy as np


def stream(seed: int, name: str, *numbers: int) -> np.random.Generator:
    return np.random.default_rng([zlib.crc32(name.encode()), len(numbers), *numbers, seed])
