"""The bench file: where each scenario's receiver bytes come from. docs/hardware.md describes it."""

import dataclasses
import functools
import os
import pkgutil
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from campaigns.bench.simulator import SignalSimulator
from campaigns.bench.tcp_simulator import Dialogue, TcpSimulator, example_fields
from campaigns.recordings.manifest import LONGEST_SETTLING, SIDES, SURVEY_KEYS, read_entry
from campaigns.testbed import load_scenario
from verification import InputError, YamlNode, read_yaml

FLOWN = ("T.2.1", "T.2.2", "T.7.1", "T.7.2")
UNDER_THE_SKY = ("T.8.1", "T.8.2")
RECEIVER_FILES = ("receiver-0.gps", "receiver-1.gps")

_FORMAT = 1
_SOURCES = ("emulated", "live", "recorded")
_DAY = 86400.0
_SKY_SETTLING = 300.0
_LEAST_JUDGED = 60.0  # s of a capture after settling


@dataclass(frozen=True)
class Port:
    """One receiver's connection."""

    url: str
    baud: int = 115200
    commands: tuple[str, ...] | None = None  # in place of the usual ones
    reply_time: float = 5.0  # s; 0 for a port on which the receiver gives no replies


@dataclass(frozen=True)
class Simulator:
    name: str
    build: Callable[[], SignalSimulator]
    lead: float  # s by which truth goes out ahead of its time


@dataclass(frozen=True, kw_only=True)
class Plan:
    """How one scenario is run."""

    source: str = "emulated"
    overrides: Mapping[str, Any] = field(default_factory=dict)
    reset: tuple[str, ...] = ()
    reset_time: float = 20.0
    recording: Path = Path()
    truth: Path | None = None  # in place of the recording's own
    duration: float = 3600.0  # this and the next are T.8's
    manifest_entry: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Bench:
    """With no file, every scenario is emulated."""

    path: Path | None = None
    logs: Path | None = None  # without it, an emulated run's are not kept
    ports: tuple[Port, ...] = ()
    simulator: Simulator | None = None
    silence: float = 60.0  # s without a byte, or a range log, that stop a run
    patience: float = 900.0  # s without a usable epoch that do
    speed: float = 10_000.0  # the emulator's, as a multiple of real time
    link: str = "pty" if os.name == "posix" else "socket"
    plans: Mapping[str, Plan] = field(default_factory=dict)

    def plan(self, scenario: str) -> Plan:
        return self.plans.get(scenario, Plan())


def load_bench(path: Path) -> Bench:
    """Raises one `InputError` with every problem. No port is opened."""
    with read_yaml(path) as header:  # a newer format is refused before its keys are called unknown
        header.check_format(_FORMAT)
    with read_yaml(path) as root:
        keys = "format", "source", "logs", "silence", "patience", "scenarios"
        nodes = root.fields(*keys, "receivers", "simulator", "emulator")
        if not root:
            root.problem("the file is empty")
        source = nodes["source"].choice(*_SOURCES)
        plans = _plans(nodes["scenarios"], source, path.parent)
        live = [name for name, plan in plans.items() if plan.source == "live"]
        ports = tuple(_port(node) for node in nodes["receivers"].items())
        _check_ports(nodes["receivers"], ports, bool(live))
        if not nodes["simulator"] and (flown := [name for name in live if name in FLOWN]):
            root.problem(f"a live {', '.join(flown)} needs a `simulator`")
        if source == "emulated" and not nodes["source"] and ports and not live:
            nodes["receivers"].problem("no scenario uses these: add `source: live`")
        emulator = nodes["emulator"].fields("speed", "link")
        return Bench(
            path=path,
            logs=_path(nodes["logs"], path.parent) or (path.parent / "logs" if live else None),
            ports=ports,
            simulator=_simulator(nodes["simulator"]) if nodes["simulator"] else None,
            silence=_within(nodes["silence"], "s", Bench.silence, 1.0, _DAY),
            patience=_within(nodes["patience"], "s", Bench.patience, 1.0, _DAY),
            speed=_within(emulator["speed"], "", Bench.speed, 1.0, 1e6),
            link=emulator["link"].choice(*dict.fromkeys((Bench.link, "socket"))),
            plans=plans,
        )


