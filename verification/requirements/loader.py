"""Reading and validating a requirements folder. Every problem is reported, in one error."""

import graphlib
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from verification.errors import InputError, raise_problems, unknown
from verification.inputs.yaml_node import YamlNode
from verification.inputs.yaml_reader import compose_file
from verification.memory import collector_paused
from verification.requirements.criteria import ASSERTIONS, is_assertions, limit_term, read_criteria
from verification.requirements.entries import Fields, is_known, texts
from verification.requirements.files import has_any_key, yaml_files
from verification.requirements.methods import method_warning
from verification.requirements.model import SOURCES, Criterion, Link, Requirement, Scenario
from verification.requirements.parameters import ParameterScope, digest
from verification.requirements.records import read_records
from verification.requirements.specification import Specification
from verification.requirements.suites import SUITE_KEYS, read_suite, suite_terms
from verification.requirements.waivers import read_waivers

FORMAT = 1
ID_PATTERN = r"[^\W_][\w./+()\[\]-]*"
_CONTENT_KEYS = ("parameters", "requirements", "scenarios", "waivers", "suites", "records")
FILE_KEYS = ("format", "title", *_CONTENT_KEYS)
REQUIREMENT_KEYS = (
    *("id", "title", "text", "rationale", "method", "criteria"),
    *("parents", "outside_parents", "attributes"),
)
LINK_KEYS = ("requirement", "note", "not_applicable", "only")
SCENARIO_KEYS = (
    *("id", "title", "description", "level", "source", "note"),
    *("parameters", "not_applicable", "verifies"),
)


@collector_paused()
def load_requirements(folder: str | os.PathLike[str]) -> Specification:
    """Read every `*.yaml` and `*.yml` file in `folder` and its subfolders."""
    problems: list[str] = []
    warnings: list[str] = []
    files: dict[Path, Fields] = {}
    is_whole = True
    for path in yaml_files(Path(folder)):
        try:
            root = compose_file(path, problems, warnings)
        except InputError as error:
            problems.append(str(error))
            is_whole = False
            continue
        if path.parent != Path(folder) and not has_any_key(root, _CONTENT_KEYS):
            warnings.append(f"{path}: is not a requirements file, so it was passed over")
            continue
        root.check_format(FORMAT)
        files[path] = root.fields(*FILE_KEYS)
    specification = _Loader(files, warnings).specification(Path(folder))
    if not is_whole:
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


