"""Finding a scenario's file, and laying it over those that it extends, with any overrides."""

import dataclasses
import json
import os
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from campaigns.record.instance import FLIGHT
from campaigns.testbed.scenario import Orbit, Scenario
from campaigns.testbed.scenario_values import keys_of, read_block
from verification import InputError, YamlNode, parse_yaml, read_yaml
from verification.errors import unknown
from verification.runs.discovery import configured_requirements

BUNDLED = Path(__file__).parent.parent / "scenarios"
_FORMAT = 1
_FILE_KEYS = ("format", "extends", "shortened")


def load_scenario(
    source: str | os.PathLike[str],
    overrides: Mapping[str, object] | None = None,
    shortened: bool = False,
) -> Scenario:
    """Read a bundled scenario by its id, or a file.

    `overrides` maps dotted keys to YAML text or plain values; None restores a key's default, or
    removes a named entry. `shortened` first applies the file's block of that name, if it has one.
    """
    path = _find(os.fspath(source), Path())
    if path is None:
        raise InputError(_not_found(os.fspath(source)))
    with ExitStack() as stack:
        files, layers = _read_chain(path, stack)
        own = _top_level(layers[0])
        root = layers.pop()
        while layers:
            root = root.merged(layers.pop())
        brief = _top_level(root)["shortened"]
        if shortened and brief.is_mapping:
            root = root.merged(brief)
        else:
            brief.fields(*keys_of(Scenario))
        names = {"id": own["id"], "title": own["title"]}  # these are not inherited
        root = root.merged(YamlNode(names, str(path), 1, []))
        for key, value in (overrides or {}).items():
            root = root.merged(_override(key, value, stack))
        scenario = _read_scenario(root)
    return dataclasses.replace(
        scenario, id=scenario.id or path.stem, files=files, shortened=shortened and bool(brief)
    )


def scenario_folders() -> list[Path]:
    """Where ids are looked up: `scenarios/` of the project around the current folder, then ours."""
    project = configured_requirements(Path.cwd())
    return [project[0] / "scenarios", BUNDLED] if project else [BUNDLED]


def scenario_path(name: str) -> Path | None:
    paths = (path for folder in scenario_folders() for path in folder.glob("*.y*ml"))
    return next((path for path in paths if path.stem.casefold() == name.casefold()), None)


def _find(name: str, folder: Path) -> Path | None:
    if (folder / name).is_file():
        return folder / name
    return scenario_path(name)


def _not_found(name: str) -> str:
    if Path(name).suffix.lower() in (".yaml", ".yml") or len(Path(name).parts) > 1:
        return f"{name}: there is no such scenario file"
    known = sorted(path.stem for path in BUNDLED.glob("T.*.yaml"))
    return f"{unknown('scenario', name, known)} (simulated scenarios: {', '.join(known)})"


def _top_level(root: YamlNode) -> dict[str, YamlNode]:
    return root.fields(*keys_of(Scenario), *_FILE_KEYS)


def _read_chain(path: Path, stack: ExitStack) -> tuple[tuple[Path, ...], list[YamlNode]]:
    """A file, then the one that it extends, and so on."""
    files, layers = [path], []
    while True:
        # A newer format is refused before its keys can be called unknown.
        with read_yaml(files[-1]) as header:
            header.check_format(_FORMAT)
        layers.append(stack.enter_context(read_yaml(files[-1])))
        parent = _top_level(layers[-1])["extends"]
        if not parent:
            return tuple(files), layers
        found = _find(parent.text(), files[-1].parent)
        if found is None:
            raise InputError(f"{parent.where}: {_not_found(parent.text())}")
        if any(found.samefile(earlier) for earlier in files):
            raise InputError(f"{parent.where}: `extends` leads back to {found}")
        files.append(found)


def _override(key: str, value: object, stack: ExitStack) -> YamlNode:
    name = f"--set {key}"
    if key.split(".")[0].strip().casefold() in _FILE_KEYS:
        raise InputError(f"{name}: this key can be given only in a file")
    text = value if isinstance(value, str) else json.dumps(value, default=str, ensure_ascii=False)
    node = stack.enter_context(parse_yaml(text, name))
    for part in reversed(key.split(".")):
        node = YamlNode({part: node}, name, 1, [])
    return node


def _read_scenario(root: YamlNode) -> Scenario:
    nodes = _top_level(root)
    period = read_block(nodes["orbit"], Orbit(), None).period
    scenario = read_block(root, Scenario(), period, *_FILE_KEYS)
    if FLIGHT in scenario.shadows:
        nodes["shadows"].problem(f"a shadow cannot be named {FLIGHT!r}, as the flying pair is")
    if scenario.start_ns % scenario.interval_ns or scenario.receiver.interval % 1:
        where = nodes["start"] or nodes["receiver"]
        where.problem(
            "the receiver's `interval` must be whole seconds, with `start` a multiple of it"
        )
    for name, fault in scenario.slips.items():
        if untracked := set(fault.signals) - set(scenario.receiver.signals):
            nodes["slips"].mapping()[name].problem(
                f"{min(untracked).name} is not among the receiver's `signals`"
            )
    guidance = scenario.guidance
    planned = guidance.repeat * sum(phase.duration for phase in guidance.phases.values())
    if not (nodes["duration"] or planned):
        root.problem("give a `duration`, or guidance `phases`")
    return dataclasses.replace(scenario, duration=scenario.duration or planned)
