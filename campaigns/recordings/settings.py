"""Navigation's settings for a replay: those that follow from the data, and the user's."""

import dataclasses
import itertools
from collections.abc import Iterable
from typing import Any

import nav
from campaigns.formats.gps_time import SECOND_NS
from campaigns.recordings.timeline import Timeline
from campaigns.testbed.truth.earth import earth_orientation
from verification import InputError, YamlNode, parse_yaml
from verification.errors import unknown

_UNKNOWN_LEVER_ARM = 0.3  # m, σ per axis


def replay_settings(timeline: Timeline, ground: bool, **changes: Any) -> list[nav.Settings]:
    """Each instance's settings. `changes` are written from the local instance's point of view."""
    from_data: dict[str, Any] = {
        "attitude_source": "zenith",
        "update_interval": min(timeline.interval_ns / SECOND_NS, 3600.0),
        "semi_codeless": any(
            component.signal == nav.Signal.G2 and component.attribute in "WPYD"
            for receiver in timeline.components
            for component in receiver
        ),
        "epoch_step": timeline.step_ns / SECOND_NS,
    }
    if not ground:
        from_data |= earth_orientation(timeline.start_ns)
        # Orbital motion shows the antenna's height above the centre of mass, if nobody gives it.
        if len(timeline.epochs) == 1 and "local_lever_arm_body" not in changes:
            from_data |= {"lever_arm_mode": "estimated", "lever_arm_sigma": _UNKNOWN_LEVER_ARM}
    made_up = timeline.simulated or timeline.emulated
    profile = "ground" if ground else "default" if made_up else "flight"
    local = nav.Settings.profile(profile, **(from_data | changes))
    swapped = {
        f"{own}_{name}": getattr(local, f"{other}_{name}")
        for own, other in itertools.permutations(("local", "remote"))
        for name in ("mass", "area", "lever_arm_body")
    }
    remote = local.changed(spacecraft=1, **swapped)
    return [local, remote][: len(timeline.epochs)]


def parse_settings(assignments: Iterable[str]) -> dict[str, Any]:
    """Fields of `nav.Settings` from `KEY=VALUE` texts, checked."""
    defaults = dataclasses.asdict(nav.Settings())
    changes = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or not text:
            raise InputError(f"--set {assignment}: expected KEY=VALUE")
        if key == "spacecraft":
            raise InputError("--set spacecraft: the order of the files decides it")
        if key not in defaults:
            raise InputError(f"--set: {unknown('setting', key, defaults)}")
        with parse_yaml(text, f"--set {key}") as node:
            changes[key] = _like(defaults[key], node)
    try:
        nav.Settings().changed(**changes)
    except ValueError as error:
        raise InputError(f"--set: {error}") from None
    return changes


def _like(default: object, node: YamlNode) -> object:
    match default:
        case bool():
            return node.boolean()
        case str():
            return node.text()
        case tuple():
            return tuple(item.number() for item in node.items())
    return node.number()