class _Loader:
    def __init__(self, files_at: dict[Path, Fields], warnings: list[str]) -> None:
        self._files_at = files_at
        self._files = files = list(files_at.values())
        self._warnings = warnings
        self._scope = ParameterScope.read(
            _distinct(
                "parameter", (pair for f in files for pair in f["parameters"].mapping().items())
            )
        )
        self._terms: dict[str, dict[str, str]] = {}
        self._requirement_fields = self._entries("requirements", REQUIREMENT_KEYS)
        self._scenario_fields = self._entries("scenarios", SCENARIO_KEYS)
        self._requirements = {
            name: self._requirement(name, fields)
            for name, fields in self._requirement_fields.items()
        }
        self._check_for_cycles()
        self._links: dict[tuple[str, str], Link] = {}
        self._scenarios = {
            name: self._scenario(name, fields) for name, fields in self._scenario_fields.items()
        }

    def specification(self, folder: Path) -> Specification:
        titles = _distinct("key", (("title", f["title"]) for f in self._files if f["title"]))
        parameters = self._scope.parameters
        self._terms["parameters"] = {
            name: self._scope.term(each.value, each.unit) for name, each in parameters.items()
        }
        row = {name: index for index, name in enumerate(self._requirements)}
        declared = Specification(
            folder=folder,
            title=titles["title"].text() if titles else "",
            parameters=parameters,
            requirements=self._requirements,
            scenarios=self._scenarios,
            links=dict(sorted(self._links.items(), key=lambda item: row[item[0][0]])),
            waivers={},
            orbit=self._scope.orbit,
            terms=self._terms,
            shared_parameters=frozenset(),
            files=tuple(self._files_at),
        )
        entries = (entry for file in self._files for entry in file["waivers"].items())
        waivers = read_waivers(entries, declared, self._scope)
        suites = {
            name: read_suite(name, fields, declared, self._warnings)
            for name, fields in self._entries("suites", SUITE_KEYS).items()
        }
        self._terms |= {f"suite {name}": suite_terms(suite) for name, suite in suites.items()}
        nodes = [
            (path, n) for path, file in self._files_at.items() for n in file["records"].items()
        ]
        records = read_records(nodes, declared, self._warnings)
        return replace(
            declared,
            waivers=waivers,
            shared_parameters=frozenset(parameters.keys() - self._scope.used),
            suites=suites,
            records=records,
            warnings=tuple(sorted(set(self._warnings), key=natural_order)),
        )

    def _entries(self, key: str, keys: tuple[str, ...]) -> dict[str, Fields]:
        entries: dict[str, Fields] = {}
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

    def _requirement(self, name: str, fields: Fields) -> Requirement:
        scope = self._scope
        terms = self._terms[f"requirement {name}"] = {}
        if not (fields["text"] or fields["title"]):
            fields["id"].problem(f"{name} has neither `text` nor `title`")
        parents = [
            node.text()
            for node in fields["parents"].items()
            if is_known("requirement", node, self._requirement_fields)
        ]
        outside = dict.fromkeys(texts(fields["outside_parents"]))
        # Once the other document has been imported too, its requirements take this one in.
        parents += [each for each in outside if each in self._requirement_fields and each != name]
        criteria = read_criteria(fields["criteria"], scope)
        for criterion in criteria:
            for scenario in set(criterion.only_in) - self._scenario_fields.keys():
                cause = unknown("scenario", scenario, self._scenario_fields)
                fields["criteria"].mapping()[criterion.name].problem(cause)
        terms |= {f"criterion {each.name}": limit_term(each, scope) for each in criteria}
        method = fields["method"].text("test")
        terms["method"] = digest(method.casefold())
        if warning := method_warning(method):
            self._warnings.append(f"{fields['method'].where}: {warning}")
        if assertions := is_assertions(fields["criteria"]):
            terms["criteria"] = ASSERTIONS
        return Requirement(
            id=name,
            # With no text, the title is the statement.
            title=scope.filled(fields["title"], None if fields["text"].text() else terms, "title"),
            text=scope.filled(fields["text"], terms, "text"),
            rationale=scope.filled(fields["rationale"]),
            method=method,
            parents=tuple(dict.fromkeys(parents)),
            criteria=criteria,
            assertions=assertions,
            outside_parents=tuple(each for each in outside if each not in parents),
            attributes={
                key: ", ".join(texts(node)) for key, node in fields["attributes"].mapping().items()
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

    def _scenario(self, name: str, fields: Fields) -> Scenario:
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
        if not is_known("requirement", id_node, self._requirements):
            return None
        requirement = self._requirements[id_node.text()]
        if (requirement.id, scenario) in self._links:
            node.problem(f"duplicate id: {scenario} lists {requirement.id} twice")
        names = list(Link(requirement.id, scenario).criteria_of(requirement))
        terms: dict[str, str] = {}
        note = ""
        if fields:
            note = scope.filled(fields["note"], terms, "note")
            if fields["only"]:
                only = fields["only"].items()
                kept = [n.text() for n in only if is_known("criterion", n, dict.fromkeys(names))]
                if not note:
                    fields["only"].problem("say in a `note` why the other criteria do not apply")
                left_out = {name: note for name in names if name not in kept} | dict(left_out)
            left_out = {**left_out, **_reasons(fields["not_applicable"], scope)}
            for criterion, entry in fields["not_applicable"].mapping().items():
                if criterion not in names:
                    entry.problem(unknown("criterion", criterion, names))
        not_applicable = {name: left_out[name] for name in names if name in left_out}
        if requirement.criteria and len(not_applicable) == len(names):
            node.problem(f"no criterion of {requirement.id} is left to apply in {scenario}")
        overrides: tuple[Criterion, ...] = ()
        if scope is not self._scope:
            here = read_criteria(self._requirement_fields[requirement.id]["criteria"], scope)
            usual = self._terms[f"requirement {requirement.id}"]
            overrides = tuple(
                each for each in here if limit_term(each, scope) != usual[f"criterion {each.name}"]
            )
        terms |= {f"criterion {each.name}": limit_term(each, scope) for each in overrides}
        terms |= {
            f"criterion {each.name}": "not applicable"
            for each in requirement.criteria
            if each.name not in names or each.name in not_applicable
        }
        if terms:
            self._terms[f"cell {requirement.id} in {scenario}"] = terms
        link = Link(requirement.id, scenario, note, not_applicable, overrides)
        self._links[link.key] = link
        return requirement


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
