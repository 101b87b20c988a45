"""The gate's findings on evidence that the baseline had and the run has not."""

from collections.abc import Iterator

from verification.runs.model import Cell, Finding, Result, function_of

_NO_PARAMETERS = "NOTSET"


def lost_evidence(cell: Cell, before: Cell, is_gated: bool) -> Iterator[Finding]:
    """At a level that is not gated, a machine may lack the data that give a test its cases."""
    now = {result.test: result for result in cell.results}
    functions = {function_of(test) for test in now}
    for result in before.results:
        if result.kind == "record" or _stands_for_others(result):
            continue
        successor = now.get(result.test) or now.get(result.test.partition("::")[0])
        if successor is None:
            if is_gated or function_of(result.test) not in functions:
                yield Finding(True, "test removed", *cell.key, result.test)
        # In a cell that passed, the change of verdict says as much.
        elif is_gated and before.verdict == "open" and _has_stopped(result, successor):
            yield Finding(True, f"test {successor.outcome}", *cell.key, result.test)
    known = {result.test for result in before.results}
    if not any(map(_stands_for_others, before.results)):
        for result in cell.results:
            if not (result.test in known or result.kind == "record" or _stands_for_others(result)):
                yield Finding(False, "test added", *cell.key)


def _stands_for_others(result: Result) -> bool:
    """A module, suite or pattern whose tests are not known, or a test that has no cases."""
    if result.kind == "case":
        return "::" not in result.test or result.outcome == "not run"
    if result.outcome == "not collected":
        return True
    return result.outcome != "passed" and _NO_PARAMETERS in result.test.partition("[")[2]


def _has_stopped(then: Result, now: Result) -> bool:
    ran = "passed", "failed"
    return then.outcome in ran and now.outcome not in ran
