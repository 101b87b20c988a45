"""The envelope's YAML file: the features that a case may have, and the ranges of their values.

A case is drawn as shares from 0 to 1, one for each feature and each value. Steering moves shares.
"""

import dataclasses
import json
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from campaigns.studies.cases import MOST_CASES, bounded
from campaigns.testbed import load_scenario
from verification import InputError, YamlNode, read_yaml
from verification.errors import unknown
from verification.inputs.yaml_node import folded_key
from verification.runs.discovery import configured_requirements

BUNDLED_ENVELOPE = Path(__file__).with_name("envelope.yaml")
_FORMAT = 1
_BARE_TEXT = re.compile(r"[\w+./^%-]+(?:[ :]?[\w+./^%-]+)*")

Shares = Callable[[str], float]  # by the name of what is drawn
_Value = Callable[[Shares], str]  # gives YAML text


@dataclass(frozen=True)
class Feature:
    chance: float
    needs: tuple[str, ...]  # one of these, which stand earlier in the file
    unless: tuple[str, ...]  # any of these, likewise
    values: Mapping[str, _Value]  # by the scenario's dotted key


@dataclass(frozen=True)
class Envelope:
    source: str  # the scenario that each case changes
    seed: int
    case_count: int
    shortened_case_count: int
    batch: int  # cases that are drawn before the next results are looked at
    features: Mapping[str, Feature]
    worlds: Mapping[str, Mapping[str, float]]  # other chances, by feature

    def within(self, world: str) -> "Envelope":
        named = {name.casefold(): chances for name, chances in self.worlds.items()}
        if (chances := named.get(world.casefold())) is None:
            known = ", ".join(self.worlds) or "none"
            raise InputError(f"--world: {unknown('world', world, self.worlds)} (known: {known})")
        features = {
            name: dataclasses.replace(feature, chance=chances.get(name, feature.chance))
            for name, feature in self.features.items()
        }
        return dataclasses.replace(self, features=features)

    def draw(self, shares: Shares) -> dict[str, dict[str, str]]:
        """The features that are on, each with its keys' text."""
        drawn: dict[str, dict[str, str]] = {}
        for name, feature in self.features.items():
            allowed = not feature.needs or drawn.keys() & feature.needs
            wanted = feature.chance == 1 or shares(name) < feature.chance
            if wanted and allowed and not drawn.keys() & feature.unless:
                drawn[name] = {key: value(shares) for key, value in feature.values.items()}
        return drawn


def merged(features: Mapping[str, Mapping[str, str]]) -> dict[str, str]:
    """Where two features set a key, the later one counts."""
    return {key: text for keys in features.values() for key, text in keys.items()}


def envelope_path() -> Path:
    """`envelope.yaml` at the root of the project around the current folder, or else ours."""
    project = configured_requirements(Path.cwd())
    own = project[0] / BUNDLED_ENVELOPE.name if project else BUNDLED_ENVELOPE
    return own if own.is_file() else BUNDLED_ENVELOPE


def load_envelope(path: Path, source: str) -> Envelope:
    """An envelope about the scenario with this id or file."""
    with read_yaml(path) as root:  # by itself, or a newer format's keys would count as mistakes
        root.check_format(_FORMAT)
    with read_yaml(path) as root:
        names = "format", "seed", "cases", "shortened_cases", "batch", "features", "worlds"
        keys = root.fields(*names, required=("features",))
        if keys["features"].is_mapping and not keys["features"].mapping():
            keys["features"].problem("name at least one feature")
        features: dict[str, Feature] = {}
        for name, node in keys["features"].mapping().items():
            features[name] = _feature(name, node, features, path.parent)
        envelope = Envelope(
            source=source,
            seed=bounded(keys["seed"], 1, 0, 2**63 - 1),
            case_count=bounded(keys["cases"], 200, 1, MOST_CASES),
            shortened_case_count=bounded(keys["shortened_cases"], 4, 1, MOST_CASES),
            batch=bounded(keys["batch"], 16, 1, MOST_CASES),
            features=features,
            worlds={
                world: {
                    _known(name, chance, features): _chance(chance)
                    for name, chance in node.mapping().items()
                }
                for world, node in keys["worlds"].mapping().items()
            },
        )
    for name, node in keys["features"].mapping().items():
        _try_both_ends(envelope, name, node.where)
    return envelope


