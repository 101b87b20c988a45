"""Reading and validating a requirements folder. Every problem is reported, in one error."""

import graphlib
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from verification.errors import InputError, raise_problems, unknown
from verification.inputs.text import read_text
from verification.inputs.yaml_node import YamlNode
from verification.inputs.yaml_reader import MOST_BYTES, compose
from verification.memory import collector_paused
from verification.requirements.model import SOURCES, Criterion, Link, Requirement, Scenario, Waiver
from verification.requirements.parameters import ParameterScope, digest
from verification.requirements.specification import Specification

FORMAT = 1
ASSERTIONS = "assertions"
ID_PATTERN = r"[^\W_][\w./+()\[\]-]*"
FILE_KEYS = ("format", "title", "parameters", "requirements", "scenarios", "waivers")
REQUIREMENT_KEYS = (
    *("id", "title", "text", "rationale", "method", "criteria"),
    *("parents", "outside_parents", "attributes"),
)
CRITERION_KEYS = ("max", "min", "ideal", "timing", "description")
LINK_KEYS = ("requirement", "note", "not_applicable")
WAIVER_NEEDS = ("requirement", "scenario", "criterion", "up_to", "reason", "expires")
WAIVER_KEYS = (*WAIVER_NEEDS, "approver", "reference")
SCENARIO_KEYS = (
    *("id", "title", "description", "level", "source", "note"),
    *("parameters", "not_applicable", "verifies"),
)

_Fields = dict[str, YamlNode]


