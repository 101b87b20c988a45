"""Spherical-harmonic gravity by Cunningham's recursion, normalised, and third bodies."""

import functools
import math
from dataclasses import dataclass
from importlib import resources

import numpy as np

from nav._compile import compiled
from nav._lanes import LANES, load, spread, store
from nav.models import earth
from nav.models.vectors import Array, Vector, dot, norm, plus, scaled

GM_SUN = 1.32712440041e20
GM_MOON = 4.902800066e12

# A table holds eight numbers by order and degree: the recursion's two factors, then the weights of
# the harmonics V and W in each component of the acceleration.
_UP_ONE, _UP_TWO, _X_V, _X_W, _Y_V, _Y_W, _Z_V, _Z_W = range(8)


@dataclass(frozen=True, eq=False)
class GravityField:
    """Fully normalised coefficients, indexed by degree and then order."""

    gm: float
    radius: float
    cosine: Array
    sine: Array

    def __post_init__(self) -> None:
        shape = np.shape(self.cosine)
        if len(shape) != 2 or shape[0] != shape[1] or shape != np.shape(self.sine):
            raise ValueError("cosine and sine must be square arrays of one size")
        finite = np.isfinite(self.cosine).all() and np.isfinite(self.sine).all()
        if not (finite and 0 < self.gm < math.inf and 0 < self.radius < math.inf):
            raise ValueError("a gravity field must be finite, with a positive GM and radius")


@functools.cache
def default_field() -> GravityField:
    """EGM2008 to degree 70."""
    text = resources.files(__package__).joinpath("egm2008.csv").read_text()
    rows = np.loadtxt(text.splitlines(), delimiter=",")
    degrees, orders = rows[:, :2].astype(int).T
    cosine, sine = np.zeros((2, degrees.max() + 1, degrees.max() + 1))
    cosine[degrees, orders], sine[degrees, orders] = rows[:, 2:].T
    return GravityField(earth.GM, 6378136.3, cosine, sine)


@functools.lru_cache(maxsize=4)
def gravity_table(field: GravityField, degree: int) -> Array:
    """The field to this degree, or to its own if that is lower, for `harmonic_accelerations`."""
    degree = min(degree, len(field.cosine) - 1)
    table = np.zeros((degree + 2, 8, degree + 2))
    for n in range(degree + 1):
        for m in range(n + 1):
            cosine, sine = (field.cosine[n, m], field.sine[n, m]) if n else (1.0, 0.0)
            _add_term(table[n + 1], n, m, cosine, sine if m else 0.0)
    table *= field.gm / field.radius**2
    for n in range(1, degree + 2):
        orders = np.arange(n)
        above, below = n + orders, n - orders
        spread = (2 * n + 1) / (above * below)
        table[n, _UP_ONE, :n] = np.sqrt(spread * (2 * n - 1))
        table[n, _UP_TWO, :n] = np.sqrt(spread * (above - 1) * (below - 1) / abs(2 * n - 3))
        table[n, _UP_ONE, n] = math.sqrt((2 * n + 1) / (2 * n) * (2 if n == 1 else 1))
    table[0, _UP_ONE, 0] = field.radius  # degree 0 needs no factors, so its place is free
    return np.ascontiguousarray(table.transpose(2, 0, 1))


def _log_norm(n: int, m: int) -> float:
    ratio = math.lgamma(n - m + 1) - math.lgamma(n + m + 1)
    return 0.5 * (math.log((2 if m else 1) * (2 * n + 1)) + ratio)


def _add_term(weights: Array, n: int, m: int, cosine: float, sine: float) -> None:
    """Spread one coefficient pair over the harmonics of degree n + 1 that its gradient holds."""

    def renormalised(order: int) -> float:
        return math.exp(_log_norm(n, m) - _log_norm(n + 1, order))

    horizontal = slice(_X_V, _Y_W + 1)
    above = renormalised(m + 1) * (0.5 if m else 1.0)
    weights[horizontal, m + 1] += above * np.array([-cosine, -sine, sine, -cosine])
    weights[_Z_V:, m] -= renormalised(m) * (n - m + 1) * np.array([cosine, sine])
    if m:
        below = renormalised(m - 1) * 0.5 * (n - m + 2) * (n - m + 1)
        weights[horizontal, m - 1] += below * np.array([cosine, sine, sine, -cosine])


