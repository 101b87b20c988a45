"""Reading YAML into the classes of `scenario`, by what their fields' metadata says."""

import dataclasses
import datetime
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import nav
from campaigns.testbed.probes import ROUND_LENGTH
from campaigns.testbed.scenario import (
    EARTH_RADIUS,
    Antenna,
    Loss,
    Orbit,
    PatternUpload,
    Probes,
    Slew,
    Slips,
    ThrustArc,
    Upload,
)
from verification import YamlNode

_Block = TypeVar("_Block")
_SETTING_TYPES = {
    item.name: item.type
    for item in dataclasses.fields(nav.Settings)
    if item.name not in ("spacecraft", "environment")
}
_YEARS = range(1981, 2100)
_LOWEST_PERIGEE = 200e3


def keys_of(block: Any) -> dict[str, Mapping[str, Any]]:
    return {item.name: item.metadata for item in dataclasses.fields(block) if item.metadata}


def read_block(node: YamlNode, defaults: _Block, period: float | None, *others: str) -> _Block:
    """`defaults`, changed by a mapping. `period` sizes the unit `orbit`; `others` are let by."""
    keys = keys_of(defaults)
    required = [name for name, details in keys.items() if details.get("required")]
    nodes = node.fields(*keys, *others, required=required)
    changes = {
        name: _read_value(nodes[name], name, details, getattr(defaults, name), period)
        for name, details in keys.items()
        if nodes[name]
    }
    block: _Block = dataclasses.replace(defaults, **changes)  # type: ignore[type-var]
    if cause := _contradiction(block):
        node.problem(cause)
    return block


def _read_value(
    node: YamlNode, name: str, details: Mapping[str, Any], default: Any, period: float | None
) -> Any:
    match details["kind"]:
        case "quantity":
            return _quantity(node, name, details, default, period)
        case "integer":
            return _bounded(node, name, details, node.integer(details["bounds"][0]), default)
        case "vector":
            values = tuple(_quantity(item, name, details, 0.0, period) for item in node.items())
            if "lone_axis" in details and len(values) == 1 and not node.is_list:
                return tuple(values[0] * (axis == details["lone_axis"]) for axis in range(3))
            if len(values) == details["size"]:
                return values
            node.problem(f"{name} needs {details['size']} values, not {len(values)}")
            return default
        case "signals":
            return _signals(node) or default
        case "choice":
            return node.choice(*details["choices"])
        case "boolean":
            return node.boolean()
        case "text":
            return node.text()
        case "time":
            return _time(node, default)
        case "path":
            return Path(node.where.rpartition(":")[0]).parent / Path(node.text()).expanduser()
        case "spacecraft":
            if not node.items():
                node.problem("name spacecraft 0, 1 or both")
            return tuple(sorted({int(item.choice("0", "1")) for item in node.items()}))
        case "settings":
            return _settings(node)
        case "block":
            return read_block(node, default, period)
    entries = node.mapping().items()
    return {key: read_block(entry, details["block"](), period) for key, entry in entries if entry}


def _quantity(
    node: YamlNode, name: str, details: Mapping[str, Any], default: Any, period: float | None
) -> Any:
    placeholder = default or details["bounds"][0]
    # Zero is the same in every unit.
    value = 0.0 if node.text() == "0" else node.quantity(details["unit"], placeholder, period)
    return _bounded(node, name, details, value, default)


def _bounded(
    node: YamlNode, name: str, details: Mapping[str, Any], value: Any, default: Any
) -> Any:
    low, high = details["bounds"]
    if low <= value <= high:
        return value
    limits = f"{low:g} to {high:g} {details.get('unit', '')}".rstrip()
    node.problem(f"{name} must be from {limits}, not {node.text()}")
    return default


def _signals(node: YamlNode) -> tuple[nav.Signal, ...]:
    """A list, or names with commas between them, as `navrvm replay --signals` takes them."""
    items = [item.holding(word) for item in node.items() for word in item.text().split(",")]
    if not items:
        node.problem("name at least one signal")
    return tuple(sorted({nav.Signal[item.choice(*nav.Signal.__members__)] for item in items}))


def _time(node: YamlNode, default: datetime.datetime) -> datetime.datetime:
    try:
        time = datetime.datetime.fromisoformat(node.text().replace("/", "-"))
    except ValueError:
        node.problem(f"{node.text()!r} is not a time; write it as 2024-10-01 00:00:00")
        return default
    if time.tzinfo is not None or time.microsecond or time.year not in _YEARS:
        years = f"{_YEARS[0]} to {_YEARS[-1]}"
        node.problem(f"the start is a whole second of GPS time, with no time zone, from {years}")
        return default
    return time


def _settings(node: YamlNode) -> dict[str, Any]:
    """Fields of `nav.Settings`, as plain numbers in its units."""
    settings: dict[str, Any] = {}
    for name, entry in node.fields(*_SETTING_TYPES).items():
        if not entry:
            continue
        kind, default = _SETTING_TYPES[name], getattr(nav.Settings(), name)
        value: Any
        if kind is bool:
            value = entry.boolean()
        elif kind is str:
            value = entry.text(default).lower()
        elif kind in (int, float):
            value = entry.number(default)
        else:
            value = tuple(item.number() for item in entry.items())
        try:
            settings[name] = getattr(nav.Settings(**{name: value}), name)
        except ValueError as error:
            entry.problem(str(error))
    return settings


def _perigee(orbit: Orbit) -> float:
    return (EARTH_RADIUS + orbit.altitude) * (1 - orbit.eccentricity) - EARTH_RADIUS


def _contradiction(block: object) -> str | None:
    """Each condition is a guard, so that a block which passes one goes on to the others."""
    match block:
        case Orbit() if (perigee := _perigee(block)) < _LOWEST_PERIGEE:
            return f"the perigee is at {perigee / 1e3:.0f} km; it must be 200 km or higher"
        case (
            Loss(every=float(every), duration=duration)
            | Slew(every=float(every), duration=duration)
            | ThrustArc(every=float(every), duration=duration)
        ) if duration is None or duration > every:
            return "what repeats needs a `duration` no longer than `every`"
        case Slips(cycles=cycles, up_to=int(up_to)) if up_to < cycles:
            return "`up_to` is less than `cycles`"
        case Probes(every=float(every), spacing=spacing) if every < ROUND_LENGTH * spacing:
            return f"`every` must leave room for {ROUND_LENGTH} probes at this `spacing`"
        case ThrustArc(acceleration=acceleration) if not any(acceleration):
            return "a thrust arc needs an `acceleration`"
        case Antenna(file=None, type=name) if name:
            return "an antenna `type` needs the ANTEX `file` that holds it"
        case PatternUpload(file=None, start=start, since=since) if since >= start:
            return "give a `file`, or a `start` later than `since`, to calibrate in between"
        case Upload(settings=settings) if not settings:
            return "a telecommand needs `settings`"
    return None
