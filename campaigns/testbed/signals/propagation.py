"""A signal's path from its satellite to an antenna."""

from dataclasses import dataclass

import erfa
import numpy as np

from campaigns.record.arrays import Floats, dot, norm
from campaigns.testbed.signals.ephemeris import EARTH_RATE, GPS_GM, LIGHT_SPEED, SatelliteStates


@dataclass(frozen=True, slots=True, eq=False)
class Paths:
    """n epochs by s satellites."""

    direction_ecef: Floats  # (n, s, 3) towards the satellite
    distance: Floats  # m travelled
    apparent_range: Floats  # m, with both clocks
    apparent_rate: Floats  # m/s, likewise


def trace_paths(
    satellites: SatelliteStates, antenna_ecef: Floats, clock: Floats, clock_rate: Floats
) -> Paths:
    """The paths that end when a receiver's clock reads each epoch.

    `satellites` and the (n, 6) antenna states are those at the epoch in GPS time, a fraction of
    a second away. The receiver's clock is ahead of GPS time by `clock`.
    """
    position, velocity = satellites.position_ecef, satellites.velocity_ecef
    gravity = -GPS_GM * position / norm(position)[..., None] ** 3
    acceleration = gravity - _swept(2 * velocity + _swept(position))
    receiver = (antenna_ecef[:, :3] - antenna_ecef[:, 3:] * clock[:, None])[:, None]
    distance = norm(position - receiver)
    for _ in range(2):  # each pass gains five digits
        flight = (distance / LIGHT_SPEED)[..., None]
        ago = flight + clock[:, None, None]
        sent_from = position - ago * (velocity - ago / 2 * acceleration)
        line = _turned_back(sent_from, flight) - receiver
        distance = norm(line)

    direction = line / distance[..., None]
    sender_velocity = _turned_back(velocity - ago * acceleration, flight)
    closing = dot(direction, sender_velocity - antenna_ecef[:, None, 3:])
    stretch = 1 + dot(direction, sender_velocity + _swept(sent_from)) / LIGHT_SPEED
    sender_clock = satellites.clock - satellites.clock_rate * ago[..., 0]
    return Paths(
        direction_ecef=direction,
        distance=distance,
        apparent_range=distance + LIGHT_SPEED * (clock[:, None] - sender_clock),
        apparent_rate=closing / stretch
        + LIGHT_SPEED * (clock_rate[:, None] - satellites.clock_rate),
    )


def _swept(vectors: Floats) -> Floats:
    """ω × vectors, for the Earth's rotation."""
    return np.asarray(vectors[..., [1, 0, 2]] * np.array([-EARTH_RATE, EARTH_RATE, 0.0]))


def _turned_back(vectors: Floats, flight: Floats) -> Floats:
    """Into the Earth-fixed axes of `flight` seconds later."""
    swept = _swept(vectors)
    return vectors - flight * (swept - flight / 2 * _swept(swept))


def local_horizon(position_ecef: Floats) -> tuple[Floats, Floats, Floats]:
    """Geodetic latitude and longitude, and (n, 3, 3) rows of east, north and up."""
    longitude, latitude, _ = erfa.gc2gd(erfa.WGS84, position_ecef)
    sin_north, cos_north = np.sin(latitude), np.cos(latitude)
    sin_east, cos_east = np.sin(longitude), np.cos(longitude)
    rows = [
        [-sin_east, cos_east, np.zeros_like(latitude)],
        [-sin_north * cos_east, -sin_north * sin_east, cos_north],
        [cos_north * cos_east, cos_north * sin_east, sin_north],
    ]
    return latitude, longitude, np.array(rows).transpose(2, 0, 1)
