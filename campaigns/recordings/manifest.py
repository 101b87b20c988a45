"""The manifest: which recordings the campaigns replay, their references, and each file's origin."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from verification import YamlNode, read_yaml

BUNDLED_MANIFEST = Path(__file__).with_name("manifest.yaml")
USER_MANIFEST_NAME = "manifest.yaml"  # in the data folder
LONGEST_SETTLING = 1800.0  # s
RECORDED_SCENARIOS = ("T.8.1", "T.8.2", "T.7.3")
SURVEY_KEYS = ("position_ecef", "position_accuracy", "baseline_enu", "baseline_accuracy")

Vector = tuple[float, float, float]

_FORMAT = 1
_FLIGHT_SCENARIO = "T.7.3"
_COMMON_KEYS = ("id", "scenario", "credit", "local", "ephemerides", "settling")
_PAIR_KEYS = ("remote", *SURVEY_KEYS)
_FLIGHT_KEYS = ("orbit", "antenna_height", "mass", "area")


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
class FlightReference:
    """A spacecraft and its reference orbit."""

    orbit: str  # a file
    antenna_height: float  # above the centre of mass
    mass: float
    area: float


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

    def inputs(self, folder: Path) -> tuple[list[Path], list[Path]]:
        """The paths of its observations and of its ephemerides."""
        observations = [folder / name for name in self.observations]
        return observations, [folder / name for name in self.ephemerides]

    @property
    def files(self) -> tuple[str, ...]:
        """Every file that it needs."""
        orbit = (self.reference.orbit,) if isinstance(self.reference, FlightReference) else ()
        return self.observations + self.ephemerides + orbit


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
    flight = scenario == _FLIGHT_SCENARIO
    own_keys = _FLIGHT_KEYS if flight else _PAIR_KEYS
    fields = node.fields(*_COMMON_KEYS, *own_keys, required=("id", "scenario", "local", *own_keys))

    def positive(key: str, unit: str) -> float:
        return _checked(fields[key], unit, 1.0, lambda value: value > 0, "more than zero")

    reference: StaticReference | FlightReference
    if flight:
        height = fields["antenna_height"].quantity("m")
        reference = FlightReference(
            fields["orbit"].text(), height, positive("mass", "kg"), positive("area", "m^2")
        )
    else:
        reference = StaticReference(
            _vector(fields["position_ecef"]),
            positive("position_accuracy", "m"),
            _vector(fields["baseline_enu"]),
            positive("baseline_accuracy", "m"),
        )
        if (
            any(reference.position_ecef)
            and not 6.3e6 < math.hypot(*reference.position_ecef) < 6.4e6
        ):
            fields["position_ecef"].problem("this position is not on the Earth's surface")
    return Entry(
        id=fields["id"].text(),
        scenario=scenario,
        credit=fields["credit"].text(),
        observations=tuple(fields[key].text() for key in ("local", "remote") if key in fields),
        ephemerides=tuple(item.text() for item in fields["ephemerides"].items()),
        settling=_checked(
            fields["settling"],
            "s",
            0.0,
            lambda value: 0 <= value <= LONGEST_SETTLING,
            "from 0 to 30 min",
        ),
        reference=reference,
    )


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
