import numpy as np
import pandas as pd
import pytest

from campaigns.cli import main

SHORT = ["--set", "duration=10 min", "--set", "settling=2 min"]


def test_a_run_gives_matching_rows_and_plots_and_only_the_seed_changes_it(tmp_path, capsys):
    for name, seed in [("first", "7"), ("again", "7"), ("other", "8")]:
        assert (
            main(["simulate", "T.3.1", *SHORT, "--seed", seed, "--out", str(tmp_path / name)]) == 0
        )
    assert "Absolute position" in capsys.readouterr().out
    estimates, truth = (
        pd.read_csv(tmp_path / "first" / f"{n}.csv") for n in ("estimates", "truth")
    )
    assert len(truth) == 60
    assert estimates["gps_time"].equals(truth["gps_time"])
    baseline = ["dx", "dy", "dz"]
    assert np.linalg.norm(estimates[baseline].iloc[-1] - truth[baseline].iloc[-1]) < 0.03
    assert list((tmp_path / "first").glob("*.png"))
    first, again, other = (
        (tmp_path / n / "estimates.csv").read_bytes() for n in ("first", "again", "other")
    )
    assert first == again != other


def test_a_run_that_never_settles_says_why_it_has_no_errors(tmp_path, capsys):
    assert main(["simulate", "T.3.1", "--set", "duration=2 min", "--out", str(tmp_path)]) == 0
    assert "ends within its `settling` time" in capsys.readouterr().out


def test_a_file_in_place_of_the_output_folder(tmp_path, capsys):
    (out := tmp_path / "out").write_text("mine")
    assert main(["simulate", "T.3.1", *SHORT, "--out", str(out)]) == 2
    assert f"{out}: is a file, where a folder is needed" in capsys.readouterr().err
    assert out.read_text() == "mine"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["T.3.7"], "unknown scenario 'T.3.7'"),
        (["missing.yaml"], "no such scenario file"),
        (["T.3.1", "--set", "duration"], "expected KEY=VALUE"),
        (["T.3.1", "--set", "duration=2"], "--set duration: '2': missing unit"),
        (["T.3.1", "--set", "scale.actuaton=2"], "did you mean 'actuation'"),
        (["T.3.1", "--set", "extends=T.3.2"], "only in a file"),
        (["T.3.1", "--set", "receiver.broadcast_file=missing.24n"], "missing.24n"),
        (["T.3.1", "--seed", "-1"], "seed must be"),
    ],
)
def test_bad_input_exits_2_with_its_cause_and_writes_nothing(tmp_path, capsys, words, cause):
    assert main(["simulate", *words, "--out", str(tmp_path / "out")]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
