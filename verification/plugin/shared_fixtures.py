"""Blaming a shared fixture's failed teardown on every test that used it.

pytest reports the error on whichever test came last, and the others would pass on a rig or a
simulation that turned out to be unsound.
"""

import traceback
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pytest


@dataclass
class _Use:
    """From one set-up of a fixture to its teardown: the fixtures it asked for, and its tests."""

    asked_for: set[str] = field(default_factory=set)
    tests: list[str] = field(default_factory=list)


class SharedFixtures:
    def __init__(self) -> None:
        self._active: dict[pytest.FixtureDef[object], _Use] = {}
        self._finished: list[tuple[pytest.FixtureDef[object], _Use]] = []

    @pytest.hookimpl(tryfirst=True)
    def pytest_fixture_setup(self, fixturedef: pytest.FixtureDef[object], request: Any) -> None:
        if fixturedef.scope == "function":
            return
        use = self._active[fixturedef] = _Use()
        get_value = request.getfixturevalue

        # A later test gets the cached value, and nothing tells it what this set-up asked for.
        def noting(argname: str) -> Any:
            __tracebackhide__ = True
            use.asked_for.add(argname)
            return get_value(argname)

        request.getfixturevalue = noting

    def pytest_fixture_post_finalizer(self, fixturedef: pytest.FixtureDef[object]) -> None:
        if fixturedef in self._active:
            self._finished.append((fixturedef, self._active.pop(fixturedef)))

    def spoiled_tests(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> list[tuple[str, str]]:
        """Note one phase of a test. Returns (test, fixture) for the fixtures that failed in it."""
        if self._active and call.when == "call":
            self._note_user(item)
        if not self._finished:
            return []
        finished, self._finished = self._finished, []
        failed = set(_torn_down_in(call.excinfo.value)) if call.excinfo else set()
        return [
            (test, fixture.argname)
            for fixture, use in finished
            if fixture in failed
            for test in use.tests
        ]

    def _note_user(self, item: pytest.Item) -> None:
        # Unlike the item, its request also lists what `getfixturevalue` was asked for.
        names = set(getattr(getattr(item, "_request", None) or item, "fixturenames", ()))
        unused = dict(self._active)
        while used := [fixture for fixture in unused if fixture.argname in names]:
            for use in map(unused.pop, used):
                use.tests.append(item.nodeid)
                names |= use.asked_for


def _torn_down_in(error: BaseException, fixture: object = None) -> Iterator[object]:
    """For each error, the fixture whose finalizer raised it, wherever that was defined.

    One fixture's teardown may run another's, so the innermost counts.
    """
    for frame, _ in traceback.walk_tb(error.__traceback__):
        if frame.f_code is pytest.FixtureDef.finish.__code__:
            fixture = frame.f_locals["self"]
    if isinstance(error, BaseExceptionGroup):
        for member in error.exceptions:
            yield from _torn_down_in(member, fixture)
    else:
        yield fixture
