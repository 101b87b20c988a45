"""brahe, set up so that it never downloads anything."""

import importlib
import os
from typing import Any

os.environ.setdefault("BRAHE_NETWORK_MODE", "offline")
# Untyped, as its stubs declare every enumeration's members as methods.
brahe: Any = importlib.import_module("brahe")

# The true EOP enter through the working frame of `orbits`, so brahe's own are nil.
brahe.set_global_eop_provider(brahe.StaticEOPProvider.from_zero())


def epoch_at(time_ns: int) -> brahe.Epoch:
    return brahe.Epoch.from_gps_nanoseconds(time_ns)


def fixed_steps(step: float) -> brahe.NumericalPropagationConfig:
    """RK4, whose error two nearby orbits share. That of adaptive steps they do not."""
    method = brahe.NumericalPropagationConfig.with_method(brahe.IntegrationMethod.RK4)
    return method.with_initial_step(step).with_max_step(step)
