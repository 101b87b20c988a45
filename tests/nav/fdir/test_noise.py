import numpy as np
import pytest

from nav.fdir.noise import doubt_integers
from nav.filter.state import FIRST_CHANNEL, PHASE, STATE
from nav.models.orbit import BLOCK


@pytest.mark.parametrize(
    ("age", "noise", "given_up"), [(30.0, 5.0, True), (30.0, 2.0, False), (600.0, 5.0, False)]
)
def test_a_fix_is_given_up_if_the_noise_trebles_soon_after(age, noise, given_up):
    state = np.zeros(1, STATE)[0]
    state["size"], state["time"], state["noise_scale"] = FIRST_CHANNEL, 1000.0, 1.0
    doubt_integers(state, False)
    state["time"] += age
    state["noise_scale"][PHASE] = noise**2
    doubt_integers(state, True)
    assert (state["covariance"][BLOCK, BLOCK] >= 1.0) == given_up
