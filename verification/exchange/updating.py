"""Bringing a requirements file up to a new issue of its list.

The list decides what it has a column for. All else stays: other keys, criteria and attributes,
comments and layout. A requirement that has left the list leaves the file, but if anything was added
to it there, it stays as a comment.
"""

import contextlib
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

from verification.errors import InputError
from verification.exchange.columns import PROSE
from verification.exchange.entries import Entry, without_blanks
from verification.exchange.yaml_text import YamlText, value_at
from verification.inputs.units import in_si, parse_quantity
from verification.report.terminal import printable
from verification.requirements.model import Requirement
from verification.requirements.parameters import escape_placeholders


@dataclass
class Changes:
    """`changed` says for each id how it changed, and `removed` what became of it."""

    added: list[str] = field(default_factory=list)
    changed: dict[str, list[str]] = field(default_factory=dict)
    removed: dict[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.added or self.changed or self.removed)

    def __str__(self) -> str:
        return f"{len(self.added)} added, {len(self.changed)} changed, {len(self.removed)} removed"

    def lines(self) -> list[str]:
        lines = [f"added {name}" for name in self.added]
        lines += [f"changed {name}: {how}" for name, hows in self.changed.items() for how in hows]
        lines += [f"removed {name}{fate}" for name, fate in self.removed.items()]
        return list(map(printable, lines))


def update(
    text: str,
    path: Path,
    entries: Sequence[Entry],
    loaded: dict[str, Requirement],
    spared: Collection[str],
) -> tuple[str, Changes]:
    """`loaded` has the file's requirements with their parameters filled in, where it could be
    loaded: `{e_abs}` stays while the list says what it stands for. `spared` are never removed."""
    with contextlib.suppress(yaml.YAMLError, _NotEditable):
        first = _Update(text, entries, loaded, spared)
        edited = first.file.edited()
        if not (first.changes and _Update(edited, entries, loaded, spared).changes):
            return edited, first.changes
    raise InputError(
        f"{path}: cannot be updated in place, as its requirements share text through YAML anchors "
        "or are laid out unusually; import to another folder and compare"
    )


class _NotEditable(Exception):
    pass


class _Update:
    def __init__(
        self,
        text: str,
        entries: Sequence[Entry],
        loaded: dict[str, Requirement],
        spared: Collection[str],
    ) -> None:
        self.file, self.changes = YamlText(text), Changes()
        items = value_at(self.file.root, "requirements")
        if not isinstance(items, SequenceNode):
            raise _NotEditable
        present = {_plain(value_at(item, "id")): item for item in items.value}
        for entry in entries:
            name = _normal(entry["id"])
            if name in present:
                usual = _as_listed(loaded[name]) if name in loaded else {}
                if hows := list(self._merge(present.pop(name), entry, usual, "")):
                    self.changes.changed[name] = hows
            else:
                self.changes.added.append(name)
                self.file.append(items, without_blanks(entry))
        listed = {key: value for entry in entries for key, value in entry.items()}
        for name in (name for name in present if name not in spared):
            self._remove(items, present[name], name, listed)

    def _merge(self, node: MappingNode, entry: Entry, usual: Entry, path: str) -> Iterator[str]:
        for key, listed in entry.items():
            child, new = value_at(node, key), without_blanks(listed)
            old, name = _plain(child), f"{path} {key}".strip()
            if isinstance(listed, dict) and isinstance(child, MappingNode):
                yield from self._merge(child, listed, usual.get(key, {}), name)
            elif isinstance(listed, dict) and not new:
                continue
            elif not any(_is_same(name, each, new) for each in (old, usual.get(key, old))):
                if child is not None and child.start_mark.index < node.start_mark.index:
                    raise _NotEditable  # an alias, whose text lies elsewhere
                if new:
                    self.file.set(node, key, new)
                else:
                    self.file.unset(node, key)
                yield f"{name}: {_shown(old)} → {_shown(new)}"

    def _remove(self, items: SequenceNode, item: Node, name: str, listed: Entry) -> None:
        own = _plain(item)
        attributes = own.pop("attributes", None) or {}
        has_additions = (
            self.file.has_comments(item)
            or "criteria" in own
            or not own.keys() <= listed.keys()
            or not set(attributes) <= listed["attributes"].keys()
        )
        self.file.remove(items, item, "No longer in the list:" * has_additions)
        self.changes.removed[name] = ": kept as a comment, with its additions" * has_additions


def _as_listed(requirement: Requirement) -> Entry:
    entry: Entry = {key: escape_placeholders(getattr(requirement, key)) for key in PROSE}
    entry["method"] = requirement.method
    entry["criteria"] = {
        each.name: {
            side: f"{limit!r} {each.unit}"
            for side, limit in (("min", each.min), ("max", each.max))
            if limit is not None
        }
        for each in requirement.criteria
    }
    return entry


def _plain(node: Node | None) -> Any:
    """Scalars stay text, so that 1.10 is not 1.1."""
    if isinstance(node, MappingNode):
        return {_plain(key): _plain(value) for key, value in node.value}
    if isinstance(node, SequenceNode):
        return [_plain(item) for item in node.value]
    is_text = isinstance(node, ScalarNode) and not node.tag.endswith(":null")
    return _normal(node.value) if node and is_text else ""


def _normal(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip())


def _is_same(name: str, old: Any, new: Any) -> bool:
    if isinstance(new, list):
        return set(map(_normal, new)) == set(old if isinstance(old, list) else filter(None, [old]))
    if name.startswith("criteria ") and isinstance(old, str) and isinstance(new, str):
        with contextlib.suppress(ValueError):
            before, after = (in_si(q.value, q.unit) for q in map(parse_quantity, (old, new)))
            return before == after
    return _shown(old) == _shown(new)


def _shown(value: Any) -> str:
    """On one line, so that text which was only wrapped anew is the same."""
    if isinstance(value, dict):
        return ", ".join(f"{key} {_shown(item)}" for key, item in value.items())
    text = ", ".join(map(str, value)) if isinstance(value, list) else value
    return repr(" ".join(_normal(text).split())) if text else "nothing"
