import dataclasses

import numpy as np
import pandas as pd
import pytest

from campaigns.record.state_files import state_files
from campaigns.testbed.instances import flying_instances

STATES = ["x", "y", "z", "vx", "vy", "vz", "dx", "dy", "dz", "dvx", "dvy", "dvz"]


def test_the_files_match_row_by_row_and_keep_the_precision(chunks, instance, tmp_path):
    with state_files(tmp_path) as write:
        for chunk in chunks:
            write(next(flying_instances(chunk)))
    estimates, truth = (pd.read_csv(tmp_path / name) for name in ("estimates.csv", "truth.csv"))
    assert list(truth) == ["gps_time", *STATES]
    assert list(estimates)[:14] == ["gps_time", *STATES, "status"]
    assert list(estimates.gps_time) == list(truth.gps_time)
    assert truth.gps_time[1] == "2024-10-01T00:00:10.000"
    assert set(estimates.status) == {"incapable", "absolute", "float", "fixed"}
    outputs, reference = instance.outputs, instance.reference
    for table, source in ((estimates, outputs), (truth, reference)):
        expected = np.hstack([source.absolute_ecef, source.relative_ecef])
        np.testing.assert_allclose(table[STATES], expected, rtol=0, atol=1e-6)
    np.testing.assert_allclose(estimates.sigma_dvz**2, outputs.relative_covariance[:, 5, 5], 2e-3)


def test_what_is_unknown_is_empty(instance, tmp_path):
    reference = dataclasses.replace(instance.reference, relative_ecef=None)
    with state_files(tmp_path) as write:
        write(dataclasses.replace(instance, reference=reference))
    first_estimate = (tmp_path / "estimates.csv").read_text().splitlines()[1]
    assert first_estimate == "2024-10-01T00:00:00.000" + "," * 13 + "incapable" + "," * 12
    assert (tmp_path / "truth.csv").read_text().endswith("," * 6 + "\n")


def test_an_interrupted_run_leaves_the_earlier_files(instance, tmp_path):
    (tmp_path / "estimates.csv").write_text("earlier")

    def interrupted():
        with state_files(tmp_path) as write:
            write(instance)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "estimates.csv": "earlier"
    }
