"""Blaming a shared fixture's failed teardown on every test that used it.

pytest reports the error on whichever test came last, and the others would pass on a rig or a
simulation that turned out to be unsound.
"""

import inspect
import traceback
from collections.abc import Iterator
from types import CodeType

import pytest


class SharedFixtures:
    def __init__(self) -> None:
        self._users: dict[pytest.FixtureDef[object], list[str]] = {}
        self._finished: list[tuple[pytest.FixtureDef[object], list[str]]] = []

    @pytest.hookimpl(tryfirst=True)
    def pytest_fixture_setup(self, fixturedef: pytest.FixtureDef[object]) -> None:
        if fixturedef.scope != "function":
            self._users[fixturedef] = []

    def pytest_fixture_post_finalizer(self, fixturedef: pytest.FixtureDef[object]) -> None:
        if fixturedef in self._users:
            self._finished.append((fixturedef, self._users.pop(fixturedef)))

    def spoiled_tests(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> list[tuple[str, str]]:
        """Note one phase of a test. Returns (test, fixture) for the fixtures that failed in it."""
        if self._users and call.when == "call":
            for fixture, users in self._users.items():
                if fixture.argname in getattr(item, "fixturenames", ()):
                    users.append(item.nodeid)
        if not self._finished:
            return []
        finished, self._finished = self._finished, []
        raised_in = set(_code_in(call.excinfo.value)) if call.excinfo else set()
        return [
            (test, fixture.argname)
            for fixture, users in finished
            if raised_in.intersection(_code_of(fixture))
            for test in users
        ]


def _code_in(error: BaseException) -> Iterator[CodeType]:
    yield from (frame.f_code for frame, _ in traceback.walk_tb(error.__traceback__))
    if isinstance(error, BaseExceptionGroup):
        for member in error.exceptions:
            yield from _code_in(member)


def _code_of(fixture: pytest.FixtureDef[object]) -> list[CodeType]:
    """The fixture's own code, and that of the finalizers that it defines."""
    code = getattr(inspect.unwrap(fixture.func), "__code__", None)
    return [code, *(c for c in code.co_consts if isinstance(c, CodeType))] if code else []
