"""The ground station's antenna patterns: from a file, or from the telemetry that came down."""

import dataclasses

import nav
from campaigns.calibration import NotEnoughTelemetry, calibrate, read_patterns
from campaigns.record.arrays import nanoseconds
from campaigns.record.outputs import Recorder
from campaigns.testbed.scenario import PatternUpload, Scenario


class Calibrator(Recorder):
    """Spacecraft 0's recorder, which keeps telemetry for as long as a calibration may need it."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__()
        self._scenario = scenario
        self._waiting = sorted(scenario.pattern_uploads.values(), key=lambda upload: upload.start)
        # Read now, so that a bad file does not end the run halfway.
        self._files = {one.file: read_patterns(one.file, 0) for one in self._waiting if one.file}
        self._downlink: list[nav.Telemetry] = []
        self._loaded: list[nav.AntennaPattern] = []

    @property
    def next_upload_ns(self) -> int:
        """The epoch before which the next patterns go up, or else one beyond the last."""
        scenario, step_ns = self._scenario, self._scenario.interval_ns
        elapsed_ns = nanoseconds(self._waiting[0].start if self._waiting else scenario.duration)
        return scenario.start_ns - (-elapsed_ns // step_ns) * step_ns

    def on_telemetry(self, telemetry: nav.Telemetry) -> None:
        super().on_telemetry(telemetry)
        if any(upload.file is None for upload in self._waiting):
            self._downlink.append(telemetry)

    def due(self, epoch_ns: int) -> list[nav.AntennaPattern]:
        """Those that go up just before an epoch."""
        arrival_ns, patterns = epoch_ns - self._scenario.interval_ns // 2, []
        while self._waiting and self.next_upload_ns <= epoch_ns:
            found = self._patterns(self._waiting.pop(0))
            patterns += [dataclasses.replace(one, time_ns=arrival_ns) for one in found]
        self._loaded += patterns
        if not self._waiting:
            self._downlink.clear()
        return patterns

    def _patterns(self, upload: PatternUpload) -> list[nav.AntennaPattern]:
        if upload.file:
            return self._files[upload.file]
        since_ns = self._scenario.start_ns + nanoseconds(upload.since)
        telemetry = [packet for packet in self._downlink if packet.time_ns >= since_ns]
        try:
            return list(calibrate([*self._loaded, *telemetry]).patterns)
        except NotEnoughTelemetry:
            return []  # the flight goes on uncalibrated, and `Log.patterns` shows it
