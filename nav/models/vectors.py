"""Three-vectors as tuples, which compiled code keeps in registers."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nav._compile import compiled
from nav._lanes import LANES, load, store

Vector = tuple[float, float, float]
Axes = tuple[Vector, Vector, Vector]  # a frame's unit vectors, in another frame
Array = NDArray[np.float64]
Integers = NDArray[np.int64]
Record = Any  # one element of a structured array, whose fields compiled code reads as attributes
Records = NDArray[Any]


@compiled
def vector_at(values: Array, start: int) -> Vector:
    return values[start], values[start + 1], values[start + 2]


@compiled
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@compiled
def norm(a: Vector) -> float:
    return math.sqrt(a[0] * a[0] + a[1] * a[1] + a[2] * a[2])


@compiled
def scaled(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@compiled
def unit(a: Vector) -> Vector:
    return scaled(a, 1.0 / norm(a))


@compiled
def plus(a: Vector, b: Vector, factor: float) -> Vector:
    """a + factor · b"""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@compiled
def turned_about_z(a: Vector, angle: float) -> Vector:
    cosine, sine = math.cos(angle), math.sin(angle)
    return cosine * a[0] - sine * a[1], sine * a[0] + cosine * a[1], a[2]


@compiled
def transformed(matrix: Array, a: Vector) -> Vector:
    return (
        matrix[0, 0] * a[0] + matrix[0, 1] * a[1] + matrix[0, 2] * a[2],
        matrix[1, 0] * a[0] + matrix[1, 1] * a[1] + matrix[1, 2] * a[2],
        matrix[2, 0] * a[0] + matrix[2, 1] * a[1] + matrix[2, 2] * a[2],
    )


@compiled
def padded(size: int) -> int:
    return (size + LANES - 1) // LANES * LANES


@compiled
def add_row(target: Array, i: int, source: Array, k: int, factor: float, size: int) -> None:
    """target[i] += factor · source[k], over `size` columns and their padding."""
    for j in range(0, size, LANES):
        store(target, (i, j), load(target, (i, j)) + factor * load(source, (k, j)))


@compiled
def median(values: Array, count: int) -> float:
    """The middle of the first `count` values, which it sorts, or zero if there are none."""
    for i in range(1, count):
        value = values[i]
        while i > 0 and values[i - 1] > value:
            values[i] = values[i - 1]
            i -= 1
        values[i] = value
    return float(values[count // 2]) if count else 0.0
