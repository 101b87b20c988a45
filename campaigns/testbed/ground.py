"""The telecommands that the ground sends: EOP, the scenario's own, and mode and role switches."""

from typing import Any

from campaigns.testbed.guidance.timeline import Timeline
from campaigns.testbed.scenario import BOTH, Scenario, Upload
from campaigns.testbed.schedule import Agenda, agenda
from campaigns.testbed.truth.earth import earth_orientation

Order = tuple[int, int, dict[str, Any]]  # time, spacecraft, settings


class Ground:
    def __init__(self, scenario: Scenario, timeline: Timeline) -> None:
        routine = Upload(every=scenario.navigation.earth_orientation_interval)
        self._earth = agenda([(routine, None)], scenario.start_ns)
        self._uploads = agenda(
            [(one, one) for one in scenario.telecommands.values()], scenario.start_ns
        )
        self._legs = Agenda((leg.start_ns, leg) for leg in timeline.legs)
        self._mode, self._deputy = timeline.FIRST_MODE, timeline.FIRST_DEPUTY

    def due(self, until_ns: int) -> list[Order]:
        orders: list[Order] = []
        for time_ns, _ in self._earth.due(until_ns):
            orders += [(time_ns, index, earth_orientation(time_ns)) for index in BOTH]
        for time_ns, upload in self._uploads.due(until_ns):
            orders += [(time_ns, index, upload.settings) for index in upload.spacecraft]
        # A switch goes to one spacecraft, and the other must learn of it by the handshake.
        for time_ns, leg in self._legs.due(until_ns):
            switch = {"mode": leg.mode.name.lower()} if leg.mode != self._mode else {}
            if leg.deputy != self._deputy:
                switch["role"] = "deputy"
            if switch:
                orders.append((time_ns, leg.deputy, switch))
            self._mode, self._deputy = leg.mode, leg.deputy
        return sorted(orders, key=lambda order: order[0])
