"""Writing a run's folder."""

from pathlib import Path

from verification.atomic import write_atomically
from verification.runs.model import Run
from verification.runs.store import write_run

REPORT_FILE = "rvm.html"


def publish(run: Run, folder: Path) -> None:
    """Write `rvm.html`, then `rvm.json` with its attachments, which finishes the run."""
    from verification.report.html import render_html

    write_atomically(folder / REPORT_FILE, render_html(run))
    write_run(run, folder)
