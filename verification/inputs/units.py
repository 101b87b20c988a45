"""Numbers and units as people write them.

Scales are decimal, so that 100 cm is exactly 1 m and a value at its limit meets it. Common units
come from a table, because loading pint takes half a second; pint supplies the rest. Angles, cycles
and decibels are dimensions of their own, so none of them passes for a bare number. So is `orbit`,
until its length is given. Everything here raises ValueError with a cause fit to show.
"""

import functools
import math
import re
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

Dimension = tuple[tuple[str, int], ...]


@dataclass(frozen=True, slots=True)
class Unit:
    """SI value = value × scale + offset."""

    scale: Decimal
    dimension: Dimension
    offset: Decimal = Decimal(0)


@dataclass(frozen=True, slots=True)
class Quantity:
    value: float
    unit: str

    def __str__(self) -> str:
        return f"{self.value:.12g} {self.unit}".rstrip()


def _unit(scale: str | float, offset: str = "0", **powers: int) -> Unit:
    return Unit(Decimal(str(scale)), tuple(sorted(powers.items())), Decimal(offset))


_PREFIXES = {"": 0, "p": -12, "n": -9, "u": -6, "m": -3, "c": -2, "k": 3, "M": 6, "G": 9}
_PREFIXED = {
    "m": _unit(1, m=1),
    "s": _unit(1, s=1),
    "g": _unit("0.001", kg=1),
    "rad": _unit(1, rad=1),
    "Hz": _unit(1, s=-1),
    "N": _unit(1, kg=1, m=1, s=-2),
}
_FACTORS = {
    prefix + name: Unit(unit.scale.scaleb(power), unit.dimension)
    for name, unit in _PREFIXED.items()
    for prefix, power in _PREFIXES.items()
} | {
    name: unit
    for names, unit in {
        "1 count counts": _unit(1),
        "% percent": _unit("0.01"),
        "min": _unit(60, s=1),
        "h hour hours": _unit(3600, s=1),
        "d day days": _unit(86400, s=1),
        "deg °": _unit(math.pi / 180, rad=1),
        "TECU": _unit("1e16", m=-2),
        "cycle cycles": _unit(1, cycle=1),
        "orbit orbits": _unit(1, orbit=1),
    }.items()
    for name in names.split()
}
# These do not multiply, so they stand only alone.
_WHOLE_UNITS = {
    name: unit
    for names, unit in {
        "dB": _unit(1, dB=1),
        "dBi": _unit(1, dBi=1),
        "dB-Hz dBHz": _unit(1, dBHz=1),
        "dBW": _unit(1, dBW=1),
        "dBm": _unit(1, "-30", dBW=1),
        "degC °C celsius": _unit(1, "273.15", K=1),
        "degF °F fahrenheit": Unit(Decimal(5) / 9, (("K", 1),), Decimal("459.67") * 5 / 9),
    }.items()
    for name in names.split()
}
_PINT_ROOTS = {"meter": "m", "second": "s", "kilogram": "kg", "radian": "rad", "kelvin": "K"}
_PLAIN_CHARACTERS = str.maketrans("µμ−\N{EN DASH}⁻¹²³·⋅", "uu---123**")
_NUMBER = r"[-+−]?(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?"
_QUANTITY = re.compile(rf"({_NUMBER})\s*(.*)", re.DOTALL)
_FACTOR = re.compile(r"(1|%|°[CF]?|[^\W\d]+)(?:\^?(-?[1-9]))?")
_LONGEST_QUANTITY = 100


def parse_quantity(text: str) -> Quantity:
    """Read `5mm/s`, `1e-3` or `300 %`."""
    text = text.strip()
    match = _QUANTITY.fullmatch(text) if len(text) <= _LONGEST_QUANTITY else None
    if re.match(r"[-+−]?\d*,\d", text):
        raise ValueError(f"{text!r} has a decimal comma or a thousands separator; write 1234.5")
    if not match or re.match(r"[\d.,]", match[2].removeprefix("1/")):
        raise ValueError(f"{text[:_LONGEST_QUANTITY]!r} is not a number with an optional unit")
    value = float(match[1].replace("−", "-"))
    unit = " ".join(match[2].split())
    if not math.isfinite(to_si(value, unit)):
        raise ValueError(f"{text!r} is too large")
    return Quantity(value, unit)