def _try_both_ends(envelope: Envelope, name: str, where: str) -> None:
    """So that a key which no scenario takes is found now, and not in the hundredth case."""
    chain = [name]
    while needs := envelope.features[chain[0]].needs:
        chain.insert(0, needs[0])
    for share in (0.0, 1.0):
        keys = {
            key: value(lambda _: share)  # noqa: B023 (it is called at once)
            for each in chain
            for key, value in envelope.features[each].values.items()
        }
        try:
            load_scenario(envelope.source, keys)
        except InputError as error:
            cause = re.sub(r"--set (\S+?)(:\d+)?:", r"\1:", str(error))
            raise InputError(f"{where}: {name}: {cause}") from None


def _feature(name: str, node: YamlNode, earlier: Mapping[str, Feature], folder: Path) -> Feature:
    fields = node.fields("chance", "needs", "unless", "set", required=("set",))
    needs, unless = (
        tuple(_known(item.text(), item, earlier, "earlier feature") for item in fields[key].items())
        for key in ("needs", "unless")
    )
    values = {}
    for key, entry in _dotted(fields["set"]):
        if key.casefold() == "seed":
            entry.problem("each case's seed comes from the search's own")
        if key.casefold().endswith("file"):
            entry = _beside(entry, folder)
        values[key] = _value(entry, f"{name} {key}")
    return Feature(_chance(fields["chance"]), needs, unless, values)


def _known(name: str, node: YamlNode, known: Iterable[str], kind: str = "feature") -> str:
    if name not in known:
        node.problem(unknown(kind, name, known))
    return name


def _chance(node: YamlNode) -> float:
    chance = node.number(1.0)
    if not 0 <= chance <= 1:
        node.problem(f"a chance is from 0 to 100 %, not {node.text()}")
    return chance


def _is_drawn(node: YamlNode) -> bool:
    return not {"from", "to", "one_of"}.isdisjoint(map(folded_key, node.mapping()))


def _dotted(node: YamlNode, prefix: str = "") -> Iterator[tuple[str, YamlNode]]:
    for key, entry in node.mapping().items():
        if entry.is_mapping and not _is_drawn(entry):
            yield from _dotted(entry, f"{prefix}{key}.")
        else:
            yield prefix + key, entry


def _beside(node: YamlNode, folder: Path) -> YamlNode:
    """The same with each path made whole, since a case is written to another folder."""
    if node.is_mapping:
        return node.holding({key: _beside(each, folder) for key, each in node.mapping().items()})
    if node.is_list:
        return node.holding([_beside(each, folder) for each in node.items()])
    return node.holding(str((folder / Path(node.text()).expanduser()).resolve())) if node else node


def _value(node: YamlNode, name: str) -> _Value:
    if node.is_list:
        items = _value_list(node, name)
        return lambda shares: f"[{', '.join(item(shares) for item in items)}]"
    if not node.is_mapping:
        text = node.text("null")
        written = text if _BARE_TEXT.fullmatch(text) else json.dumps(text, ensure_ascii=False)
        return lambda shares: written
    fields = node.fields("from", "to", "scale", "one_of")
    if not fields["one_of"]:
        return _range(node, name)
    if any(fields[key] for key in ("from", "to", "scale")) or not fields["one_of"].items():
        node.problem("give either `from` and `to`, or `one_of` with at least one value")
    options = _value_list(fields["one_of"], name)
    return lambda shares: options[min(int(shares(name) * len(options)), len(options) - 1)](shares)


def _value_list(node: YamlNode, name: str) -> list[_Value]:
    return [_value(item, f"{name} {place}") for place, item in enumerate(node.items())]


def _range(node: YamlNode, name: str) -> _Value:
    fields = node.fields("from", "to", "scale", "one_of", required=("from", "to"))
    scale, written = (
        fields["scale"].choice("linear", "log", "whole"),
        fields["to"].written_quantity(),
    )
    high, unit = (written.value, written.unit) if written else (1.0, "")
    low = 0.0 if fields["from"].text() == "0" else fields["from"].quantity(unit, high)
    if scale == "log" and min(low, high) <= 0:
        node.problem("on a `log` scale both ends must be above zero")
    least, most = sorted((low, high))

    def value(shares: Shares) -> str:
        share = shares(name)
        number = low * (high / low) ** share if scale == "log" else low + (high - low) * share
        # Short enough to read, in steps of about a hundredth of the range.
        size = number if scale == "log" else most - least or most or 1
        digits = 0 if scale == "whole" else 2 - math.floor(math.log10(abs(size)))
        return f"{min(max(round(number, digits), least), most):.12g} {unit}".strip()

    return value
