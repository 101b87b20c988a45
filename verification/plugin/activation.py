"""Registering the parts of the plugin that this process needs."""

import pytest

from verification.plugin import fixtures
from verification.plugin.census import INVENTORY_FILE
from verification.plugin.context import Context
from verification.plugin.judge import Judge
from verification.plugin.links import Linker
from verification.plugin.recorder import RECORDER, Recorder


def activate(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "verifies(*ids): the requirements that this test verifies")
    config.addinivalue_line("markers", "scenario(id): the scenario in which this test does so")
    context = Context(config)
    destination = config.stash.get(INVENTORY_FILE, None)
    worker_input = getattr(config, "workerinput", None)
    if worker_input is not None:
        destination = worker_input["rvm_inventory"]
    linker = Linker(context, destination)
    config.pluginmanager.register(linker, "rvm-links")
    recorder = config.stash[RECORDER] = Recorder(context, linker)
    config.pluginmanager.register(fixtures)
    config.pluginmanager.register(recorder, "rvm-recorder")
    config.pluginmanager.register(recorder.shared_fixtures, "rvm-shared-fixtures")
    if destination is None:
        config.pluginmanager.register(Judge(context, linker), "rvm-judge")
