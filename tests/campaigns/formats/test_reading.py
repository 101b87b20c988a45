import bz2
import gzip

import hatanaka
import ncompress
import pytest

from campaigns.formats import streams
from campaigns.formats.reading import read_recording
from verification import InputError

FORMS = {
    "gzip": gzip.compress,
    "gzip in two members": lambda data: gzip.compress(data[:500]) + gzip.compress(data[500:]),
    "compress": ncompress.compress,
    "bzip2": bz2.compress,
    "Hatanaka": hatanaka.rnx2crx,
    "Hatanaka and compress": lambda data: ncompress.compress(hatanaka.rnx2crx(data)),
    "Hatanaka from Windows": lambda data: (
        b"\xef\xbb\xbf" + hatanaka.rnx2crx(data).replace(b"\n", b"\r\n")
    ),
    "CRLF": lambda data: data.replace(b"\n", b"\r\n"),
    "CR": lambda data: data.replace(b"\n", b"\r"),
    "UTF-8 with a mark": lambda data: data.decode("latin-1").encode("utf-8-sig"),
    "UTF-16": lambda data: data.decode("latin-1").encode("utf-16"),
    "blank lines and Ctrl-Z": lambda data: b"\n" + data + b"\n \n\x1a",
}


def content(recording):
    return [(epoch.time_ns, epoch.observations.tobytes()) for epoch in recording.epochs]


@pytest.mark.parametrize("version", [2.11, 3.04])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_epochs_whatever_its_name(files, version, form):
    text = files.observations(version, extra=files.label("Kötzting 5°", "COMMENT"))
    recording = files.read(FORMS[form](text.encode("latin-1")), "misleading.sp3")
    assert content(recording) == content(files.read(text))
    assert len(recording.epochs) == 4
    assert not recording.warnings


@pytest.mark.parametrize("version", [2.11, 3.04, 4.0])
def test_files_joined_end_to_end(files, version):
    hours = files.observations(version, (0, 30)) + files.observations(version, (60, 90))
    assert content(files.read(hours)) == content(files.read(files.observations(version)))
    days = files.navigation(version, (0,)) + files.navigation(version, (24,))
    assert files.read(days).broadcasts == files.read(files.navigation(version, (0, 24))).broadcasts


def test_crlf_split_between_chunks(files, monkeypatch):
    text = files.observations(2.11, range(400))
    expected = content(files.read(text))
    monkeypatch.setattr(streams, "_CHUNK_BYTES", 101)
    assert content(files.read(text.replace("\n", "\r\n"))) == expected


@pytest.mark.parametrize("version", [2.11, 3.04])
@pytest.mark.parametrize("form", ["gzip", "compress", "Hatanaka"])
def test_a_cut_compressed_file_gives_whole_epochs_and_a_line(files, version, form):
    text = files.observations(version, range(60))
    expected = content(files.read(text))
    packed = FORMS[form](text.encode())
    warned = 0
    for end in range(len(packed) // 2, len(packed) // 2 + 40, 3):
        recording = files.read(packed[:end])
        assert 5 < len(recording.epochs) < 60
        assert content(recording) == expected[: len(recording.epochs)]
        warned += any(", line " in warning for warning in recording.warnings)
    assert warned >= 12  # a cut between two epochs leaves no trace


@pytest.mark.parametrize("form", ["gzip", "compress", "bzip2", "Hatanaka"])
def test_the_size_limit_holds_after_decompression(files, monkeypatch, form):
    packed = FORMS[form](files.observations(seconds=range(300)).encode())
    monkeypatch.setattr(streams, "MAX_BYTES", 50_000)
    assert len(packed) < 50_000
    with pytest.raises(InputError, match=r"larger than the limit .* once decompressed"):
        files.read(packed)


@pytest.mark.parametrize(("filler", "cause"), [("\n", "blank lines"), ("0", "longer than")])
def test_endless_filler_is_refused_early(files, filler, cause):
    with pytest.raises(InputError, match=cause):
        files.read(gzip.compress((files.observations() + filler * 2_000_000).encode()))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "the file is empty"),
        (b"time,x\n1,2\n", "not a RINEX, SP3 or NovAtel file"),
        (b"\x1f\x8bnot really", "cannot be decompressed"),
        (b"PK\x03\x04....", "zip archive"),
        (f"{'     2.11           METEOROLOGICAL DATA':60}RINEX VERSION / TYPE\n", "meteorological"),
        (f"{'     2.11           OBSERVATION DATA':60}RINEX VERSION / TYPE\n", "END OF HEADER"),
    ],
)
def test_a_wrong_kind_of_file_names_the_cause(files, data, cause):
    with pytest.raises(InputError, match=cause):
        files.read(data)


def test_a_folder_or_a_missing_file_is_bad_input(tmp_path):
    for path in (tmp_path, tmp_path / "absent"):
        with pytest.raises(InputError, match=path.name):
            read_recording(path)


def test_a_compact_line_that_is_cut_short_costs_its_epoch_too(files):
    text = files.observations(seconds=range(60))
    lines = hatanaka.rnx2crx(text.encode()).splitlines(keepends=True)
    lines[-30] = b"7 7\n"
    recording = files.read(b"".join(lines))
    assert content(recording) == content(files.read(text))[:55]
    assert "broken Hatanaka compression" in recording.warnings[0]


def test_compact_files_joined_end_to_end(files):
    parts = [files.observations(seconds=seconds).encode() for seconds in ((0, 30), (60, 90))]
    recording = files.read(b"".join(map(hatanaka.rnx2crx, parts)))
    assert content(recording) == content(files.read(files.observations()))


@pytest.mark.parametrize("version", [2.11, 3.04])
@pytest.mark.parametrize(
    "damage", [lambda line: b"", lambda line: 2 * line, lambda line: b"x" + line]
)
@pytest.mark.parametrize("place", [300, 301, 302, 303])
def test_broken_hatanaka_compression_costs_the_epochs_until_it_starts_afresh(
    files, version, damage, place
):
    text = files.observations(version, range(100))
    lines = hatanaka.rnx2crx(text.encode(), reinit_every_nth=10).splitlines(keepends=True)
    lines[place] = damage(lines[place])
    recording = files.read(b"".join(lines))
    assert 85 < len(recording.epochs) < 100
    assert set(content(recording)) < set(content(files.read(text)))
    assert "the Hatanaka compression is broken" in recording.warnings[0]
