"""The file that a list is imported into, and the requirements folder around it."""

import contextlib
from pathlib import Path

from verification.errors import InputError
from verification.inputs.text import read_text
from verification.inputs.yaml_reader import MOST_BYTES, compose
from verification.requirements.files import yaml_files
from verification.requirements.loader import load_requirements
from verification.requirements.model import Requirement
from verification.runs.discovery import configured_requirements


class Destination:
    """`out` is a file or a folder. In a folder, the file is the one that an earlier issue of the
    list went into, as the list has half of its ids or more; failing that, it is named `stem`."""

    def __init__(self, out: Path, stem: str, listed: set[str], is_update: bool) -> None:
        is_folder = out.is_dir() or out.suffix.lower() not in (".yaml", ".yml")
        self.path = out / f"{stem.lstrip('.')}.yaml" if is_folder else out
        self._folder = self.path.parent
        with contextlib.suppress(InputError):
            project = configured_requirements(self._folder)
            if project and self._folder.resolve().is_relative_to(project[1].resolve()):
                self._folder = project[1]
        files = _ids_by_file(self._folder)
        if is_folder and is_update and not self.path.exists():
            earlier = [p for p, ids in files.items() if ids and 2 * len(ids & listed) >= len(ids)]
            self.path = earlier[0] if len(earlier) == 1 else self.path
        own = self.path.resolve()
        self.ids = {name for path in files if path.resolve() == own for name in files[path]}
        self.elsewhere = {n: path for path in files if path.resolve() != own for n in files[path]}

    def load(self) -> tuple[dict[str, Requirement], str]:
        """The folder's requirements, or else what is wrong with it."""
        try:
            return dict(load_requirements(self._folder).requirements), ""
        except InputError as error:
            return {}, str(error)


def _ids_by_file(folder: Path) -> dict[Path, set[str]]:
    """Their faults are for `navrvm check` to tell."""
    files = {}
    with contextlib.suppress(InputError):
        for path in yaml_files(folder):
            with contextlib.suppress(InputError):
                root = compose(read_text(path, MOST_BYTES), str(path), [])
                items = root.fields("requirements")["requirements"].items()
                files[path] = {node.fields("id")["id"].text() for node in items}
    return files