def has_common_unit(text: str) -> bool:
    """Whether `text` is a number with a unit that can be read without loading pint."""
    match = _QUANTITY.fullmatch(text.strip())
    unit = match[2].translate(_PLAIN_CHARACTERS) if match else ""
    names = [name for name, _ in _FACTOR.findall(unit)]
    return unit in _WHOLE_UNITS or (bool(names) and all(name in _FACTORS for name in names))


@functools.cache
def parse_unit(text: str, orbit: float | None = None) -> Unit:
    """Read a unit. `orbit` is the length of an orbit in seconds, where that is known."""
    plain = text.strip().replace("**", "^").translate(_PLAIN_CHARACTERS)
    if plain in _WHOLE_UNITS:
        return _WHOLE_UNITS[plain]
    scale = Decimal(1)
    powers: Counter[str] = Counter()
    for position, group in enumerate(plain.split("/")):
        words = group.strip(" ()" if position else " ").replace("*", " ").split()
        if position and not words:
            raise ValueError(f"unknown unit {text!r}")
        for word in words:
            match = _FACTOR.fullmatch(word)
            factor = _factor(match[1]) if match else None
            if match is None or factor is None:
                raise ValueError(f"unknown unit {text!r}")
            power = int(match[2] or 1) * (-1 if position else 1)
            scale *= factor.scale**power
            for name, own_power in factor.dimension:
                powers[name] += own_power * power
    if orbit is not None:
        orbits = powers.pop("orbit", 0)
        scale *= Decimal(repr(orbit)) ** orbits
        powers["s"] += orbits
    return Unit(scale, tuple(sorted(item for item in powers.items() if item[1])))


def convert(value: float, unit: str, to_unit: str, orbit: float | None = None) -> float:
    if unit == to_unit:
        return value
    source, target = parse_unit(unit, orbit), parse_unit(to_unit, orbit)
    if source.dimension != target.dimension:
        raise ValueError(_mismatch(unit, to_unit, source.dimension + target.dimension))
    return float(
        (Decimal(repr(value)) * source.scale + source.offset - target.offset) / target.scale
    )


def to_si(value: float, unit: str, orbit: float | None = None) -> float:
    parsed = parse_unit(unit, orbit)
    return float(Decimal(repr(value)) * parsed.scale + parsed.offset)


def in_si(value: float, unit: str, orbit: float | None = None) -> Quantity:
    """The same quantity in base units, which is one spelling for all of its spellings."""
    dimension = parse_unit(unit, orbit).dimension
    above = [name + (f"^{power}" if power > 1 else "") for name, power in dimension if power > 0]
    below = [name + (f"^{-power}" if power < -1 else "") for name, power in dimension if power < 0]
    return Quantity(
        to_si(value, unit, orbit), "/".join([" ".join(above) or "1" * bool(below), *below])
    )


def _mismatch(unit: str, to_unit: str, dimensions: Dimension) -> str:
    if not unit:
        return f"missing unit: expected {to_unit} or the like"
    if not to_unit:
        return f"wrong or missing unit: {unit} cannot be compared with a bare number"
    hint = "; a parameter `orbit` gives an orbit's length" if "orbit" in dict(dimensions) else ""
    return f"wrong unit: {unit} cannot be converted to {to_unit}{hint}"


def _factor(name: str) -> Unit | None:
    if name in _FACTORS:
        return _FACTORS[name]
    if name in _WHOLE_UNITS:
        return None
    registry = _pint_registry()
    try:
        one = registry.Quantity(1.0, name).to_base_units()
        if registry.Quantity(0.0, name).to_base_units().magnitude != 0:
            return None
    except Exception:  # pint raises many kinds of error for a word that is no unit
        return None
    powers = {_PINT_ROOTS.get(root, root): power for root, power in one.unit_items()}
    if any(power != int(power) for power in powers.values()):
        return None
    return _unit(f"{one.magnitude:.15g}", "0", **{root: int(n) for root, n in powers.items()})


@functools.cache
def _pint_registry() -> Any:
    import pint

    return pint.UnitRegistry()
