"""Defects against R2.8. These alone name parts of `nav`, as the built-in tests do."""

from contextlib import AbstractContextManager
from unittest import mock

from campaigns.studies.audit.defect import BuiltInDefect
from nav.models.time import universal_time


def _leap_second_missed() -> AbstractContextManager[object]:
    return mock.patch(
        "nav.models.time.universal_time",
        lambda time_ns, leap_seconds, offset: universal_time(time_ns, leap_seconds - 1, offset),
    )


def _utc_for_ut1() -> AbstractContextManager[object]:
    return mock.patch(
        "nav.models.frames.universal_time",
        lambda time_ns, leap_seconds, offset: universal_time(time_ns, leap_seconds, 0.0),
    )


DEFECTS = (
    BuiltInDefect("R2.8", "T.1.1", "The latest leap second missed", _leap_second_missed),
    BuiltInDefect("R2.8", "T.1.1", "The Earth turned by UTC in place of UT1", _utc_for_ut1),
)
