"""Requirements verification on top of pytest. Knows nothing of navigation."""

from verification.atomic import open_atomically, write_atomically
from verification.errors import InputError
from verification.inputs.yaml_node import YamlNode
from verification.inputs.yaml_reader import parse_yaml, read_yaml

__all__ = [
    "InputError",
    "YamlNode",
    "open_atomically",
    "parse_yaml",
    "read_yaml",
    "write_atomically",
]