def plain(node: YamlNode) -> Any:
    """The value as text, lists and dictionaries."""
    if node.is_mapping:
        return {key: plain(value) for key, value in node.mapping().items()}
    if node.is_list:
        return [plain(item) for item in node.items()]
    return node.text() if node else None


def _plans(node: YamlNode, source: str, folder: Path) -> dict[str, Plan]:
    if not node.is_mapping:  # a list of names
        node = node.holding({item.text(): item.holding(None) for item in node.items()})
    entries = node.fields(*FLOWN, *UNDER_THE_SKY)
    # An entry with nothing after its colon still names its scenario.
    listed = [name for name, entry in entries.items() if entry in node.mapping().values()]
    return {name: _plan(name, entries[name], source, folder) for name in listed or FLOWN}


def _plan(name: str, node: YamlNode, source: str, folder: Path) -> Plan:
    own = ("set", "truth") if name in FLOWN else ("duration", "settling", *SURVEY_KEYS)
    nodes = node.fields("source", "recording", "reset", "reset_time", *own)
    source = nodes["source"].choice(*_SOURCES, default="recorded" if nodes["recording"] else source)
    if source == "recorded":
        for key in nodes.keys() - {"source", "recording", "truth"}:
            if nodes[key]:
                nodes[key].problem(f"a recording is replayed as it was made, without `{key}`")
        return _recorded(name, node, nodes, folder)
    for key in ("recording", "truth"):
        if nodes.get(key):
            nodes[key].problem(f"`{key}` is for `source: recorded`, and {name} is {source}")
    plan = Plan(
        source=source,
        reset=_lines(nodes["reset"], ()),
        reset_time=_within(nodes["reset_time"], "s", Plan.reset_time, 0.0, 600.0),
    )
    if name in FLOWN:
        return dataclasses.replace(plan, overrides=_overrides(name, nodes["set"]))
    if source == "emulated":
        node.problem(f"{name} needs the real sky: its source is live or recorded")
    settling = _within(nodes["settling"], "s", _SKY_SETTLING, 0.0, LONGEST_SETTLING)
    duration = _within(nodes["duration"], "s", Plan.duration, settling + _LEAST_JUDGED, _DAY)
    entry = {"id": f"bench-{name}", "scenario": name, "settling": f"{settling} s"}
    entry |= zip(SIDES, RECEIVER_FILES, strict=True)
    survey = {key: nodes[key] for key in SURVEY_KEYS}
    read_entry(node.holding({key: node.holding(text) for key, text in entry.items()} | survey))
    entry |= {key: plain(value) for key, value in survey.items()}
    return dataclasses.replace(plan, duration=duration, manifest_entry=entry)


def _recorded(name: str, node: YamlNode, nodes: dict[str, YamlNode], folder: Path) -> Plan:
    recording = _path(nodes["recording"], folder)
    truth = _path(nodes["truth"], folder) if name in FLOWN else None
    if recording is None:
        node.problem(f"a recorded {name} needs `recording`, the folder that its run wrote")
    elif not recording.is_dir():
        nodes["recording"].problem(f"{recording} is not a folder")
    if truth is not None and not truth.is_file():
        nodes["truth"].problem(f"{truth} is not a file")
    return Plan(source="recorded", recording=recording or folder, truth=truth)


def _overrides(name: str, node: YamlNode) -> dict[str, Any]:
    overrides: dict[str, Any] = plain(node) if node.mapping() else {}
    try:
        if overrides and any(
            loss.of == "health" for loss in load_scenario(name, overrides).losses.values()
        ):
            node.problem("a receiver on the bench reports its own health, which cannot be set")
    except InputError as error:
        node.problem(re.sub(r"--set (\S+?)(?::\d+)?:", r"\1:", str(error)))
    return overrides


