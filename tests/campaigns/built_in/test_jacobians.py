import itertools
import math

from campaigns.built_in import jacobians


def test_nan_in_the_velocity_rows_alone_spoils_the_figure(monkeypatch):
    errors = itertools.cycle([0.0, math.nan])
    monkeypatch.setattr(jacobians, "_relative", lambda *_: next(errors))
    assert all(map(math.isnan, jacobians.transition_errors().values()))
