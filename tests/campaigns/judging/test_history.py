import copy
import dataclasses
import io
import pickle

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from campaigns.judging.assessment import Assessment
from campaigns.judging.plots.formation import formation_plot
from campaigns.judging.plots.time_series import instance_plots
from campaigns.record.axes import local_axes
from campaigns.record.instance import Instance
from campaigns.record.outputs import Recorder
from campaigns.testbed.instances import flying_instances
from campaigns.testbed.record import Observation

YEAR_NS = 365 * 86400 * 10**9


def history_of(visors, instance):
    assessment = Assessment(visors.values)
    assessment.add(instance)
    return assessment.histories["spacecraft 0"]


def ending_at(instance, end_ns):
    reference = dataclasses.replace(instance.reference, end_ns=end_ns)
    return dataclasses.replace(instance, reference=reference)


def test_axes_are_radial_along_track_normal_or_east_north_up():
    over_equator = np.array([[7e6, 0, 0, 0, -7e6 * 7.292115e-5, 7.5e3]])
    np.testing.assert_allclose(
        local_axes(over_equator, False)[0], [[1, 0, 0], [0, 0, 1], [0, -1, 0]]
    )
    np.testing.assert_allclose(local_axes(over_equator, True)[0], [[0, 1, 0], [0, 0, 1], [1, 0, 0]])


def test_memory_does_not_grow_with_the_length_flown(visors, chunks):
    assessment, sizes = Assessment(visors.values), []
    for chunk in chunks:
        instance = next(flying_instances(chunk))
        assessment.add(ending_at(instance, instance.reference.start_ns + YEAR_NS))
        sizes.append(len(pickle.dumps(assessment)))
    assert sizes[-1] < 1.02 * sizes[1] < 1e6


def test_thinning_keeps_a_spike_of_one_epoch(visors, instance):
    spiked = copy.deepcopy(instance)
    spiked.outputs.relative_ecef[333, 0] += 1000
    history = history_of(visors, ending_at(spiked, spiked.reference.start_ns + YEAR_NS))
    assert np.nanmax(history.high["relative_position_error"]) == pytest.approx(1000, abs=0.1)


def test_plots_come_with_the_data_that_they_show(visors, instance):
    history = history_of(visors, instance)
    attempts = [Observation(0, 1, 0.001, (0.02, 0.0), False)]
    plots = [*instance_plots(history, "spacecraft 0"), formation_plot(history, attempts, 0.0175)]
    tables = {plot.name: pd.read_csv(io.StringIO(plot.data)) for plot in plots}
    assert list(tables) == ["relative-errors", "absolute-errors", "tracking", "formation"]
    assert all(Image.open(io.BytesIO(plot.png)).width > 1000 for plot in plots)
    drawn = tables["relative-errors"].filter(regex="position_greatest")
    error = (instance.outputs.relative_ecef - instance.reference.relative_ecef)[:, :3]
    np.testing.assert_allclose(np.linalg.norm(drawn, axis=1), np.linalg.norm(error, axis=1), 1e-5)
    assert tables["formation"].observation_y_m[0] == 0.02


def test_software_that_says_nothing_still_gets_a_plot(visors, instance):
    history = history_of(visors, Instance(Recorder().take(), instance.reference))
    assert [plot.name for plot in instance_plots(history, "spacecraft 0")] == ["tracking"]
