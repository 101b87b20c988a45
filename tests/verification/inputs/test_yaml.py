import datetime
import os

import pytest

from verification import InputError, open_atomically, parse_yaml, read_yaml, write_atomically
from verification.inputs.yaml_reader import MOST_BYTES

TEXT = "name: 100 µm – “fine”\nid: 1.10\n"  # noqa: RUF001


def problems_of(text, read=lambda root: None):
    with pytest.raises(InputError) as error, parse_yaml(text, "f") as root:
        read(root)
    return str(error.value)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(tmp_path, encoding, newline):
    (tmp_path / "f.yaml").write_bytes(TEXT.replace("\n", newline).encode(encoding))
    with read_yaml(tmp_path / "f.yaml") as root:
        fields = root.fields("name", "id")
    assert f"name: {fields['name'].text()}\nid: {fields['id'].text()}\n" == TEXT
    assert fields["id"].where.endswith("f.yaml:2")


def test_a_stray_byte_in_utf_8_is_not_taken_for_windows_1252(tmp_path):
    (tmp_path / "f.yaml").write_bytes(TEXT.encode() + b"note: \xe9")
    with pytest.raises(InputError, match=r"f\.yaml:3: has a byte"):
        read_yaml(tmp_path / "f.yaml")


def test_values_are_read_as_the_type_asked_for():
    text = "A: 1e-3\nup-to: 2 min\nseed: 12345678901234567890\nno: no\nday: 2027-6-30\nnone: ~"
    with parse_yaml(text, "f") as root:
        fields = root.fields("a", "up_to", "seed", "no", "day", "none", "absent")
        assert fields["a"].number() == 0.001
        assert fields["up_to"].quantity("s") == 120
        assert fields["seed"].integer() == 12345678901234567890
        assert (fields["no"].text(), fields["no"].boolean(True)) == ("no", False)
        assert fields["day"].date() == datetime.date(2027, 6, 30)
        assert (fields["none"].integer(4), fields["absent"].choice("x", "y")) == (4, "x")


def test_anchors_and_merge_keys():
    with parse_yaml("a: &base {x: 1, y: 2}\nb: {<<: *base, Y: 3}\nc: *base", "f") as root:
        found = [node.fields("x", "y") for node in root.mapping().values()]
    assert [(f["x"].integer(), f["y"].integer()) for f in found] == [(1, 2), (1, 3), (1, 2)]


def test_an_override_keeps_its_own_place():
    def read(root):
        with parse_yaml("Orbit: {height: far}", "--set") as override:
            merged = root.merged(override)
        fields = merged.fields("orbit")["orbit"].fields("height", "tilt")
        assert fields["tilt"].number() == 2
        fields["height"].number()

    assert problems_of("orbit: {height: 1, tilt: 2}", read).startswith("--set: 'far' is not")


def test_all_problems_come_at_once():
    def read(root):
        root.check_format(1)
        fields = root.fields("format", "size", "count", "day", "id", required=("id",))
        fields["size"].quantity("m"), fields["count"].integer(), fields["day"].date()

    text = "format: 2\nsize: 5\nsize: 6\nCount: 1.5\ncount: 2\nday: 01/02/2027\nsiez: 1"
    message = problems_of(text, read)
    for problem in (
        "f:1: format 2 is not one that this version reads",
        "f:1: 'id' is missing",
        "f:2: '5': missing unit",
        "f:3: duplicate key 'size'; first at f:2",
        "f:4: '1.5' is not a whole number",
        "f:5: duplicate key 'count'",
        "f:6: '01/02/2027' is not a date",
        "f:7: unknown key 'siez'; did you mean 'size'?",
    ):
        assert problem in message


BOMB = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12))


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (BOMB, "aliases expand past the limit"),
        (f"a: &a {'x' * 10**6}\nb: [{'*a, ' * 100}]", "aliases expand past the limit"),
        ("a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(60)), "nesting"),
        ("[" * 60 + "]" * 60, "f:1: nesting passes the limit"),
        ("[" * 100_000, "nesting"),
        ("a: &a [*a]", "f:1: the alias *a has no finished anchor"),
        ("a: 1\nb: !!python/name:os.getcwd", "f:2: the tag"),
        ("a: 1\n---\nb: 2", "f:3: a second YAML document"),
        ("a:\n\tb: 1", "not tabs"),
        ("a: µµµ\nb: \x07", "f:2: invalid YAML"),
        ("? [a]\n: 1", "a key must be a name"),
    ],
    ids=lambda value: value[:12],
)
def test_refusals(text, problem):
    assert problem in problems_of(text)


def test_an_oversize_file_is_refused(tmp_path):
    with (tmp_path / "big.yaml").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    with pytest.raises(InputError, match="limit of 16 MiB"):
        read_yaml(tmp_path / "big.yaml")


def test_writing_goes_through_links_and_into_pipes(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "file")
    write_atomically(tmp_path / "link", "text")
    assert (tmp_path / "file").read_text() == "text"
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(tmp_path / "pipe", "text")
    assert os.read(reader, 9) == b"text"
    os.close(reader)


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def write_half():
        with open_atomically(path) as file:
            file.write(b"half")
            raise KeyboardInterrupt

    path = tmp_path / "new" / "file.txt"
    write_atomically(path, "whole µ")
    with pytest.raises(KeyboardInterrupt):
        write_half()
    assert [each.read_text(encoding="utf-8") for each in path.parent.iterdir()] == ["whole µ"]
