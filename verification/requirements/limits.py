"""Judging one value against one criterion, and putting the result into words."""

import datetime
import math

from verification.inputs.units import Quantity, check_temperatures, convert, parse_unit
from verification.requirements.model import VERDICTS, Criterion, Measurement, Verdict, Waiver

_ROUNDING = 1e-6
"""A sum in single precision may pass the ideal by this share."""


def in_unit_of(criterion: Criterion, value: float, unit: str, orbit: float | None) -> float:
    """Convert a measured value. Raises ValueError for one that cannot be what the limit means."""
    if not math.isfinite(value):
        return value
    converted = value
    if unit != criterion.unit:
        converted = convert(value, unit, criterion.unit, orbit)
        limits = [limit for limit in (criterion.max, criterion.min) if limit is not None]
        check_temperatures(Quantity(value, unit), limits, criterion.unit)
        largest = max(map(abs, limits), default=0.0)
        # 3 % would meet `max: 5`, which surely meant 5 %.
        if not criterion.unit and parse_unit(unit).scale < 1 < largest:
            raise ValueError(f"missing unit: a value in {unit} meets a bare number above 1")
        # A bare 42 would meet `min: 99 %`, and surely meant 42 %.
        scale = float(parse_unit(criterion.unit).scale)
        if not unit and value >= 2 and scale < 1 and largest * scale <= 1:
            shown = Quantity(converted, criterion.unit)
            raise ValueError(f"missing unit: a bare {value:g} is {shown}; give the value's unit")
    if criterion.ideal is not None and _is_beyond(criterion.ideal, criterion, converted):
        shown, ideal = (Quantity(each, criterion.unit) for each in (converted, criterion.ideal))
        raise ValueError(f"{shown} is impossible: it is better than the ideal, {ideal}")
    return converted


def _is_beyond(ideal: float, criterion: Criterion, value: float) -> bool:
    """An ideal at a limit, or between two, is no end of the scale."""
    upper, lower = criterion.max, criterion.min
    if upper is None and lower is not None and ideal > lower:
        return value - ideal > _ROUNDING * (abs(ideal) + ideal - lower)
    if lower is None and upper is not None and ideal < upper:
        return ideal - value > _ROUNDING * (abs(ideal) + upper - ideal)
    return False


def judge_value(
    criterion: Criterion, value: float | None, waiver: Waiver | None = None, note: str = ""
) -> Measurement:
    """Judge a value in the criterion's unit. A value at its limit meets it."""
    name, unit, upper, lower = criterion.name, criterion.unit, criterion.max, criterion.min
    if value is None or not math.isfinite(value):
        return Measurement(name, None, unit, upper, lower, None, None, "fail", note)
    margin, limit = math.inf, 0.0
    if upper is not None:
        margin, limit = upper - value, upper
    if lower is not None and value - lower < margin:
        margin, limit = value - lower, lower
    span = abs(limit - (criterion.ideal or 0.0))
    verdict: Verdict = "pass"
    if margin < 0:
        covered = waiver is not None and not has_expired(waiver) and _covers(waiver, limit, value)
        verdict = "waived" if covered else "fail"
    relative = _rounded(margin / span) if span else None
    return Measurement(name, value, unit, upper, lower, _rounded(margin), relative, verdict, note)


def has_expired(waiver: Waiver) -> bool:
    return waiver.expires < datetime.datetime.now(datetime.UTC).date().isoformat()


def severity(measurement: Measurement) -> tuple[int, float]:
    """A key by which the worst measurement of a criterion is the least."""
    margin = -math.inf if measurement.margin is None else measurement.margin
    return VERDICTS.index(measurement.verdict), margin


def describe_limits(limits: Criterion | Measurement) -> str:
    upper, lower, unit = limits.max, limits.min, limits.unit
    if upper is None:
        return "" if lower is None else f"≥ {Quantity(lower, unit)}"
    if lower is None:
        return f"≤ {Quantity(upper, unit)}"
    if lower == upper:
        return f"= {Quantity(upper, unit)}"
    return f"{lower:.12g} to {Quantity(upper, unit)}"


def describe_value(value: float | None, unit: str, *limits: float | None) -> str:
    """Four significant digits, or as many as it takes to tell the value from a limit."""
    if value is None:
        return "not finite"
    text = f"{value:.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:.4g}"
    shown = float(text)
    for limit in limits:
        if limit is not None and (shown < limit, shown > limit) != (value < limit, value > limit):
            text = repr(value)
    return f"{text} {unit}".rstrip()


def describe_measured(measurement: Measurement) -> str:
    return describe_value(measurement.value, measurement.unit, measurement.max, measurement.min)


def describe_excess(measurement: Measurement) -> str:
    measured, limits = describe_measured(measurement), describe_limits(measurement)
    return f"{measurement.name} is {measured}, limit {limits}"


def _covers(waiver: Waiver, limit: float, value: float) -> bool:
    return min(limit, waiver.up_to) <= value <= max(limit, waiver.up_to)


def _rounded(value: float) -> float | None:
    """Drop the noise of the subtraction, which keeps the sign."""
    return float(f"{value:.12g}") if math.isfinite(value) else None