@collector_paused()
def load_requirements(folder: str | os.PathLike[str]) -> Specification:
    """Read every `*.yaml` and `*.yml` file in `folder`."""
    problems: list[str] = []
    files: list[_Fields] = []
    paths = yaml_files(Path(folder))
    for path in paths:
        try:
            root = compose(read_text(path, MOST_BYTES), str(path), problems)
        except InputError as error:
            problems.append(str(error))
            continue
        root.check_format(FORMAT)
        files.append(root.fields(*FILE_KEYS))
    specification = _Loader(files).specification(Path(folder))
    if len(files) < len(paths):
        # What an unreadable file defines is not known, so names may be sound that look unknown.
        missing = re.compile(r": unknown (parameter|requirement|scenario) ")
        problems = [problem for problem in problems if not missing.search(problem)]
    raise_problems(sorted(problems, key=natural_order))
    if not specification.requirements:
        raise InputError(f"{folder}: holds no requirements")
    return specification


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key by which R1.9 comes before R1.10."""
    parts = re.split(r"([0-9]+)", name)
    return [(len(part) if index % 2 else 0, part) for index, part in enumerate(parts)]


def yaml_files(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder of requirements")
    paths = [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in (".yaml", ".yml") and not path.name.startswith(".")
    ]
    if not paths:
        raise InputError(f"{folder}: holds no *.yaml file")
    return paths


class _Loader:
    def __init__(self, files: list[_Fields]) -> None:
        self._files = files
        self._scope = ParameterScope.read(
            _distinct(
                "parameter", (pair for f in files for pair in f["parameters"].mapping().items())
            )
        )
        self._terms: dict[str, dict[str, str]] = {}
        self._requirement_fields = self._entries("requirements", REQUIREMENT_KEYS)
        self._requirements = {
            name: self._requirement(name, fields)
            for name, fields in self._requirement_fields.items()
        }
        self._check_for_cycles()
        self._links: dict[tuple[str, str], Link] = {}
        self._scenarios = {
            name: self._scenario(name, fields)
            for name, fields in self._entries("scenarios", SCENARIO_KEYS).items()
        }

    def specification(self, folder: Path) -> Specification:
        titles = _distinct("key", (("title", f["title"]) for f in self._files if f["title"]))
        parameters = self._scope.parameters
        self._terms["parameters"] = {
            name: self._scope.term(each.value, each.unit) for name, each in parameters.items()
        }
        row = {name: index for index, name in enumerate(self._requirements)}
        return Specification(
            folder=folder,
            title=titles["title"].text() if titles else "",
            parameters=parameters,
            requirements=self._requirements,
            scenarios=self._scenarios,
            links=dict(sorted(self._links.items(), key=lambda item: row[item[0][0]])),
            waivers=self._waivers(),
            orbit=self._scope.orbit,
            terms=self._terms,
            shared_parameters=frozenset(parameters.keys() - self._scope.used),
        )

    def _entries(self, key: str, keys: tuple[str, ...]) -> dict[str, _Fields]:
        entries: dict[str, _Fields] = {}
        for node in (entry for file in self._files for entry in file[key].items()):
            fields = node.fields(*keys, required=("id",))
            name = fields["id"].text()
            if fields["id"] and not re.fullmatch(ID_PATTERN, name):
                fields["id"].problem(f"{name!r} cannot be an id: use letters, digits and . - _")
            elif name in entries:
                fields["id"].problem(f"duplicate id {name!r}; first at {entries[name]['id'].where}")
            elif name:
                entries[name] = fields
        return {name: entries[name] for name in sorted(entries, key=natural_order)}

    def _requirement(self, name: str, fields: _Fields) -> Requirement:
        scope = self._scope
        terms = self._terms[f"requirement {name}"] = {}
        if not (fields["text"] or fields["title"]):
            fields["id"].problem(f"{name} has neither `text` nor `title`")
        parents = [
            node.text()
            for node in fields["parents"].items()
            if _is_known("requirement", node, self._requirement_fields)
        ]
        criteria = _criteria(fields["criteria"], scope)
        terms |= {f"criterion {each.name}": _limit_term(each, scope) for each in criteria}
        method = fields["method"].text("test")
        terms["method"] = digest(method.casefold())
        if assertions := _is_assertions(fields["criteria"]):
            terms["criteria"] = ASSERTIONS
        return Requirement(
            id=name,
            title=scope.filled(fields["title"]),
            text=scope.filled(fields["text"], terms, "text"),
            rationale=scope.filled(fields["rationale"]),
            method=method,
            parents=tuple(dict.fromkeys(parents)),
            criteria=criteria,
            assertions=assertions,
            outside_parents=tuple(dict.fromkeys(_texts(fields["outside_parents"]))),
            attributes={
                key: ", ".join(_texts(node)) for key, node in fields["attributes"].mapping().items()
            },
        )

    def _check_for_cycles(self) -> None:
        parents = {name: set(each.parents) for name, each in self._requirements.items()}
        while True:
            try:
                graphlib.TopologicalSorter(parents).prepare()
                return
            except graphlib.CycleError as error:
                cycle = error.args[1][::-1]
                node = self._requirement_fields[cycle[0]]["parents"]
                node.problem(f"parent cycle: {' → '.join(cycle)}")
                parents[cycle[0]].discard(cycle[1])

    def _scenario(self, name: str, fields: _Fields) -> Scenario:
        own = self._scope.overrides(fields["parameters"])
        scope = self._scope.with_overrides(own) if own else self._scope
        terms = self._terms[f"scenario {name}"] = {
            f"parameter {each.name}": scope.term(each.value, each.unit) for each in own.values()
        }
        left_out = _reasons(fields["not_applicable"], scope)
        criterion_names: set[str] = set()
        for node in fields["verifies"].items():
            if requirement := self._link(name, node, scope, left_out):
                criterion_names.update(each.name for each in requirement.criteria)
        for criterion, node in fields["not_applicable"].mapping().items():
            if criterion not in criterion_names:
                node.problem(unknown("criterion", criterion, criterion_names))
        level = fields["level"].text().casefold()
        source = fields["source"].choice(*SOURCES, default="simulated")
        terms |= {"level": digest(level), "source": digest(source)}
        return Scenario(
            id=name,
            title=scope.filled(fields["title"], terms, "title"),
            description=scope.filled(fields["description"], terms, "description"),
            level=level,
            source=source,
            note=scope.filled(fields["note"], terms, "note"),
            parameters=tuple(own.values()),
        )

    def _link(
        self, scenario: str, node: YamlNode, scope: ParameterScope, left_out: Mapping[str, str]
    ) -> Requirement | None:
        fields = node.fields(*LINK_KEYS, required=("requirement",)) if node.is_mapping else None
        id_node = fields["requirement"] if fields else node
        if not _is_known("requirement", id_node, self._requirements):
            return None
        requirement = self._requirements[id_node.text()]
        if (requirement.id, scenario) in self._links:
            node.problem(f"duplicate id: {scenario} lists {requirement.id} twice")
        names = [criterion.name for criterion in requirement.criteria]
        terms: dict[str, str] = {}
        note = ""
        if fields:
            note = scope.filled(fields["note"], terms, "note")
            left_out = {**left_out, **_reasons(fields["not_applicable"], scope)}
            for criterion, entry in fields["not_applicable"].mapping().items():
                if criterion not in names:
                    entry.problem(unknown("criterion", criterion, names))
        not_applicable = {name: left_out[name] for name in names if name in left_out}
        if names and len(not_applicable) == len(names):
            node.problem(f"no criterion of {requirement.id} is left to apply in {scenario}")
        overrides: tuple[Criterion, ...] = ()
        if scope is not self._scope:
            here = _criteria(self._requirement_fields[requirement.id]["criteria"], scope)
            usual = self._terms[f"requirement {requirement.id}"]
            overrides = tuple(
                each for each in here if _limit_term(each, scope) != usual[f"criterion {each.name}"]
            )
        terms |= {f"criterion {each.name}": _limit_term(each, scope) for each in overrides}
        terms |= {f"criterion {name}": "not applicable" for name in not_applicable}
        if terms:
            self._terms[f"cell {requirement.id} in {scenario}"] = terms
        link = Link(requirement.id, scenario, note, not_applicable, overrides)
        self._links[link.key] = link
        return requirement

    def _waivers(self) -> dict[tuple[str, str, str], Waiver]:
        waivers: dict[tuple[str, str, str], Waiver] = {}
        for node in (entry for file in self._files for entry in file["waivers"].items()):
            fields = node.fields(*WAIVER_KEYS, required=WAIVER_NEEDS)
            key = fields["requirement"].text(), fields["scenario"].text()
            bound, expires = self._scope.quantity(fields["up_to"]), fields["expires"].date()
            known_requirement = _is_known("requirement", fields["requirement"], self._requirements)
            if not (_is_known("scenario", fields["scenario"], self._scenarios) & known_requirement):
                continue
            if key not in self._links:
                node.problem(f"the matrix has no cell for {key[0]} in {key[1]}")
                continue
            criteria = self._links[key].criteria_of(self._requirements[key[0]])
            if not (_is_known("criterion", fields["criterion"], criteria) and bound):
                continue
            criterion = criteria[fields["criterion"].text()]
            if (*key, criterion.name) in waivers:
                node.problem(f"duplicate waiver of {criterion.name} for {key[0]} in {key[1]}")
            up_to = self._scope.converted(fields["up_to"], bound, criterion.unit) or 0.0
            reason = self._scope.filled(fields["reason"])
            waivers[*key, criterion.name] = Waiver(
                *key,
                criterion.name,
                up_to,
                criterion.unit,
                reason,
                expires.isoformat(),
                approver=fields["approver"].text(),
                reference=fields["reference"].text(),
            )
        return waivers


def _texts(node: YamlNode) -> list[str]:
    return [text for each in (node.items() if node.is_list else [node]) if (text := each.text())]


def _is_assertions(node: YamlNode) -> bool:
    return isinstance(node.content, str) and node.text().casefold() == ASSERTIONS


def _criteria(node: YamlNode, scope: ParameterScope) -> tuple[Criterion, ...]:
    if isinstance(node.content, str):
        if not _is_assertions(node):
            node.problem(f"expected a mapping of criteria, or the word `{ASSERTIONS}`")
        return ()
    return tuple(_criterion(name, entry, scope) for name, entry in node.mapping().items())


def _criterion(name: str, node: YamlNode, scope: ParameterScope) -> Criterion:
    fields = node.fields(*CRITERION_KEYS)
    if not (fields["max"] or fields["min"]):
        node.problem(f"the criterion {name!r} needs `max`, `min` or both")
    written = {key: scope.quantity(fields[key]) for key in ("max", "min", "ideal") if fields[key]}
    unit = next((quantity.unit for quantity in written.values() if quantity), "")
    limits = {key: scope.converted(fields[key], q, unit) for key, q in written.items() if q}
    upper, lower = limits.get("max"), limits.get("min")
    if upper is not None and lower is not None and lower > upper:
        node.problem(f"the criterion {name!r} has `min` above `max`")
    return Criterion(
        name=name,
        unit=unit,
        max=upper,
        min=lower,
        ideal=limits.get("ideal"),
        timing=fields["timing"].boolean(),
        description=scope.filled(fields["description"]),
        where=node.where,
    )


def _limit_term(criterion: Criterion, scope: ParameterScope) -> str:
    limits = (("min", criterion.min), ("max", criterion.max))
    return ", ".join(
        f"{side} {scope.term(limit, criterion.unit)}" for side, limit in limits if limit is not None
    )


def _reasons(node: YamlNode, scope: ParameterScope) -> dict[str, str]:
    for name, entry in node.mapping().items():
        if not entry.text():
            entry.problem(f"say why {name!r} does not apply")
    return {name: scope.filled(entry) for name, entry in node.mapping().items()}


def _distinct(kind: str, pairs: Iterable[tuple[str, YamlNode]]) -> dict[str, YamlNode]:
    nodes: dict[str, YamlNode] = {}
    for name, node in pairs:
        if nodes.setdefault(name, node) is not node:
            node.problem(f"duplicate {kind} {name!r}; first at {nodes[name].where}")
    return nodes


def _is_known(kind: str, node: YamlNode, known: Mapping[str, object]) -> bool:
    name = node.text()
    if isinstance(node.content, str) and name not in known:
        node.problem(unknown(kind, name, known))
    return name in known
