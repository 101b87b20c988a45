"""A filter's memory in a known state, for tests that call its compiled parts."""

import numpy as np

import nav
from nav.filter.state import FIRST_AMBIGUITY
from nav.filter.steps import MEMORY
from nav.filter.tuning import set_tuning
from nav.models.frames import Sky
from nav.models.orbit import BLOCK
from nav.models.vectors import Record

EPOCH_NS = 1_411_776_000 * 10**9  # 2024-10-01
STATE_ECEF = (3_900_000.0, -2_700_000.0, 4_950_000.0, -5_100.0, 2_300.0, 5_250.0)


def filter_memory(settings: nav.Settings) -> Record:
    """Two spacecraft in low orbit, 200 m apart, with unit variances and no channels."""
    memory = np.zeros(1, MEMORY)[0]
    set_tuning(memory["tuning"], settings)
    Sky(memory["sky"], 18, 0.0, (0.0, 0.0)).seconds(EPOCH_NS)
    state = memory["state"]
    state["size"], state["spacecraft_count"] = FIRST_AMBIGUITY, 2
    state["mean"][:6] = state["mean"][BLOCK : BLOCK + 6] = STATE_ECEF
    state["mean"][BLOCK] += 200.0
    state["covariance"][:FIRST_AMBIGUITY, :FIRST_AMBIGUITY] = np.eye(FIRST_AMBIGUITY)
    return memory
