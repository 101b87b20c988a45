"""How each criterion of requirements/ is measured, under the name that it has there.

A measurer reads one chunk of one instance and adds to that instance's tally. It sees only what
crossed the software's interface. It knows no limit: the few parameters that it reads define a
window or a kind of event.
"""

from collections.abc import Callable, Mapping

from campaigns.judging.criteria import (
    accuracy,
    attitude,
    commands,
    counters,
    covariance,
    integers,
    manoeuvres,
    outages,
    timing,
)
from campaigns.judging.tally import Tally
from campaigns.record.epochs import Epochs

MEASURERS: tuple[Callable[[Epochs, Tally, Mapping[str, float]], None], ...] = (
    accuracy.measure,
    attitude.measure,
    commands.measure,
    counters.measure,
    covariance.measure,
    integers.measure,
    manoeuvres.measure,
    outages.measure,
    timing.measure,
)

PARAMETERS_READ = ("e_anomalous", "tau_handshake", "tau_open", "tau_outage", "tau_refix")


def parameters_read(parameters: Mapping[str, float], *others: str) -> dict[str, float]:
    """Only those that figures rest on. Work that is given these cannot rest on a limit unseen."""
    return {name: parameters[name] for name in (*PARAMETERS_READ, *others)}
