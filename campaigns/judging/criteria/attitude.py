"""The attitude that navigation used at each epoch, against the true one."""

from collections.abc import Mapping

import numpy as np

from campaigns.judging.tally import Tally
from campaigns.record.epochs import NO_TELEMETRY, Epochs

_NAMES = "local_attitude_error", "remote_attitude_error", "rateless_attitude_error"


def measure(epochs: Epochs, tally: Tally, parameters: Mapping[str, float]) -> None:
    reference = epochs.reference
    if reference.body_to_ecef is None:
        tally.unless_measured("the true attitude is not known", *_NAMES)
        return
    used = epochs.of_telemetry(epochs.outputs.telemetry.body_to_ecef)
    due = epochs.settled & epochs.estimated & ~epochs.mask(reference.attitude_lost)
    given = epochs.reported & ~np.isnan(used).all()
    tally.withheld("telemetry of the attitude used", due & ~given, *_NAMES)
    if not given.any():
        tally.unless_measured(f"{NO_TELEMETRY} of the attitude used", *_NAMES)
        return
    # Two rotations that are θ apart differ by 2√2 sin(θ/2) in the Frobenius norm.
    distance = np.linalg.norm(used - reference.body_to_ecef, axis=(2, 3))
    squared = (2 * np.arcsin(np.minimum(distance / np.sqrt(8), 1))) ** 2
    judged = due & given
    tally.rms("local_attitude_error", squared[judged, 0], "rad")
    tally.rms("remote_attitude_error", squared[judged & ~epochs.outage, 1], "rad")
    tally.unless_measured("every attitude came with its rate", "rateless_attitude_error")
    rateless = judged & epochs.mask(reference.rates_lost)
    tally.rms("rateless_attitude_error", squared[rateless, 0], "rad")
