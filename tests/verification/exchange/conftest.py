import pytest

from campaigns.cli import main
from verification import load_requirements


class Importer:
    """Runs `navrvm import` on some content, in a folder of its own."""

    def __init__(self, folder, capsys):
        self.folder, self._capsys, self.output = folder, capsys, ""

    def run(self, content, *words, name="list.csv"):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        status = main(["import", name, "--out", "reqs", *words])
        self.output = "".join(self._capsys.readouterr())
        return status

    def read(self, content, *words, name="list.csv"):
        assert self.run(content, "--force", *words, name=name) == 0, self.output
        return load_requirements(self.folder / "reqs").requirements

    def refusal(self, content, *words, name="list.csv"):
        assert self.run(content, *words, name=name) == 2, self.output
        assert not (self.folder / "reqs").exists()
        return self.output


@pytest.fixture
def importer(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return Importer(tmp_path, capsys)
