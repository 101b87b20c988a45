"""pytest-html's log, with requirement and scenario columns."""

import html
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

from verification.plugin.links import LinkedTest


class HtmlLog:
    """Has pytest-html write to a draft, so that the previous log stands until the run ends."""

    def __init__(
        self, config: pytest.Config, draft: Path, test_of: Callable[[str], LinkedTest | None]
    ) -> None:
        self._config = config
        self._test_of = test_of
        self._is_draft = not config.option.htmlpath
        if self._is_draft:
            config.option.htmlpath, config.option.self_contained_html = str(draft), True

    def content(self) -> bytes | None:
        """The finished log."""
        if self._is_draft:
            # It would announce the draft, which is about to go.
            for plugin in self._config.pluginmanager.get_plugins():
                if type(plugin).__module__.startswith("pytest_html."):
                    self._config.pluginmanager.unregister(plugin)
        path = self._config.invocation_params.dir / self._config.option.htmlpath
        return path.read_bytes() if path.is_file() else None

    def pytest_html_report_title(self, report: Any) -> None:
        if self._is_draft:
            report.title = "Test log"

    def pytest_html_results_table_header(self, cells: list[str]) -> None:
        cells[1:1] = [
            f'<th class="sortable" data-column-type="{name.lower()}">{name}</th>'
            for name in ("Requirement", "Scenario")
        ]

    def pytest_html_results_table_row(self, report: pytest.TestReport, cells: list[str]) -> None:
        test = self._test_of(report.nodeid)
        requirements, scenario = (", ".join(test.requirements), test.scenario) if test else ("", "")
        # pytest-html puts a test's id, parameters and all, into its page as markup.
        cells[:] = [cell.replace(report.nodeid, html.escape(report.nodeid)) for cell in cells]
        cells[1:1] = [
            f'<td class="col-requirement">{html.escape(requirements)}</td>',
            f'<td class="col-scenario">{html.escape(scenario)}</td>',
        ]