@compiled
def harmonic_accelerations(table: Array, positions_ecef: Array) -> Array:
    """The field's pull, the central term included, at LANES places. Rows are x, y and z."""
    radius, size = table[0, 0, _UP_ONE], len(table)
    start = np.empty((5, LANES))
    for lane in range(LANES):
        position = positions_ecef[0, lane], positions_ecef[1, lane], positions_ecef[2, lane]
        shrink = radius / dot(position, position)
        start[0, lane], start[1, lane], start[2, lane] = scaled(position, shrink)
        start[3, lane], start[4, lane] = radius * shrink, math.sqrt(radius * shrink)
    x, y, z = load(start, (0, 0)), load(start, (1, 0)), load(start, (2, 0))
    ratio_squared = load(start, (3, 0))
    sectoral_v, sectoral_w = load(start, (4, 0)), spread(0.0)
    ax = ay = az = spread(0.0)
    for m in range(size):
        if m:
            turned_v, turned_w = x * sectoral_v - y * sectoral_w, x * sectoral_w + y * sectoral_v
            sectoral_v, sectoral_w = (
                table[m, m, _UP_ONE] * turned_v,
                table[m, m, _UP_ONE] * turned_w,
            )
        v, w, v_below, w_below = sectoral_v, sectoral_w, spread(0.0), spread(0.0)
        for n in range(m, size):
            if n > m:
                one, two = table[m, n, _UP_ONE] * z, table[m, n, _UP_TWO] * ratio_squared
                v, v_below = one * v - two * v_below, v
                w, w_below = one * w - two * w_below, w
            ax = ax + (table[m, n, _X_V] * v + table[m, n, _X_W] * w)
            ay = ay + (table[m, n, _Y_V] * v + table[m, n, _Y_W] * w)
            az = az + (table[m, n, _Z_V] * v + table[m, n, _Z_W] * w)
    for axis, total in enumerate((ax, ay, az)):
        store(start, (axis, 0), total)
    return start


def harmonic_acceleration(table: Array, position_ecef: Vector) -> Array:
    positions_ecef = np.repeat(np.array(position_ecef)[:, None], LANES, axis=1)
    return harmonic_accelerations(table, positions_ecef)[:3, 0]


@compiled
def central_acceleration(position: Vector, gm: float) -> Vector:
    distance = norm(position)
    return scaled(position, -gm / (distance * distance * distance))


@compiled
def third_body_acceleration(position: Vector, body: Vector, gm: float) -> Vector:
    """The body's pull on the spacecraft less its pull on the Earth."""
    on_spacecraft = central_acceleration(plus(position, body, -1.0), gm)
    return plus(on_spacecraft, central_acceleration(body, gm), 1.0)


@compiled
def gravity_gradient(position_ecef: Vector, gradient: Array) -> None:
    """Fill the 3×3 derivative of the central and J2 terms."""
    distance = norm(position_ecef)
    up = scaled(position_ecef, 1.0 / distance)
    central = earth.GM / (distance * distance * distance)
    oblate = 1.5 * earth.J2 * central * earth.RADIUS * earth.RADIUS / (distance * distance)
    sine = up[2]
    outer = 3 * central + oblate * (5 - 35 * sine * sine)
    for i in range(3):
        for j in range(3):
            gradient[i, j] = outer * up[i] * up[j]
        gradient[i, i] -= central + oblate * (1 - 5 * sine * sine)
    for i in range(3):
        gradient[i, 2] += 10 * oblate * sine * up[i]
        gradient[2, i] += 10 * oblate * sine * up[i]
    gradient[2, 2] -= 2 * oblate
