"""Blaming a shared fixture's failed teardown on every test that used it.

pytest reports the error on whichever test came last, and the others would pass on a rig or a
simulation that turned out to be unsound. For the same reason, they do not pass until the process
that judges has heard how the teardown ended.
"""

import os
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import pytest


@dataclass
class _Use:
    """From one set-up of a fixture to its teardown: the fixtures it asked for, and its tests."""

    id: str = field(default_factory=lambda: os.urandom(8).hex())
    asked_for: set[str] = field(default_factory=set)
    tests: list[str] = field(default_factory=list)
    has_teardown: bool = False
    tests_announced: int = 0


class SharedFixtures:
    def __init__(self) -> None:
        self._active: dict[pytest.FixtureDef[object], _Use] = {}
        self._finished: list[tuple[pytest.FixtureDef[object], _Use]] = []
        self._torn_down: list[str] = []
        self._teardowns_announced = 0

    @pytest.hookimpl(tryfirst=True)
    def pytest_fixture_setup(self, fixturedef: pytest.FixtureDef[object], request: Any) -> None:
        if fixturedef.scope == "function":
            return
        use = self._active[fixturedef] = _Use()
        get_value, add_finalizer = request.getfixturevalue, request.addfinalizer

        # A later test gets the cached value, and nothing tells it what this set-up asked for.
        def noting(argname: str) -> Any:
            __tracebackhide__ = True
            use.asked_for.add(argname)
            return get_value(argname)

        # pytest adds what follows a fixture's `yield` in this way too.
        def adding(finalizer: Callable[[], object]) -> None:
            use.has_teardown = True
            add_finalizer(finalizer)

        request.getfixturevalue, request.addfinalizer = noting, adding

    def pytest_fixture_post_finalizer(self, fixturedef: pytest.FixtureDef[object]) -> None:
        if fixturedef in self._active:
            self._finished.append((fixturedef, self._active.pop(fixturedef)))

    def spoiled_tests(self, call: pytest.CallInfo[None]) -> list[tuple[str, str]]:
        """Each test, with the cause, that used a fixture whose teardown failed in this phase."""
        if not self._finished:
            return []
        finished, self._finished = self._finished, []
        self._torn_down += [use.id for _, use in finished if use.tests_announced]
        failed = set(_torn_down_in(call.excinfo.value)) if call.excinfo else set()
        return [
            (test, f"in teardown of the fixture {fixture.argname}")
            for fixture, use in finished
            if fixture in failed
            for test in use.tests
        ]

    def forget_interrupted(self) -> None:
        """The teardowns of a phase that was interrupted may not have run to their ends."""
        self._finished.clear()

    def news(self, is_last: bool = False) -> dict[str, Any]:
        """For the judge: the tests that now await a teardown, and the teardowns that have ended."""
        awaiting = []
        for fixture, use in self._active.items():
            if use.has_teardown:
                new, use.tests_announced = use.tests[use.tests_announced :], len(use.tests)
                awaiting += [(use.id, fixture.argname, test) for test in new]
        # The last repeats them all, since a plugin that reruns a test may have dropped a report.
        torn_down = self._torn_down[0 if is_last else self._teardowns_announced :]
        self._teardowns_announced = len(self._torn_down)
        news = {"awaiting": awaiting, "torn_down": torn_down}
        return {key: entries for key, entries in news.items() if entries}

    def note_user(self, item: pytest.Item) -> None:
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
