"""Attitude at the filter's time, from packets of other times (R1.2, R2.7)."""

import math

from nav._compile import compiled
from nav.models.time import SECOND_NS
from nav.models.vectors import Axes, Vector, norm
from nav.packets import Attitude, Quaternion

_HISTORY = 64  # covers the queue's delay at 10 Hz
_UNKNOWN_RATE = 2e-3  # rad/s, at which a spacecraft is taken to turn when no rate is known
UNKNOWN_ATTITUDE_ERROR = 2.0
# A turn that is quicker than planned, such as the flip of a Sun-pointing law at noon, may quicken
# by this much more before the next packet.
_RUNAWAY = 10.0
_SHORTEST_SPAN = 5.0  # s; over less, a change of rate is the gyro's noise


class AttitudeHistory:
    """One spacecraft's latest attitude packets, oldest first."""

    def __init__(self) -> None:
        self.packets: list[Attitude] = []
        self._rate = (0, (0.0, 0.0, 0.0))  # the newest, and its time
        self._acceleration = 0.0  # between that and the one before

    def add(self, packet: Attitude, may_overtake: bool) -> bool:
        """Keep a packet in its place. False for a repeat, or one out of order that may not be."""
        packets = self.packets
        place = len(packets)
        while place and packets[place - 1].time_ns > packet.time_ns:
            place -= 1
        repeated = place and packets[place - 1].time_ns == packet.time_ns
        if repeated or (place < len(packets) and not may_overtake):
            return False
        packets.insert(place, packet)
        del packets[:-_HISTORY]
        if packets[-1] is packet and (packet.rate_body or place):
            rate_body = packet.rate_body or _slerp_rate(packets[-2], packet)
            (earlier_ns, earlier), self._rate = self._rate, (packet.time_ns, rate_body)
            span = max((packet.time_ns - earlier_ns) / SECOND_NS, _SHORTEST_SPAN)
            self._acceleration = math.dist(rate_body, earlier) / span
        return True

    def is_fresh(self, time_ns: int, seconds: float) -> bool:
        """Whether there is a packet within so many seconds of that time."""
        return any(abs(time_ns - each.time_ns) <= seconds * SECOND_NS for each in self.packets)

    def at(self, time_ns: int, acceleration: float) -> tuple[Quaternion, Vector, float, float]:
        """The nearest attitude, its rate, the seconds from it, and the likely error in rad.

        `acceleration` is how fast the spacecraft may change its rate.
        """
        packets = self.packets
        if not packets:
            return (1.0, 0.0, 0.0, 0.0), (0.0, 0.0, 0.0), 0.0, UNKNOWN_ATTITUDE_ERROR
        if self._acceleration > acceleration:
            acceleration = _RUNAWAY * self._acceleration
        later = len(packets) - 1
        while later > 1 and packets[later - 1].time_ns > time_ns:
            later -= 1
        before, after = packets[max(later - 1, 0)], packets[later]
        nearest = before if time_ns - before.time_ns < after.time_ns - time_ns else after
        seconds = (time_ns - nearest.time_ns) / SECOND_NS
        if nearest.rate_body is not None:
            rate_body, error = nearest.rate_body, 0.5 * acceleration * seconds**2
        elif before is after:
            rate_body, error = (0.0, 0.0, 0.0), _UNKNOWN_RATE * abs(seconds)
        else:
            rate_body = _slerp_rate(before, after)
            spans = (time_ns - before.time_ns) * (time_ns - after.time_ns) / SECOND_NS**2
            error = 0.5 * acceleration * abs(spans)
        return nearest.body_to_eci, rate_body, seconds, min(error, UNKNOWN_ATTITUDE_ERROR)


def _slerp_rate(before: Attitude, after: Attitude) -> Vector:
    """The steady body rate that joins two attitudes the short way: propagating by it is SLERP."""
    w, x, y, z = before.body_to_eci
    w, x, y, z = product((w, -x, -y, -z), after.body_to_eci)
    sine = math.hypot(x, y, z)
    if sine == 0.0:
        return 0.0, 0.0, 0.0
    angle = math.copysign(2 * math.atan2(sine, abs(w)), w)
    factor = angle / sine * SECOND_NS / (after.time_ns - before.time_ns)
    return x * factor, y * factor, z * factor


@compiled
def product(p: Quaternion, q: Quaternion) -> Quaternion:
    return (
        p[0] * q[0] - p[1] * q[1] - p[2] * q[2] - p[3] * q[3],
        p[0] * q[1] + p[1] * q[0] + p[2] * q[3] - p[3] * q[2],
        p[0] * q[2] - p[1] * q[3] + p[2] * q[0] + p[3] * q[1],
        p[0] * q[3] + p[1] * q[2] - p[2] * q[1] + p[3] * q[0],
    )


@compiled
def body_axes_eci(body_to_eci: Quaternion, rate_body: Vector, seconds: float) -> Axes:
    """The body's axes after turning at a steady rate. The rate is the body's, so q ⊗ δq."""
    rate = norm(rate_body)
    half_angle = 0.5 * rate * seconds
    along = math.sin(half_angle) / rate if rate > 0.0 else 0.0
    step = (math.cos(half_angle), along * rate_body[0], along * rate_body[1], along * rate_body[2])
    w, x, y, z = product(body_to_eci, step)
    two = 2.0 / (w * w + x * x + y * y + z * z)
    return (
        (1 - two * (y * y + z * z), two * (x * y + w * z), two * (x * z - w * y)),
        (two * (x * y - w * z), 1 - two * (x * x + z * z), two * (y * z + w * x)),
        (two * (x * z + w * y), two * (y * z - w * x), 1 - two * (x * x + y * y)),
    )
