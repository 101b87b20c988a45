import json

import pytest

from campaigns.cli import main


@pytest.mark.parametrize(
    ("name", "kind", "counts"),
    [
        ("geonet/30400920.05o", "RINEX 2.10 observation", (120, 1039, 0)),
        ("rinex/brdc3490.24n", "RINEX 2.00 navigation", (0, 0, 416)),
        ("grace-b/COD15942.EPH", "SP3-c", (0, 0, 32 * 96)),
        ("novatel/oemv_200911218.gps", "NovAtel OEM6/7", (46, 414, 25)),
    ],
)
def test_counts(data_folder, capsys, name, kind, counts):
    assert main(["inspect", str(data_folder / name), "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert summary["format"] == kind
    assert (summary["epochs"], summary["observations"], summary["ephemerides"]) == counts


def test_a_cut_log_is_read_with_a_warning(data_folder, capsys):
    assert main(["inspect", str(data_folder / "novatel/oemv_200911218.gps")]) == 0
    printed = capsys.readouterr()
    assert "skipped       frames cut off: 1" in printed.out
    assert "byte 262144: the file is cut off" in printed.err


def test_a_wrong_kind_of_file_is_exit_2_and_one_line(tmp_path, capsys):
    (tmp_path / "notes.obs").write_text("# Notes, 50% done\n")
    assert main(["inspect", str(tmp_path / "notes.obs"), "--json"]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert "notes.obs: not a RINEX, SP3 or NovAtel file. RTKLIB's convbin" in printed.err
    assert printed.err.count("\n") == 1
