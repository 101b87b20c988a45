"""What any software under test may give its host, and how much of it."""

from collections.abc import Callable
from typing import Any

import nav
from campaigns.formats.gps_time import SECOND_NS
from campaigns.software import SoftwareError
from nav.packets import Transmission, TurnEnd

LONGEST_MESSAGE = 65535 - 8  # bytes that fit in a `Turn`, after its clock
_FURTHEST_NS = 366 * 86400 * SECOND_NS  # of a time tag from the host's clock
_BURST = 5000
_EVENTS_A_SECOND = 200
_EVENTS_AN_UPDATE = 20


class Conduct:
    """Passes packets on to the delegate, and raises `SoftwareError` at one that will not do.

    Calls and packets are rationed by simulated time. Otherwise software that wakes every
    nanosecond, or answers each crosslink message with two, would hang the run and never time out.
    """

    def __init__(self, delegate: nav.NavigationDelegate, settings: nav.Settings) -> None:
        self._delegate = delegate
        self._callbacks: dict[type, Callable[[Any], None]] = {
            nav.Estimate: delegate.on_estimate,
            nav.Incapable: delegate.on_incapable,
            nav.Telemetry: delegate.on_telemetry,
            nav.Acknowledgement: delegate.on_acknowledgement,
        }
        self._rate = max(_EVENTS_A_SECOND, _EVENTS_AN_UPDATE / settings.update_interval)
        self._allowance = float(_BURST)
        self._now_ns = 0

    def begin_turn(self, now_ns: int) -> None:
        earned = self._rate * max(now_ns - self._now_ns, 0) / SECOND_NS
        self._allowance = min(self._allowance + earned, _BURST)
        self._now_ns = now_ns
        self._spend()

    def pass_on(self, packet: Any) -> None:
        if isinstance(packet, TurnEnd):
            if packet.wake_ns:
                self._delegate.on_wake_request(packet.wake_ns)
            return
        self._spend()
        kind = type(packet).__name__
        if isinstance(packet, Transmission):
            if not 0 < len(packet.message) <= LONGEST_MESSAGE:
                raise SoftwareError(
                    f"sent a crosslink message of {len(packet.message)} bytes, "
                    f"where 1 to {LONGEST_MESSAGE} fit"
                )
            self._delegate.on_crosslink(packet.message)
        elif type(packet) not in self._callbacks:
            raise SoftwareError(f"gave a {kind} packet, which is no output")
        elif abs(packet.time_ns - self._now_ns) > _FURTHEST_NS:
            raise SoftwareError(
                f"gave {kind} the time {packet.time_ns} when its host's clock read "
                f"{self._now_ns}: times are nanoseconds of GPS time since 1980-01-06"
            )
        else:
            self._callbacks[type(packet)](packet)

    def _spend(self) -> None:
        self._allowance -= 1
        if self._allowance < 0:
            raise SoftwareError(
                f"flooded its host with over {self._rate:g} turns and packets a simulated second"
            )
