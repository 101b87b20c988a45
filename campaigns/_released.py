"""Keeps alive the import paths of release 0.1.0 that its manual or its example project used.

Loading this module installs the finder. Nothing in navrvm uses it, or any path that it serves.
"""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import InspectLoader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old module below `campaigns`, and those that hold its names now.
_MOVED = {
    "analysis": "",
    "analysis.criteria": "judging.criteria",
    "audit": "",
    "audit.defect": "studies.audit.defect",
    "audit.tampering": "studies.audit.tampering",
    "bench.cells": "plugin.bench",
    "flights": "judging.flight",
    "flights.flight": "judging.flight mission",
    "harness": "",
    "harness.cell": "judging.cell",
    "harness.once": "plugin.once",
    "harness.progress": "progress",
    "harness.simulations": "plugin.simulations judging.cell",
    "harness.software": "software.interface",
    "recordings.assessment": "recordings.trials",
    "recordings.cells": "plugin.recordings",
    "sweep": "",
    "sweep.execution": "studies.runner",
    "sweep.job": "studies.job",
    "sweep.page": "studies.sweep.page",
    "sweep.plan": "studies.sweep.plan",
    "sweep.store": "studies.store",
    "sweep.summary": "studies.sweep.summary",
    "under_test": "software",
    "under_test.choice": "software.choice",
    "under_test.options": "software.options",
    "under_test.serve": "software.serve",
}
_PUBLIC = {"flights": ["Flight", "assess"]}
_RENAMED = {"sweep.store": {"CaseStore": "Store"}}
_PREFIX = "campaigns."


class _Finder(MetaPathFinder, InspectLoader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        old = name.removeprefix(_PREFIX)
        if old == name or old not in _MOVED:
            return None
        return ModuleSpec(name, self, origin=__file__, is_package="." not in old)

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.removeprefix(_PREFIX)
        for new in _MOVED[old].split():
            names = vars(importlib.import_module(_PREFIX + new))
            vars(module).update({key: names[key] for key in names if not key.startswith("_")})
        for former, present in _RENAMED.get(old, {}).items():
            setattr(module, former, getattr(module, present))
        if old in _PUBLIC:
            vars(module)["__all__"] = _PUBLIC[old]

    def get_source(self, name: str) -> str:
        """What `python -m` runs."""
        new = _PREFIX + _MOVED[name.removeprefix(_PREFIX)]
        return f"import runpy; runpy.run_module({new!r}, run_name='__main__', alter_sys=True)"


# First, since a checkout may still have the old folders, with nothing but bytecode in them.
sys.meta_path.insert(0, _Finder())
