import csv
import math
import re

import pytest

from campaigns.cli import main


@pytest.fixture
def geonet(data_folder, tmp_path):
    folder = data_folder / "geonet"
    files = [folder / "30400920.05o", folder / "07590920.05o"]
    return list(
        map(str, ["replay", *files, "--ephemeris", folder / "07590920.05n", "--out", tmp_path])
    )


def test_a_pair_gives_a_row_for_each_nominal_epoch_and_its_baseline(geonet, tmp_path):
    assert main([*geonet, "--ground"]) == 0
    rows = list(csv.DictReader((tmp_path / "estimates.csv").read_text().splitlines()))
    assert len(rows) == 120
    assert rows[-1]["gps_time"] == "2005-04-02T00:59:30.000"
    assert rows[-1]["status"] == "fixed"
    length = math.hypot(*(float(rows[-1][axis]) for axis in ("dx", "dy", "dz")))
    assert length == pytest.approx(math.hypot(-953.337, 3196.237, -6.398), abs=0.01)
    assert (tmp_path / "tracking.png").exists()
    assert (tmp_path / ".navrvm-output").exists()  # or it would make a project's runs stale


def test_forgetting_ground_is_named_and_writes_nothing(geonet, tmp_path, capsys):
    assert main(geonet) == 2
    assert "add --ground" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("setting", "cause"),
    [("gate", "expected KEY=VALUE"), ("gaet=9", "mean 'gate'"), ("gate=-1", "from 1 to")],
)
def test_bad_settings(capsys, tmp_path, setting, cause):
    assert main(["replay", "absent", "--set", setting, "--out", str(tmp_path)]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "cause"),
    [(["--signals", "G1,L2"], "unknown signal 'L2'"), (["--motion", "static"], "add --ground")],
)
def test_bad_options(capsys, tmp_path, options, cause):
    assert main(["replay", "absent", *options, "--out", str(tmp_path)]) == 2
    assert cause in capsys.readouterr().err


def test_galileo_alone_with_calibrated_antennas(data_folder, tmp_path, capsys):
    navigation, *receivers = sorted((data_folder / "wettzell").iterdir())
    options = ["--ephemeris", navigation, "--antennas", data_folder / "grace-b/igs05.atx"]
    options += ["--ground", "--motion", "static", "--signals", "e1,E5a", "--out", tmp_path]
    assert main(["replay", *map(str, receivers + options)]) == 0
    printed = capsys.readouterr()
    assert "Signals: E1 (1C with 1X), E5a (5Q with 5X)" in printed.out
    assert "warning" not in printed.err
    last = re.search(r"\(fixed\), m: east (.*), north (.*), up (.*)", printed.out)
    assert list(map(float, last.groups())) == pytest.approx([-0.4179, 1.5352, 0.0814], abs=0.006)
