import math

import pytest

from verification.inputs import units
from verification.inputs.units import convert, parse_quantity, to_si


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("5mm/s", 0.005),
        ("100 µm/s", 1e-4),
        ("100 μm/s", 1e-4),
        ("100 um / s", 1e-4),
        ("300 %", 3.0),
        ("300%", 3.0),
        ("1e-3", 0.001),
        ("1E3 m", 1000.0),
        ("−.5\N{NO-BREAK SPACE}km", -500.0),
        ("1 orbit", 5400.0),
        ("2 orbits", 10800.0),
        ("3 cm/s²", 0.03),
        ("3 cm s^-2", 0.03),
        ("2 1/min", 2 / 60),
        ("180°", math.pi),
        ("45 dB-Hz", 45.0),
        ("20 °C", 293.15),
        ("30 dBm", 0.0),
        ("2 kW", 2000.0),
        ("3 seconds", 3.0),
    ],
)
def test_quantities(text, value):
    quantity = parse_quantity(text)
    assert to_si(quantity.value, quantity.unit, orbit=5400.0) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,5 m", "decimal comma"),
        ("1,000", "decimal comma"),
        ("1 000 m", "not a number"),
        ("1.2.3", "not a number"),
        ("nan", "not a number"),
        (".inf m", "not a number"),
        ("1e999 m", "too large"),
        ("5 m/", "unknown unit"),
        ("5 m^9^9^9", "unknown unit"),
        ("5 furlongz", "unknown unit"),
        ("0x10", "unknown unit"),
    ],
)
def test_what_is_no_quantity(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_quantity(text)


@pytest.mark.parametrize(
    ("unit", "other"), [("m", "m/s"), ("deg", "%"), ("dB", ""), ("cycle", "rad"), ("orbit", "s")]
)
def test_kinds_do_not_mix(unit, other):
    with pytest.raises(ValueError, match="unit"):
        convert(1.0, unit, other)


def test_a_value_at_its_limit_converts_exactly():
    assert convert(0.0175, "m", "cm") == 1.75
    assert convert(0.0001, "m/s", "um/s") == 100
    assert convert(0.99, "", "%") == 99
    assert convert(120.0, "s", "min") == 2


def test_the_table_agrees_with_pint():
    registry = units._pint_registry()
    for name in units._FACTORS.keys() - {"1", "°", "cycle", "cycles", "orbit", "orbits", "TECU"}:
        expected = registry.Quantity(1.0, name).to_base_units().magnitude
        assert to_si(1.0, name) == pytest.approx(expected, rel=1e-12), name


@pytest.mark.parametrize(
    ("unit", "other"),
    [
        ("°C/min", "delta_degC/minute"),
        ("ppm/°C", "ppm/K"),
        ("°F/h", "delta_degF/hour"),
        ("deg/h^0.5", "degree/hour**0.5"),
        ("deg/√h", "degree/hour**0.5"),
        ("µg/sqrt(Hz)", "microgram/Hz**0.5"),
        ("m/s/h^(1/2)", "m/s/hour**0.5"),
        ("W/(m² K)", "W/m**2/K"),
        ("W/(m^2*°C)", "W/m**2/K"),
        ("(km/h)^2", "(km/hour)**2"),
        ("J/(kg/s)", "J*s/kg"),
        ("m per s", "m/s"),
        ("N·m·s", "N*m*s"),
        ("N.m × s", "N*m*s"),
        ("m/s²/Hz^½", "m/s**2/Hz**0.5"),
        ("meter per second squared", "m/s**2"),
        ("W/sq m/°K", "W/m**2/K"),
    ],
)
def test_compound_units_agree_with_pint(unit, other):
    expected = units._pint_registry().Quantity(1.0, other).to_base_units().magnitude
    assert to_si(1.0, unit) == pytest.approx(expected, rel=1e-12)
    assert convert(1.0, unit, other) == pytest.approx(1.0, rel=1e-12)
    base = units.in_si(1.0, unit)
    assert convert(base.value, base.unit, unit) == pytest.approx(1.0, rel=1e-12)
