"""Writing and checking a review package's folder."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from verification.atomic import write_atomically
from verification.errors import InputError
from verification.exchange.reqif_writer import render_reqif
from verification.report.html import render_html
from verification.report.publish import REPORT_FILE
from verification.report.terminal import printable, summary_lines
from verification.review import control_table as tables
from verification.review.dossier import Dossier
from verification.review.junit import render_junit
from verification.review.manifest import (
    MANIFEST_FILE,
    Comparison,
    compare_with_manifest,
    write_manifest,
)
from verification.review.pdf import render_pdf
from verification.review.sources import Sources
from verification.review.spreadsheets import render_csv, render_workbook
from verification.runs.json_format import format_run
from verification.runs.model import Table
from verification.runs.store import RUN_FILE, write_run

FORMAT = 1
PDF_FILE = "review.pdf"
_README_FILE = "README.txt"
_FIRST_LINE = "navrvm review package, format "
# Every package has these.
_FILES = {
    _README_FILE: "this page",
    PDF_FILE: "the typeset report: start here",
    REPORT_FILE: "the same results for a browser, with filters and search",
    "control-table.xlsx": "the control table, with waivers, records, changes and traces",
    "control-table.csv": "the control table alone",
    "requirements.reqif": "the requirements and their verdicts, for a requirements tool",
    "junit.xml": "one case for each row of the control table, for a CI server",
    "figures.csv": "each figure with its data, seed and inputs",
    RUN_FILE: "the verdicts and measurements from which all of these were made",
}
_OTHER_CONTENTS = {
    "evidence/": "the figures with their data, and the documents of records",
    "inputs/": "the requirement and scenario files, and the baseline",
    MANIFEST_FILE: "the hash of every other file: navrvm package --check FOLDER",
}


def write_package(dossier: Dossier, folder: Path) -> None:
    """Write the package whole, in place of an earlier one that nobody has touched."""
    _refuse_to_lose_files(folder)
    run, sources = dossier.run, Sources(dossier)
    control = tables.control_table(run)
    with _replacing(folder.resolve()) as draft:
        write_run(run, draft)
        contents: dict[str, str | bytes] = {
            _README_FILE: _readme(dossier),
            PDF_FILE: render_pdf(dossier, draft),
            REPORT_FILE: _html(dossier),
            "control-table.xlsx": render_workbook([control, *_other_sheets(dossier)]),
            "control-table.csv": render_csv(control),
            "requirements.reqif": render_reqif(run, dossier.title, list(dossier.cautions())),
            "junit.xml": render_junit(dossier),
            "figures.csv": render_csv(sources.figure_index()),
            **{name: path.read_bytes() for name, path in sources.files.items()},
        }
        if dossier.baseline:
            contents["inputs/baseline.json"] = format_run(dossier.baseline)
        for name, content in contents.items():
            write_atomically(draft / name, content)
        write_manifest(draft)


def check_package(folder: Path) -> Comparison:
    found = compare_with_manifest(folder)
    if _README_FILE in found.intact and (version := _format_of(folder)) > FORMAT:
        raise InputError(f"{folder}: has format {version}, and this navrvm knows {FORMAT}; upgrade")
    seen = {*found.intact, *found.changed, *found.missing, *found.extra}
    return replace(found, missing=found.missing + [name for name in _FILES if name not in seen])


def _format_of(folder: Path) -> int:
    """Zero if the folder is no package."""
    if not (folder / _README_FILE).is_file():
        return 0
    with (folder / _README_FILE).open(encoding="utf-8", errors="replace") as file:
        match = re.match(rf"{_FIRST_LINE}([0-9]+)", file.readline(100))
    return int(match[1]) if match else 0


def _refuse_to_lose_files(folder: Path) -> None:
    if not folder.exists() or not any(folder.iterdir()):
        return
    if not _format_of(folder):
        raise InputError(f"{folder}: is neither empty nor a review package; name another folder")
    found = check_package(folder)
    if at_risk := replace(found, missing=[]).differences():
        raise InputError(
            f"{folder}: replacing this package would lose what was done to it since "
            f"({printable(', '.join(at_risk[:5]))}); move it away, or name another folder"
        )


@contextmanager
def _replacing(folder: Path) -> Iterator[Path]:
    """Give an empty folder whose content replaces that of `folder` if the block ends well."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    # A shell's current folder or a mounted volume cannot be swapped, only refilled.
    fixed = folder.exists() and (
        folder == Path.cwd() or os.path.ismount(folder) or not os.access(folder.parent, os.W_OK)
    )
    work = (folder if fixed else folder.parent) / f".review.{os.urandom(4).hex()}.tmp"
    draft, previous = work / "draft", work / "previous"
    draft.mkdir(parents=True)
    try:
        yield draft
        if fixed:
            previous.mkdir()
            for source, target in ((folder, previous), (draft, folder)):
                for entry in set(source.iterdir()) - {work}:
                    entry.rename(target / entry.name)
        else:
            if folder.exists():
                folder.rename(previous)
            draft.rename(folder)
    finally:
        if previous.exists() and not folder.exists():
            previous.rename(folder)
        shutil.rmtree(work)


def _html(dossier: Dossier) -> str:
    """The audit is judged at each packaging, so it goes on the page but not into `rvm.json`."""
    sessions = list(dossier.run.sessions)
    if dossier.audit and sessions:
        sessions[-1] = replace(sessions[-1], tables=(dossier.audit, *sessions[-1].tables))
    run = replace(dossier.run, sessions=tuple(sessions))
    return render_html(run, list(dossier.cautions()), len(dossier.dropped_failures))


def _other_sheets(dossier: Dossier) -> list[Table]:
    run = dossier.run
    cautions = Table("Cautions", ("caution",), tuple((each,) for each in dossier.cautions()))
    sheets = [
        tables.verdicts_table(run),
        cautions,
        tables.waivers_table(run),
        tables.records_table(run),
        tables.changes_table(dossier),
        tables.traces_table(run),
        *([replace(dossier.audit, title="Audit")] if dossier.audit else []),
        *dict.fromkeys(table for session in run.sessions for table in session.tables),
    ]
    return [sheet for sheet in sheets if sheet.rows]


def _readme(dossier: Dossier) -> str:
    paragraphs = (
        [f"{_FIRST_LINE}{FORMAT}", dossier.title],
        summary_lines(dossier.run, len(dossier.dropped_failures)),
        list(dossier.cautions()),
        [f"{name:20}{what}" for name, what in (_FILES | _OTHER_CONTENTS).items()],
    )
    return "\n\n".join("\n".join(map(printable, lines)) for lines in paragraphs if lines) + "\n"
