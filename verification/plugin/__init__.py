"""The working parts of the pytest plugin, which `pytest_navrvm` imports once a project asks.

Every process links tests to cells (`links`) and records what they measure (`recorder`). What was
recorded travels on pytest's reports to one process, which judges and writes the run (`judge`).

`-p verification.plugin` loads the plugin too. PYTEST_DONT_REWRITE
"""

import pytest

import pytest_navrvm


def pytest_addhooks(pluginmanager: pytest.PytestPluginManager) -> None:
    if not pluginmanager.is_registered(pytest_navrvm):
        # Under its entry point's name, it is not loaded a second time.
        is_taken = pluginmanager.has_plugin("navrvm") or pluginmanager.is_blocked("navrvm")
        pluginmanager.register(pytest_navrvm, "rvm" if is_taken else "navrvm")
