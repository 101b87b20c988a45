"""The manifest: which recordings the campaigns replay, their references, and each file's origin."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import nav
from campaigns.formats.recording import Vector, is_on_ground
from campaigns.recordings.signals import GPS_L1, parse_signals
from verification import YamlNode, read_yaml

BUNDLED_MANIFEST = Path(__file__).with_name("manifest.yaml")
USER_MANIFEST_NAME = "manifest.yaml"  # in the data folder
LONGEST_SETTLING = 1800.0  # s
ORBIT_SCENARIO, ORBIT_PAIR_SCENARIO = "T.7.3", "T.7.4"
RECORDED_SCENARIOS = ("T.8.1", "T.8.2", ORBIT_SCENARIO, ORBIT_PAIR_SCENARIO)
SIDES = ("local", "remote")
SURVEY_KEYS = ("position_ecef", "position_accuracy", "baseline_enu", "baseline_accuracy")

_FORMAT = 1
_COMMON_KEYS = (
    "id",
    "scenario",
    "credit",
    "local",
    "ephemerides",
    "settling",
    "signals",
    "antennas",
)
_BODY_KEYS = ("antenna_height", "mass", "area")
# The keys that a kind of recording needs, and those that it may have.
_GROUND_KEYS = ("remote", *SURVEY_KEYS), ("motion",)
_FLIGHT_KEYS = {
    ORBIT_SCENARIO: (("orbit", *_BODY_KEYS), ("position_accuracy",)),
    ORBIT_PAIR_SCENARIO: (
        ("remote", "orbit", "remote_orbit", "baseline_accuracy", *_BODY_KEYS),
        ("position_accuracy", *(f"remote_{key}" for key in _BODY_KEYS)),
    ),
}


@dataclass(frozen=True, slots=True)
class Source:
    """A public file."""

    name: str  # under the data folder
    sha256: str
    url: str


@dataclass(frozen=True, slots=True)
class StaticReference:
    """Where two fixed antennas are, and how well that is known, in m."""

    position_ecef: Vector  # the local antenna
    position_accuracy: float
    baseline_enu: Vector  # remote minus local
    baseline_accuracy: float


@dataclass(frozen=True, slots=True)
class Spacecraft:
    """One spacecraft and its reference orbit."""

    orbit: str  # a file
    lever_arm: Vector  # from the centre of mass to the antenna: ahead, to the left, up
    mass: float
    area: float


@dataclass(frozen=True, slots=True)
class FlightReference:
    """One spacecraft or a pair, and how well their orbits are known, in m."""

    spacecraft: tuple[Spacecraft, ...]  # local, then remote
    position_accuracy: float = 0.0
    baseline_accuracy: float = 0.0

    def settings(self) -> dict[str, Any]:
        """What navigation is told of them, from the local one's point of view."""
        told: dict[str, Any] = {}
        for side, each in zip(SIDES, self.spacecraft, strict=False):
            told |= {f"{side}_mass": each.mass, f"{side}_area": each.area}
            told[f"{side}_lever_arm_body"] = each.lever_arm
        return told


@dataclass(frozen=True, slots=True)
class Entry:
    """One recording. File names are relative to the data folder."""

    id: str
    scenario: str
    credit: str
    observations: tuple[str, ...]  # local, then remote
    ephemerides: tuple[str, ...]
    settling: float  # s before errors count
    reference: StaticReference | FlightReference
    signals: tuple[nav.Signal, ...] = GPS_L1
    antennas: str = ""  # an ANTEX file
    motion: str = "auto"  # what navigation is told of antennas on the ground

    def inputs(self, folder: Path) -> tuple[list[Path], list[Path]]:
        """The paths of its observations and of its ephemerides."""
        observations = [folder / name for name in self.observations]
        return observations, [folder / name for name in self.ephemerides]

    @property
    def files(self) -> tuple[str, ...]:
        """Every file that it needs."""
        flown = self.reference.spacecraft if isinstance(self.reference, FlightReference) else ()
        others = (*(each.orbit for each in flown), *filter(None, [self.antennas]))
        return self.observations + self.ephemerides + others


@dataclass(frozen=True, slots=True)
class Manifest:
    """The content of one or more manifest files."""

    entries: tuple[Entry, ...]
    sources: tuple[Source, ...]


def manifest_paths(data_folder: Path | None) -> list[Path]:
    """The project's manifest, and the data folder's own if it has one."""
    if data_folder is None:
        return [BUNDLED_MANIFEST]
    own = data_folder / USER_MANIFEST_NAME
    return [BUNDLED_MANIFEST, *(path for path in (own, own.with_suffix(".yml")) if path.is_file())]


def load_manifest(*paths: Path) -> Manifest:
    """Raises one `InputError` with every problem of the first file that has any."""
    entries: dict[str, Entry] = {}
    sources: dict[str, Source] = {}
    for path in paths:
        with read_yaml(path) as root:
            root.check_format(_FORMAT)
            fields = root.fields("format", "recordings", "files")
            if not root:
                root.problem("the file is empty")
            for node in fields["recordings"].items():
                entry = read_entry(node)
                if entries.setdefault(entry.id, entry) is not entry:
                    node.problem(f"there is already a recording {entry.id!r}")
            for name, node in fields["files"].mapping().items():
                source = _source(name, node)
                if sources.setdefault(name, source) != source:
                    node.problem(f"there is already a file {name!r}, with another hash or origin")
    return Manifest(tuple(entries.values()), tuple(sources.values()))


