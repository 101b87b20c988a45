"""Numbers and units as people write them.

Scales are decimal, so that 100 cm is exactly 1 m and a value at its limit meets it. Common units
come from a table, because loading pint takes half a second; pint supplies the rest. Angles, cycles
and decibels are dimensions of their own, so none of them passes for a bare number. So is `orbit`,
until its length is given. A temperature never converts to a difference of temperatures, and
inside a compound unit a degree is a difference.

Everything here raises ValueError with a cause fit to show.
"""

import functools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

Dimension = tuple[tuple[str, int | Fraction], ...]


@dataclass(frozen=True, slots=True)
class Unit:
    """SI value = value × scale + offset."""

    scale: Decimal
    dimension: Dimension
    offset: Decimal = Decimal(0)
    is_difference: bool = False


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
_KELVIN: Dimension = (("K", 1),)
_CELSIUS = "degC °C celsius degree_Celsius"
_FAHRENHEIT = "degF °F fahrenheit degree_Fahrenheit"
# These do not multiply, so they stand only alone.
_WHOLE_UNITS = {
    name: unit
    for names, unit in {
        "dB": _unit(1, dB=1),
        "dBi": _unit(1, dBi=1),
        "dB-Hz dBHz": _unit(1, dBHz=1),
        "dBW": _unit(1, dBW=1),
        "dBm": _unit(1, "-30", dBW=1),
        "dBc": _unit(1, dBc=1),
        "dBc/Hz": _unit(1, dBc_per_Hz=1),
        "dB/K": _unit(1, dB_per_K=1),
        "dBW/Hz": _unit(1, dBW_per_Hz=1),
        "dBm/Hz": _unit(1, "-30", dBW_per_Hz=1),
        _CELSIUS: _unit(1, "273.15", K=1),
        _FAHRENHEIT: Unit(Decimal(5) / 9, _KELVIN, Decimal("459.67") * 5 / 9),
    }.items()
    for name in names.split()
}
_DEGREES = {
    prefix + name: Unit(_WHOLE_UNITS[name].scale, _KELVIN, is_difference=True)
    for name in f"{_CELSIUS} {_FAHRENHEIT}".split()
    for prefix in ("", "delta_", "Δ")
} | dict.fromkeys(("delta_K", "ΔK"), Unit(Decimal(1), _KELVIN, is_difference=True))
_COLDEST_USUAL = 200.0
"""Kelvin. Below this a figure in K is more often a difference, and above it a temperature."""
_PINT_ROOTS = {"meter": "m", "second": "s", "kilogram": "kg", "radian": "rad", "kelvin": "K"}
_PLAIN_CHARACTERS = str.maketrans("µμ−\N{EN DASH}⁻¹²³⁴·⋅º∆", "uu---1234**°Δ") | str.maketrans(
    {"℃": "°C", "℉": "°F"}
)
_SPELLINGS = [
    (re.compile(spelling), usual)
    for spelling, usual in {
        # Apart, these would be an angle times a coulomb, a farad or a kelvin.
        r"(?:\bdeg(?:rees?)?|°) ([CF])\b": r"°\1",
        r"(?:\bdeg(?:rees?)? |° ?)K\b": "K",
        r"×|(?<=[^\W\d])\.(?=[^\W\d])": "*",
        r"\^?(-?)½": r"^\g<1>0.5",
        r"\b(?:sq|square) (\w+)|(\w+) squared": r"\1\2^2",
        r"\bcubic (\w+)|(\w+) cubed": r"\1\2^3",
    }.items()
]
_NUMBER = r"[-+−]?(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?"
_QUANTITY = re.compile(rf"({_NUMBER})\s*(.*)", re.DOTALL)
_FACTOR = re.compile(r"(1|%|°[CF]?|[^\W\d]+)(?:\^?(-?[1-9]))?")
_POWER = r"-?[1-9](?![\d.])|\^ ?(?:-?\d?\.\d{1,3}|-?[1-9]|\(-?\d(?:\.\d{1,3}|/[1-9])?\))(?![\d.])"
_TOKEN = re.compile(
    rf"\s*(?:(?P<sign>[/*(√]|per\b|sqrt\b)|(?P<name>\)|1(?![\d.])|[%‰]|(?:Δ|delta_)?°[CF]?|[^\W\d]+)"
    rf"(?P<power>{_POWER}| \^ ?-?[1-9])?)"
)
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
    for spelling, usual in _SPELLINGS:
        plain = spelling.sub(usual, plain)
    if plain in _WHOLE_UNITS:
        return _WHOLE_UNITS[plain]
    try:
        factors = _factors(plain)
    except ValueError:
        raise ValueError(f"unknown unit {text!r}") from None
    scale = Decimal(1)
    powers: dict[str, Fraction] = {}
    for factor, power in factors:
        scale *= factor.scale ** _decimal(power)
        for name, own_power in factor.dimension:
            powers[name] = powers.get(name, 0) + own_power * power
    if orbit is not None and (orbits := powers.pop("orbit", None)):
        scale *= Decimal(repr(orbit)) ** _decimal(orbits)
        powers["s"] = powers.get("s", 0) + orbits
    dimension = tuple(sorted(item for item in powers.items() if item[1]))
    is_difference = dimension == _KELVIN and any(factor.is_difference for factor, _ in factors)
    return Unit(scale, dimension, is_difference=is_difference)


