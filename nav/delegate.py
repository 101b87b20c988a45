"""The callbacks through which `Navigation` reaches its host."""

from nav.packets import Acknowledgement, Estimate, Incapable, Telemetry


class NavigationDelegate:
    """Subclass this and override what the host needs. A callback may call `Navigation` again."""

    def on_estimate(self, estimate: Estimate) -> None:
        """An epoch's solution."""

    def on_incapable(self, incapable: Incapable) -> None:
        """An epoch without a trustworthy solution."""

    def on_telemetry(self, telemetry: Telemetry) -> None:
        """The filter's inner state, after each of the two above."""

    def on_crosslink(self, frame: bytes) -> None:
        """Bytes to pass to the other spacecraft's `Navigation.receive`."""

    def on_acknowledgement(self, acknowledgement: Acknowledgement) -> None:
        """The answer to a telecommand."""

    def on_wake_request(self, time_ns: int) -> None:
        """Call `Navigation.wake` at this time. It replaces any earlier request."""
