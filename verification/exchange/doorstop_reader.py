"""Requirements from Doorstop's YAML export, which maps each id to its item."""

from verification.errors import raise_problems
from verification.exchange.columns import Columns
from verification.exchange.extract import Extract
from verification.exchange.grid import Row, read_rows
from verification.exchange.rich_text import Shown
from verification.inputs.yaml_node import YamlNode
from verification.inputs.yaml_reader import compose


def read_doorstop(text: str, name: str, columns: Columns, extract: Extract) -> None:
    problems: list[str] = []
    nodes = compose(text, name, problems).mapping()
    items = {uid: node.mapping() for uid, node in nodes.items()}
    keys = list(dict.fromkeys(key for item in items.values() for key in item))
    rows = [
        Row(nodes[uid].where, [Shown(uid), *(Shown(_text(item.get(key))) for key in keys)])
        for uid, item in items.items()
    ]
    raise_problems(problems)
    read_rows(Row(name, list(map(Shown, ["uid", *keys]))), rows, columns, extract, ragged=False)


def _text(node: YamlNode | None) -> str:
    """As Doorstop's CSV export has it: a link is `id:fingerprint`."""
    if node is None:
        return ""
    if node.is_mapping:
        return ",".join(f"{key}:{_text(value)}" for key, value in node.mapping().items())
    return "\n".join(map(_text, node.items())) if node.is_list else node.text()
