"""Finished cases on disk, so that an interrupted sweep goes on where it stopped."""

import dataclasses
import json
from collections.abc import Iterable
from pathlib import Path

from campaigns.judging.assessment import Findings
from campaigns.judging.tally import Figure
from campaigns.studies.job import Outcome
from verification import write_atomically

_FORMAT = 1


class CaseStore:
    """One JSON file for each case, named by its key."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def get(self, key: str) -> Outcome | None:
        """A file that is absent, damaged or of another format only means flying the case again."""
        try:
            stored = json.loads(self._path(key).read_bytes())
            if stored["format"] != _FORMAT:
                return None
            figures = {
                name: tuple(
                    Figure(float(each["value"]), each["unit"], each["note"], each["gap"])
                    for each in listed
                )
                for name, listed in stored["figures"].items()
            }
            return Outcome(Findings(figures, dict(stored["unmeasured"])))
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return None

    def put(self, key: str, outcome: Outcome) -> None:
        """A crash is not kept, since its cause may have been the machine."""
        if not outcome.crash:
            stored = {"format": _FORMAT, **dataclasses.asdict(outcome.findings)}
            write_atomically(self._path(key), json.dumps(stored))

    def forget(self, keys: Iterable[str]) -> None:
        for key in keys:
            self._path(key).unlink(missing_ok=True)

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}.json"
