"""A filter's memory in a known state, for tests that call its compiled parts."""

import numpy as np

import nav
from nav._steps import MEMORY
from nav.filter.kalman import update
from nav.filter.state import FIRST_CHANNEL
from nav.filter.tuning import set_tuning
from nav.models.frames import Sky
from nav.models.orbit import BLOCK
from nav.models.vectors import Array, Record

EPOCH_NS = 1_411_776_000 * 10**9  # 2024-10-01
STATE_ECEF = (3_900_000.0, -2_700_000.0, 4_950_000.0, -5_100.0, 2_300.0, 5_250.0)


def filter_memory(settings: nav.Settings) -> Record:
    """Two spacecraft in low orbit, 200 m apart, with unit variances and no channels."""
    memory = np.zeros(1, MEMORY)[0]
    set_tuning(memory["tuning"], settings)
    Sky(memory["sky"], 18, 0.0, (0.0, 0.0)).seconds(EPOCH_NS)
    state = memory["state"]
    state["size"], state["spacecraft_count"] = FIRST_CHANNEL, 2
    state["mean"][:6] = state["mean"][BLOCK : BLOCK + 6] = STATE_ECEF
    state["mean"][BLOCK] += 200.0
    state["covariance"][:FIRST_CHANNEL, :FIRST_CHANNEL] = np.eye(FIRST_CHANNEL)
    return memory


def measure(memory: Record, row: Array, value: float, variance: float) -> None:
    """Apply one measurement, given its dense row of partials."""
    batch, used = memory["batch"], np.flatnonzero(row)
    batch["count"] = batch["kept"][0] = 1
    batch["value"][0], batch["rest"][0], batch["length"][0] = value, variance, len(used)
    batch["index"][0, : len(used)], batch["factor"][0, : len(used)] = used, row[used]
    update(batch, memory["state"], 0.0, False, memory["tuning"])
