"""What the readers of each kind of entry share."""

from collections.abc import Mapping

from verification.errors import unknown
from verification.inputs.yaml_node import YamlNode

Fields = dict[str, YamlNode]


def is_known(kind: str, node: YamlNode, known: Mapping[str, object]) -> bool:
    name = node.text()
    if isinstance(node.content, str) and name not in known:
        node.problem(unknown(kind, name, known))
    return name in known


def texts(node: YamlNode) -> list[str]:
    """One value or a list of them, without those that are empty."""
    return [text for each in (node.items() if node.is_list else [node]) if (text := each.text())]
