"""Reads the 16-column fields of many observation records at once.

A field is a value of the form F14.3, a loss-of-lock digit and a strength digit. A character that is
lost or added moves the decimal points that follow, so a field of any other form marks its record
as damaged, unless that form is the writer's habit.
"""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

FIELD_WIDTH = 16
VALUE_WIDTH = 14

_POINT = 10
_NO_VALUE = re.compile(rb" *(?:\*+|-?nan|-?inf)[ \d]{2}", re.IGNORECASE)
_NUMBER = re.compile(rb" *[-+]?(?:\d+\.?\d*|\.\d+) *")

Characters = NDArray[np.uint8]


class Fields(NamedTuple):
    """Each is (records, types)."""

    values: NDArray[np.float64]  # NaN where blank, zero or unreadable
    indicators: NDArray[np.uint8]  # the loss-of-lock digit
    overflowed: NDArray[np.bool_]  # the writer had no value that would fit
    damaged: NDArray[np.bool_]


def read_fields(characters: Characters) -> Fields:
    """From (records, types, 16) characters, in which NUL stands for a blank past a line's end."""
    shape = characters.shape[:2]
    columns = np.ascontiguousarray(characters.reshape(-1, FIELD_WIDTH).T)
    digits = columns - np.uint8(ord("0"))
    is_digit, is_blank = digits < 10, (columns | 32) == 32
    is_minus = columns[:_POINT] == ord("-")
    digits *= is_digit

    flags_fit = (is_digit | is_blank)[VALUE_WIDTH:].all(axis=0)
    regular = (
        (is_digit[:_POINT] | is_blank[:_POINT] | is_minus).all(axis=0)
        & (is_blank[: _POINT - 1] | is_digit[1:_POINT]).all(axis=0)
        & (columns[_POINT] == ord("."))
        & is_digit[_POINT + 1 : VALUE_WIDTH].all(axis=0)
    )
    thousandths = np.zeros(columns.shape[1], np.int64)
    for column in (*range(_POINT), *range(_POINT + 1, VALUE_WIDTH)):
        thousandths *= 10
        thousandths += digits[column]
    values = (thousandths / np.where(is_minus.any(axis=0), -1000.0, 1000.0)).reshape(shape)

    empty = is_blank[:VALUE_WIDTH].all(axis=0)
    odd = ~((regular | empty) & flags_fit).reshape(shape)
    values[odd] = 0.0
    fields = Fields(values, digits[VALUE_WIDTH].reshape(shape), np.zeros_like(odd), odd)
    if odd.any():
        habitual = 2 * odd.sum(axis=0) > (~empty).reshape(shape).sum(axis=0)
        for record, column in np.argwhere(odd).tolist():
            text = field_text(characters[record, column])
            _read_odd_field(text, (record, column), habitual[column], fields)
    values[values == 0] = np.nan
    return fields


def field_text(characters: Characters) -> bytes:
    return characters.tobytes().replace(b"\0", b" ")


def _read_odd_field(text: bytes, place: tuple[int, int], habitual: bool, fields: Fields) -> None:
    value, flags = text[:VALUE_WIDTH], text[VALUE_WIDTH:]
    if _NO_VALUE.fullmatch(text):
        fields.overflowed[place], fields.damaged[place] = True, False
    elif _NUMBER.fullmatch(value) and re.fullmatch(rb"[ \d]{2}", flags):
        # One that fills its columns to either edge may have run into its neighbour's.
        within = value.startswith(b" ") and (value[-1:].isdigit() or not flags.strip())
        if within and (habitual or float(value) == 0):
            fields.values[place], fields.damaged[place] = float(value), False
