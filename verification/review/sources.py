"""The inputs behind a package's results, and the index of its figures."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from verification.inputs.yaml_reader import MOST_BYTES
from verification.review.dossier import Dossier
from verification.runs.model import Run, Session, Table
from verification.runs.project import PACKAGE, Project, resolve
from verification.runs.store import read_attachment


class Sources:
    """`files` maps names in the package to the requirement and scenario files that they copy.

    A scenario's file is taken only if it still says what it said in the run. Recordings and other
    large inputs are named by their hash alone.
    """

    def __init__(self, dossier: Dossier) -> None:
        self.files: dict[str, Path] = {}
        self._run = dossier.run
        self._of_scenario: dict[tuple[int, str], list[str]] = defaultdict(list)
        if dossier.project is None:
            return
        folder = dossier.project.specification.folder
        for path in dossier.project.specification.files:
            self._add(f"requirements/{path.relative_to(folder).as_posix()}", path)
        for index, session in enumerate(self._run.sessions):
            for scenario, location, path in _scenario_files(
                self._run, session, dossier.project.root
            ):
                self._of_scenario[index, scenario].append(self._add(location, path))

    def figure_index(self) -> Table:
        rows = []
        for page in self._run.evidence:
            inputs = self._of_scenario[page.session, page.scenario] + [
                f"{name} (SHA-256 {digest})" for name, digest in page.inputs.items()
            ]
            for figure in page.figures:
                files = (self._attached(figure.image), self._attached(figure.data))
                rows.append(
                    (
                        page.scenario,
                        figure.name,
                        figure.caption,
                        *files,
                        page.seed,
                        "\n".join(inputs),
                    )
                )
        columns = "scenario", "figure", "caption", "image", "data", "seed", "inputs"
        return Table("Figures", columns, tuple(rows))

    def _attached(self, name: str) -> str:
        lost = name and read_attachment(self._run, name) is None
        return f"missing or altered: {name}" if lost else name

    def _add(self, location: str, path: Path) -> str:
        parts = [part for part in location.removeprefix(PACKAGE).split("/") if part.strip(".")]
        name = "/".join(["inputs", *(re.sub(r"[^\w.+-]", "_", p, flags=re.ASCII) for p in parts)])
        while self.files.setdefault(name, path) != path:
            name = "/_".join(name.rsplit("/", 1))
        return name


def _scenario_files(run: Run, session: Session, root: Path) -> Iterator[tuple[str, str, Path]]:
    project = Project(root, session.layout)
    for scenario in run.scenarios:
        for location, digest in session.fingerprints.get(f"files of {scenario.id}", {}).items():
            path = resolve(location, root)
            small = path and path.is_file() and path.stat().st_size <= MOST_BYTES
            if path and small and project.digests([location]).get(location) == digest:
                yield scenario.id, location, path
