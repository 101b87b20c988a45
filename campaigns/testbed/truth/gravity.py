"""True gravity: GGM05S, the Sun and the Moon. Positions are (n, 2, 3), for both spacecraft."""

import functools

import numpy as np

from campaigns.record.arrays import Floats, norm, rotate
from campaigns.testbed.truth.library import brahe


@functools.cache
def _field() -> brahe.GravityModel:
    return brahe.GravityModel.from_model_type(brahe.GravityModelType.GGM05S)


def oblate_pull(positions_eci: Floats, pole_eci: Floats) -> Floats:
    """The central term and J2, which leave a hundred-thousandth of the field."""
    inverse_square = 1 / (positions_eci * positions_eci).sum(axis=-1, keepdims=True)
    height = (positions_eci @ pole_eci)[..., None]
    oblate = 1.5 * brahe.J2_EARTH * brahe.R_EARTH**2 * inverse_square
    inward = (1 + oblate * (1 - 5 * height * height * inverse_square)) * positions_eci
    central = brahe.GM_EARTH * inverse_square * np.sqrt(inverse_square)
    return np.asarray(-central * (inward + 2 * oblate * height * pole_eci))


def earth_pull(positions_eci: Floats, eci_to_ecef: Floats, degree: int) -> Floats:
    harmonics = _field().compute_spherical_harmonics
    places_ecef = rotate(eci_to_ecef[:, None], positions_eci).reshape(-1, 3)
    pulls_ecef = np.array([harmonics(place, degree, degree) for place in places_ecef])
    return np.asarray(pulls_ecef.reshape(-1, 2, 3) @ eci_to_ecef)


def third_body_pull(positions_eci: Floats, epochs: list[brahe.Epoch]) -> Floats:
    """The Sun's and the Moon's pull on the spacecraft, less that on the Earth."""
    total = np.zeros_like(positions_eci)
    for locate, gm in ((brahe.sun_position, brahe.GM_SUN), (brahe.moon_position, brahe.GM_MOON)):
        body_eci = np.array([locate(epoch) for epoch in epochs])[:, None]
        for sign, towards in ((1, body_eci - positions_eci), (-1, body_eci)):
            total += sign * gm * towards / norm(towards)[..., None] ** 3
    return total
