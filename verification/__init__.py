"""Requirements verification on top of pytest. Knows nothing of navigation.

Names are imported on first use, so that commands start quickly. PYTEST_DONT_REWRITE
"""

import importlib
from typing import TYPE_CHECKING

from verification.errors import InputError

if TYPE_CHECKING:
    from verification.atomic import open_atomically, write_atomically
    from verification.inputs.yaml_node import YamlNode
    from verification.inputs.yaml_reader import parse_yaml, read_yaml
    from verification.plugin.evidence import Evidence, EvidencePage
    from verification.plugin.measure import Measure
    from verification.plugin.provenance import ProvenanceNotes
    from verification.requirements.loader import load_requirements
    from verification.requirements.specification import Specification

__all__ = [
    "Evidence",
    "EvidencePage",
    "InputError",
    "Measure",
    "ProvenanceNotes",
    "Specification",
    "YamlNode",
    "load_requirements",
    "open_atomically",
    "parse_yaml",
    "read_yaml",
    "write_atomically",
]

_MODULES = {
    "Evidence": "plugin.evidence",
    "EvidencePage": "plugin.evidence",
    "Measure": "plugin.measure",
    "ProvenanceNotes": "plugin.provenance",
    "Specification": "requirements.specification",
    "YamlNode": "inputs.yaml_node",
    "load_requirements": "requirements.loader",
    "open_atomically": "atomic",
    "parse_yaml": "inputs.yaml_reader",
    "read_yaml": "inputs.yaml_reader",
    "write_atomically": "atomic",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
