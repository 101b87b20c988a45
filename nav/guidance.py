"""An `Estimate` in the terms that guidance works in, each with its covariance.

An estimate does not say how its absolute and relative errors are correlated. They are taken as
independent, which matters only where the baseline is a good part of the orbit's radius.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import erfa
import numpy as np
from numpy.typing import NDArray

from nav.models.earth import GM, ROTATION_RATE
from nav.models.time import terrestrial_time, universal_time
from nav.packets import Estimate
from nav.settings import Settings

_Array = NDArray[np.float64]

_STEPS = np.tile(np.repeat([1.0, 1e-3], 3), 2)  # m and m/s, of the central differences
_LEAST_INCLINATION = 1e-4  # rad from the equator, where the node is lost


class State(NamedTuple):
    """Six values in SI units, and their covariance."""

    value: _Array
    covariance: _Array


def inertial_state(estimate: Estimate, settings: Settings) -> State:
    """The local spacecraft's position and velocity in the GCRF."""
    to_eci = _to_eci(estimate.time_ns, settings)
    return State(to_eci @ estimate.absolute_ecef, to_eci @ estimate.absolute_covariance @ to_eci.T)


def relative_inertial_state(estimate: Estimate, settings: Settings) -> State:
    """The remote's position and velocity less the local's, in the GCRF."""
    if estimate.relative_ecef is None or estimate.relative_covariance is None:
        raise ValueError("this estimate has no relative state")
    to_eci = _to_eci(estimate.time_ns, settings)
    return State(to_eci @ estimate.relative_ecef, to_eci @ estimate.relative_covariance @ to_eci.T)


def relative_rtn(estimate: Estimate, settings: Settings, *, about_remote: bool = False) -> State:
    """The remote, along the local's radial, transverse and normal axes, or the other way round.

    The velocity is that seen in the turning frame, as Hill's equations take it.
    """
    return _converted(_rtn, estimate, settings, about_remote)


def relative_elements(
    estimate: Estimate, settings: Settings, *, about_remote: bool = False
) -> State:
    """Osculating a·(δa, δλ, δex, δey, δix, δiy) of the remote about the local, or the reverse.

    They are D'Amico's quasi-nonsingular elements, in m. An equatorial orbit raises `ValueError`.
    """
    return _converted(_relative_elements, estimate, settings, about_remote)


def _to_eci(time_ns: int, settings: Settings) -> _Array:
    """The (6, 6) matrix for an Earth-fixed state, by the Earth orientation that the filter uses."""
    tt = terrestrial_time(time_ns)
    ut1 = universal_time(time_ns, settings.leap_seconds, settings.ut1_minus_utc)
    pole = settings.polar_motion_x, settings.polar_motion_y
    rotation = erfa.c2t06a(*tt, *ut1, *pole).T
    spin_ecef = ROTATION_RATE * erfa.pom00(*pole, erfa.sp00(*tt))[:, 2]
    carried = rotation @ np.cross(np.eye(3), spin_ecef)
    return np.block([[rotation, np.zeros((3, 3))], [carried, rotation]])


def _converted(
    convert: Callable[[_Array, _Array], _Array],
    estimate: Estimate,
    settings: Settings,
    about_remote: bool,
) -> State:
    """`convert` takes (n, 6) inertial states of the reference, and the other's less those."""
    absolute = inertial_state(estimate, settings)
    relative = relative_inertial_state(estimate, settings)
    offsets = np.vstack([np.zeros(12), np.diag(_STEPS), -np.diag(_STEPS)])
    local, apart = absolute.value + offsets[:, :6], relative.value + offsets[:, 6:]
    values = convert(local + apart, -apart) if about_remote else convert(local, apart)
    by_absolute, by_relative = np.split((values[1:13] - values[13:]).T / (2 * _STEPS), 2, axis=1)
    covariance = by_absolute @ absolute.covariance @ by_absolute.T
    return State(values[0], covariance + by_relative @ relative.covariance @ by_relative.T)


def _rtn(reference_eci: _Array, apart_eci: _Array) -> _Array:
    position = reference_eci[:, :3]
    momentum = np.cross(position, reference_eci[:, 3:])
    radial, normal = _unit(position), _unit(momentum)
    axes = np.stack([radial, np.cross(normal, radial), normal], axis=1)
    turning = momentum / _dot(position, position)[:, None]
    velocity = apart_eci[:, 3:] - np.cross(turning, apart_eci[:, :3])
    return np.hstack([_dot(axes, vector[:, None]) for vector in (apart_eci[:, :3], velocity)])


def _relative_elements(reference_eci: _Array, apart_eci: _Array) -> _Array:
    reference = _elements(reference_eci)
    axis, inclination = reference[0], reference[4]
    d_axis, d_latitude, d_ex, d_ey, d_inclination, d_node = (
        _elements(reference_eci + apart_eci) - reference
    )
    d_latitude, d_node = (np.array([d_latitude, d_node]) + math.pi) % math.tau - math.pi
    d_longitude = d_latitude + d_node * np.cos(inclination)
    elements = d_axis / axis, d_longitude, d_ex, d_ey, d_inclination, d_node * np.sin(inclination)
    return np.asarray((axis * np.array(elements)).T)


def _elements(states_eci: _Array) -> _Array:
    """Rows of a, the mean argument of latitude, e cos ω, e sin ω, i and Ω."""
    position, velocity = states_eci[:, :3], states_eci[:, 3:]
    momentum = np.cross(position, velocity)
    normal = _unit(momentum)
    sine = np.hypot(normal[:, 0], normal[:, 1])
    axis = 1 / (2 / np.linalg.norm(position, axis=1) - _dot(velocity, velocity) / GM)
    if (sine < _LEAST_INCLINATION).any() or (axis <= 0).any():
        raise ValueError("relative elements need a closed orbit that is not equatorial")
    to_node = _unit(np.cross([0.0, 0.0, 1.0], normal))
    beyond = np.cross(normal, to_node)
    eccentricity = np.cross(velocity, momentum) / GM - _unit(position)
    ex, ey = _dot(eccentricity, to_node), _dot(eccentricity, beyond)
    latitude = np.arctan2(_dot(position, beyond), _dot(position, to_node))
    # From the true anomaly f to the mean one, in e sin f and e cos f, which a circle has too.
    e_sin = ex * np.sin(latitude) - ey * np.cos(latitude)
    e_cos = ex * np.cos(latitude) + ey * np.sin(latitude)
    root = np.sqrt(1 - ex**2 - ey**2)
    latitude -= 2 * np.arctan(e_sin / (1 + root + e_cos)) + root * e_sin / (1 + e_cos)
    node = np.arctan2(to_node[:, 1], to_node[:, 0])
    return np.array([axis, latitude, ex, ey, np.arctan2(sine, normal[:, 2]), node])


def _dot(first: _Array, second: _Array) -> _Array:
    return np.asarray((first * second).sum(axis=-1))


def _unit(vectors: _Array) -> _Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))
