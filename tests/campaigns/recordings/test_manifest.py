import csv

import pytest

import nav
from campaigns.recordings.manifest import BUNDLED_MANIFEST, load_manifest, manifest_paths
from verification import InputError

OWN = """recordings:
  - id: roof
    scenario: T.8.2
    local: roof/a.obs
    remote: roof/b.obs
    position_ecef: [4075 km, 931854 m, 4801568 m]
    position_accuracy: 2 cm
    baseline_enu: [1 m, 20 cm, 0 m]
    baseline_accuracy: 1 mm
"""


def test_every_file_of_a_bundled_recording_can_be_fetched():
    manifest = load_manifest(BUNDLED_MANIFEST)
    needed = {name for entry in manifest.entries for name in entry.files}
    assert len(needed) == 13
    assert needed <= {source.name for source in manifest.sources}


def test_the_manifest_agrees_with_the_datas_own_list(data_folder):
    if not (data_folder / "sources.csv").exists():
        pytest.skip("this data folder has no sources.csv")
    sources = {source.name: source for source in load_manifest(BUNDLED_MANIFEST).sources}
    for row in csv.DictReader((data_folder / "sources.csv").read_text().splitlines()):
        assert sources[row["file"]].sha256 == row["sha256"]
        assert sources[row["file"]].url.endswith(f"/{row['commit']}/{row['path']}")


def test_a_data_folder_adds_its_own_recordings(files):
    files.save(OWN, "manifest.yaml")
    *bundled, own = load_manifest(*manifest_paths(files.folder)).entries
    assert len(bundled) == 4
    assert own.files == ("roof/a.obs", "roof/b.obs")
    assert own.reference.baseline_enu == pytest.approx((1, 0.2, 0))


def test_signals_antennas_and_motion(files):
    text = OWN + "    signals: [e5a, G1]\n    antennas: igs.atx\n    motion: static\n"
    (own,) = load_manifest(files.save(text)).entries
    assert own.signals == (nav.Signal.G1, nav.Signal.E5a)
    assert (own.files[-1], own.motion) == ("igs.atx", "static")
    assert {entry.signals for entry in load_manifest(BUNDLED_MANIFEST).entries} == {
        (nav.Signal.G1,)
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (OWN.replace("roof\n", "geonet\n"), ":2: there is already a recording 'geonet'"),
        (OWN.replace("20 cm, ", ""), ":8: expected three lengths"),
        (OWN.replace("    remote: roof/b.obs\n", ""), "'remote' is missing"),
        (OWN.replace("T.8.2", "T.3.1"), ":3: expected one of T.8.1"),
        (OWN.replace("4075 km, 931854 m, 4801568", "1 m, 2 m, 3"), ":6: .* not on the Earth"),
        (OWN + "    signals: [G1, L2]\n", ":10: unknown signal 'L2': choose from G1, G2"),
        (OWN + "    motion: rolling\n", ":10: expected one of auto, static, moving"),
        (OWN.replace("T.8.2", "T.7.3"), ":3: a pair in orbit belongs to T.7.4"),
        (OWN + "    settling: 2 h\n", ":10: '2 h' must be from 0 to 30 min"),
        ("", "the file is empty"),
        ("format: 2\n", "upgrade navrvm"),
        (f"files:\n  ../up: {{sha256: {'a' * 64}, url: 'http://localhost/'}}", "inside the data"),
        (f"files:\n  a: {{sha256: {'a' * 64}, url: 'file:a'}}", "must start with https"),
    ],
)
def test_problems_name_their_line(files, text, cause):
    with pytest.raises(InputError, match=cause):
        load_manifest(BUNDLED_MANIFEST, files.save(text))
