"""Array types, and the few operations on stacks of vectors that the testbed shares."""

import dataclasses
from collections.abc import Sequence
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from campaigns.formats.gps_time import SECOND_NS as SECOND_NS

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Booleans = NDArray[np.bool_]
_Record = TypeVar("_Record")

DAY_NS = 86400 * SECOND_NS
CONSTANT = {"constant": True}  # marks a field that is the same in each of the records `joined`


def nanoseconds(seconds: float) -> int:
    return round(seconds * SECOND_NS)


def dot(first: Floats, second: Floats) -> Floats:
    return cast(Floats, np.einsum("...i,...i->...", first, second))


def norm(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Floats) -> Floats:
    return vectors / norm(vectors)[..., None]


def cross(first: Floats, second: Floats) -> Floats:
    """As `np.cross`, which takes several times as long on small stacks."""
    ahead, behind = [1, 2, 0], [2, 0, 1]
    return first[..., ahead] * second[..., behind] - first[..., behind] * second[..., ahead]


def rotate(matrices: Floats, vectors: Floats) -> Floats:
    return cast(Floats, np.einsum("...ij,...j->...i", matrices, vectors))


def joined(parts: Sequence[_Record]) -> _Record:
    """Consecutive records as one: their arrays and tuples, end to end."""
    first: Any = parts[0]
    columns: Sequence[Any] = parts
    if isinstance(first, np.ndarray):
        return cast(_Record, np.concatenate(columns))
    if isinstance(first, tuple):
        return cast(_Record, tuple(item for part in columns for item in part))
    if isinstance(first, dict):
        return cast(_Record, {key: joined([part[key] for part in columns]) for key in first})
    names = [item.name for item in dataclasses.fields(first) if item.metadata != CONSTANT]
    changes = {name: joined([getattr(part, name) for part in parts]) for name in names}
    return cast(_Record, dataclasses.replace(first, **changes))