def _source(name: str, node: YamlNode) -> Source:
    fields = node.fields("sha256", "url", required=("sha256", "url"))
    sha256, url = fields["sha256"].text().lower(), fields["url"].text()
    path = PurePosixPath(name)
    if not path.parts or path.is_absolute() or ".." in path.parts or re.search(r"[\\:\0]", name):
        node.problem(f"{name!r} must be a path inside the data folder, written with /")
    if fields["sha256"] and not re.fullmatch(r"[0-9a-f]{64}", sha256):
        fields["sha256"].problem("a SHA-256 hash has 64 hexadecimal digits")
    if fields["url"] and not url.startswith(("https://", "http://")):
        fields["url"].problem("the address must start with https:// or http://")
    return Source(name, sha256, url)


def read_entry(node: YamlNode) -> Entry:
    named = {key.strip().lower(): value for key, value in node.mapping().items()}
    scenario = ""
    if "scenario" in named:
        scenario = named["scenario"].choice(*RECORDED_SCENARIOS)
    if scenario == ORBIT_SCENARIO and "remote" in named:
        named["scenario"].problem(f"a pair in orbit belongs to {ORBIT_PAIR_SCENARIO}")
        scenario = ORBIT_PAIR_SCENARIO
    needed, optional = _FLIGHT_KEYS.get(scenario, _GROUND_KEYS)
    fields = node.fields(
        *_COMMON_KEYS, *needed, *optional, required=("id", "scenario", "local", *needed)
    )
    in_orbit = scenario in _FLIGHT_KEYS
    return Entry(
        id=fields["id"].text(),
        scenario=scenario,
        credit=fields["credit"].text(),
        observations=tuple(fields[key].text() for key in SIDES if key in fields),
        ephemerides=tuple(item.text() for item in fields["ephemerides"].items()),
        settling=_checked(
            fields["settling"],
            "s",
            0.0,
            lambda value: 0 <= value <= LONGEST_SETTLING,
            "from 0 to 30 min",
        ),
        reference=_flight_reference(fields) if in_orbit else _static_reference(fields),
        signals=_signals(fields["signals"]),
        antennas=fields["antennas"].text(),
        motion="auto"
        if in_orbit
        else fields["motion"].choice("auto", "static", "moving", default="auto"),
    )


def _static_reference(fields: dict[str, YamlNode]) -> StaticReference:
    position_ecef = _vector(fields["position_ecef"])
    if any(position_ecef) and not is_on_ground(position_ecef):
        fields["position_ecef"].problem("this position is not on the Earth's surface")
    return StaticReference(
        position_ecef,
        _positive(fields["position_accuracy"], "m"),
        _vector(fields["baseline_enu"]),
        _positive(fields["baseline_accuracy"], "m"),
    )


def _flight_reference(fields: dict[str, YamlNode]) -> FlightReference:
    """The remote spacecraft is like the local one, but for what is given."""
    spacecraft = [Spacecraft("", (0.0, 0.0, 0.0), 1.0, 1.0)]
    for prefix in ("", "remote_") if "remote" in fields else ("",):
        like = spacecraft[-1]
        spacecraft.append(
            Spacecraft(
                fields[f"{prefix}orbit"].text(),
                _lever_arm(fields[f"{prefix}antenna_height"], like.lever_arm),
                _positive(fields[f"{prefix}mass"], "kg", like.mass),
                _positive(fields[f"{prefix}area"], "m^2", like.area),
            )
        )
    position, baseline = (
        _positive(fields[key], "m") if fields.get(key) else 0.0
        for key in ("position_accuracy", "baseline_accuracy")
    )
    return FlightReference(tuple(spacecraft[1:]), position, baseline)


def _lever_arm(node: YamlNode, default: Vector) -> Vector:
    """A height, or all three lengths."""
    if not node:
        return default
    return _vector(node) if len(node.items()) > 1 else (0.0, 0.0, node.quantity("m"))


def _signals(node: YamlNode) -> tuple[nav.Signal, ...]:
    try:
        return parse_signals(item.text() for item in node.items()) or GPS_L1
    except ValueError as error:
        node.problem(str(error))
        return GPS_L1


def _positive(node: YamlNode, unit: str, default: float = 1.0) -> float:
    return _checked(node, unit, default, lambda value: value > 0, "more than zero")


def _checked(
    node: YamlNode, unit: str, default: float, allowed: Callable[[float], bool], rule: str
) -> float:
    value = node.quantity(unit, default)
    if not allowed(value):
        node.problem(f"{node.text()!r} must be {rule}")
    return value


def _vector(node: YamlNode) -> Vector:
    values = [item.quantity("m") for item in node.items()]
    if len(values) == 3:
        return values[0], values[1], values[2]
    if node:
        node.problem("expected three lengths, such as [1.5 m, 0 m, -2 m]")
    return 0.0, 0.0, 0.0