def _port(node: YamlNode) -> Port:
    if not node.is_mapping:
        return Port(node.text())
    nodes = node.fields("port", "baud", "commands", "reply_time", required=("port",))
    if (baud := nodes["baud"].integer(Port.baud)) not in range(300, 12_000_001):
        nodes["baud"].problem(f"{baud} is not a baud rate")
    commands = _lines(nodes["commands"], ()) if nodes["commands"] else None
    reply_time = _within(nodes["reply_time"], "s", Port.reply_time, 0.0, 600.0)
    return Port(nodes["port"].text(), baud, commands, reply_time)


def _check_ports(node: YamlNode, ports: tuple[Port, ...], needed: bool) -> None:
    if (needed or node) and len(ports) != 2:
        node.problem(f"`receivers` needs two entries, spacecraft 0's and 1's, not {len(ports)}")
    elif ports and ports[0].url == ports[1].url:
        node.problem(f"both receivers are on {ports[0].url}")


def _simulator(node: YamlNode) -> Simulator:
    words = [item.name for item in dataclasses.fields(Dialogue)]
    nodes = node.fields("address", "adapter", "options", "lead", "timeout", *words)
    lead = _within(nodes["lead"], "s", 2.0, 0.0, 4.0)
    for key in ("address", "timeout", *words) if nodes["adapter"] else ("options",):
        if nodes[key]:
            needs = "is for the TCP adapter" if nodes["adapter"] else "needs an `adapter`"
            nodes[key].problem(f"`{key}` {needs}")
    if name := nodes["adapter"].text():
        options = plain(nodes["options"]) if nodes["options"].mapping() else {}
        return Simulator(name, functools.partial(_adapter(nodes["adapter"]), options), lead)

    address = nodes["address"].text()
    match = re.fullmatch(r"(?:tcp://|socket://)?\[?([^\s/]+?)\]?:([0-9]{1,5})", address)
    if not match or not 0 < int(match[2]) < 1 << 16:
        (nodes["address"] or node).problem("the simulator needs an `address`, as HOST:PORT")
    dialogue = Dialogue(
        **{key: _templates(nodes[key], key) for key in ("setup", "sample", "start", "stop")},
        started=nodes["started"].text(Dialogue.started),
        vehicles=_lines(nodes["vehicles"], Dialogue.vehicles),
    )
    if len(set(dialogue.vehicles)) != 2 or len(dialogue.vehicles) != 2:
        nodes["vehicles"].problem("expected two different names")
    timeout = _within(nodes["timeout"], "s", 60.0, 0.1, 3600.0)
    host_and_port = (match[1], int(match[2])) if match else ("", 0)
    return Simulator(address, lambda: TcpSimulator(host_and_port, dialogue, timeout), lead)


def _adapter(node: YamlNode) -> Any:
    try:
        if callable(factory := pkgutil.resolve_name(node.text())):
            return factory
        cause = "it cannot be called"
    except Exception as error:  # importing runs the user's module
        cause = f"{type(error).__name__}: {error}"
    node.problem(f"cannot use {node.text()!r} as module:factory: {cause}")
    return dict


def _templates(node: YamlNode, key: str) -> Any:
    templates = _lines(node, getattr(Dialogue, key))
    fields = example_fields(of_sample=key == "sample")
    for template in templates:
        try:
            template.format_map(fields)
        except KeyError as error:
            node.problem(f"there is no field {error} here (known: {', '.join(fields)})")
        except (ValueError, TypeError, LookupError, AttributeError) as error:
            node.problem(f"{template!r} is not a valid template: {error}")
    return templates


def _lines(node: YamlNode, default: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(item.text() for item in node.items()) if node else default


def _path(node: YamlNode, folder: Path) -> Path | None:
    return folder / os.path.expanduser(text) if (text := node.text()) else None  # noqa: PTH111


def _within(node: YamlNode, unit: str, default: float, low: float, high: float) -> float:
    value = node.quantity(unit, default)
    if not low <= value <= high:
        node.problem(f"{node.text()!r} must be from {low:g} to {high:g} {unit}".rstrip())
        return default
    return value