def _decimal(power: Fraction) -> Decimal:
    return Decimal(power.numerator) / power.denominator


def _factors(text: str) -> list[tuple[Unit, Fraction]]:
    """Each named unit with its power. All that follows a slash divides, as in `W/m^2 K`."""
    factors: list[tuple[Unit, Fraction]] = []
    # For each open bracket: where its factors start, its own power, and the sign around it.
    brackets: list[tuple[int, Fraction, int]] = []
    sign, root, position, is_due = 1, Fraction(1), 0, False
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None:
            raise ValueError(text)
        position, word = token.end(), token["sign"] or token["name"]
        power = Fraction((token["power"] or "1").strip("^() "))
        if word in ("/", "per", "*", ")") and is_due:
            raise ValueError(text)
        if word in ("/", "per"):
            sign = -1
        elif word in ("√", "sqrt"):
            root /= 2
        elif word == "(":
            brackets.append((len(factors), sign * root, sign))
            sign, root = 1, Fraction(1)
        elif word == ")" and brackets:
            start, outer, sign = brackets.pop()
            factors[start:] = [(unit, own * outer * power) for unit, own in factors[start:]]
        elif word != "*":
            factor = _factor(word)
            if factor is None:
                raise ValueError(text)
            factors.append((factor, power * sign * root))
            root = Fraction(1)
        is_due = bool(token["sign"])
    if brackets or is_due or any(not 0 < abs(power) < 10 for _, power in factors):
        raise ValueError(text)
    return factors


def convert(value: float, unit: str, to_unit: str, orbit: float | None = None) -> float:
    if unit == to_unit:
        return value
    source, target = parse_unit(unit, orbit), parse_unit(to_unit, orbit)
    if source.dimension != target.dimension:
        raise ValueError(_mismatch(unit, to_unit, source.dimension + target.dimension))
    if (source.offset and target.is_difference) or (source.is_difference and target.offset):
        raise ValueError(f"wrong unit: of {unit} and {to_unit}, only one is a difference")
    return float(
        (Decimal(repr(value)) * source.scale + source.offset - target.offset) / target.scale
    )


def check_temperatures(quantity: Quantity, others: Sequence[float], unit: str) -> None:
    """Refuse to set a figure in kelvin against degrees of what is, by its size, the other kind.

    K serves for temperatures and for differences. `others` are in `unit`.
    """
    own, other = parse_unit(quantity.unit), parse_unit(unit)
    if own.dimension != _KELVIN or not others or _is_kelvin(own) == _is_kelvin(other):
        return
    sides = [to_si(quantity.value, quantity.unit)], [to_si(each, unit) for each in others]
    kelvin, degrees = sides if _is_kelvin(own) else sides[::-1]
    if own.offset or other.offset:
        is_mixed = max(kelvin) < _COLDEST_USUAL <= min(degrees)
    else:
        is_mixed = max(degrees) < _COLDEST_USUAL <= min(kelvin)
    if is_mixed:
        raise ValueError(
            f"{quantity} against {Quantity(others[0], unit)} may mix a temperature with a "
            "difference; give both in one unit, such as °C or delta_degC"
        )


def _is_kelvin(unit: Unit) -> bool:
    return not (unit.offset or unit.is_difference)


def to_si(value: float, unit: str, orbit: float | None = None) -> float:
    parsed = parse_unit(unit, orbit)
    return float(Decimal(repr(value)) * parsed.scale + parsed.offset)


def in_si(value: float, unit: str, orbit: float | None = None) -> Quantity:
    """The same quantity in base units, which is one spelling for all of its spellings."""
    dimension = parse_unit(unit, orbit).dimension
    above = [_raised(name, power) for name, power in dimension if power > 0]
    below = [_raised(name, -power) for name, power in dimension if power < 0]
    return Quantity(
        to_si(value, unit, orbit), "/".join([" ".join(above) or "1" * bool(below), *below])
    )


def _raised(name: str, power: int | Fraction) -> str:
    return name if power == 1 else f"{name}^{power if power.denominator == 1 else f'({power})'}"


def _mismatch(unit: str, to_unit: str, dimensions: Dimension) -> str:
    if not unit:
        return f"missing unit: expected {to_unit} or the like"
    if not to_unit:
        return f"wrong or missing unit: {unit} cannot be compared with a bare number"
    hint = "; a parameter `orbit` gives an orbit's length" if "orbit" in dict(dimensions) else ""
    return f"wrong unit: {unit} cannot be converted to {to_unit}{hint}"


def _factor(name: str) -> Unit | None:
    if name in _FACTORS or name == ")":
        return _FACTORS.get(name)
    if name in _DEGREES or name in _WHOLE_UNITS:
        return _DEGREES.get(name)
    registry = _pint_registry()
    try:
        one = registry.Quantity(1.0, name).to_base_units()
        if registry.Quantity(0.0, name).to_base_units().magnitude != 0:
            return None
    except Exception:  # pint raises many kinds of error for a word that is no unit
        return None
    powers = {_PINT_ROOTS.get(root, root): power for root, power in one.unit_items()}
    dimension = tuple(sorted((root, Fraction(power)) for root, power in powers.items()))
    return Unit(
        Decimal(f"{one.magnitude:.15g}"), dimension, is_difference=name.startswith("delta_")
    )


@functools.cache
def _pint_registry() -> Any:
    import pint

    return pint.UnitRegistry()
