"""Writing a run's folder."""

from pathlib import Path

from verification.atomic import write_atomically
from verification.runs.model import Run
from verification.runs.store import write_run

REPORT_FILE = "rvm.html"


def publish(run: Run, folder: Path) -> None:
    """Write `rvm.json`, its attachments and `rvm.html`, once all of them are ready."""
    from verification.report.html import render_html

    page = render_html(run)
    write_run(run, folder)
    write_atomically(folder / REPORT_FILE, page)
