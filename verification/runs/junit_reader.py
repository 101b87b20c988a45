"""Reading JUnit XML, in the dialects of GoogleTest, CTest, Catch2, Surefire and pytest."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from verification.errors import InputError
from verification.inputs.text import read_bytes
from verification.runs.model import Outcome
from verification.runs.store import MOST_BYTES

Properties = tuple[tuple[str, str], ...]

_SUITES = ("testsuites", "testsuite")
# A failure stands though a rerun passed.
_FAILURES = ("failure", "error", "flakyFailure", "flakyError", "rerunFailure", "rerunError")
_PASSING_WORDS = ("", "run", "completed", "pass", "passed", "success", "successful", "ok")
_OWN_ATTRIBUTES = frozenset(
    (
        *("name", "classname", "status", "result", "time", "timestamp", "file", "line"),
        *("assertions", "value_param", "type_param", "tests", "failures", "errors", "skipped"),
    )
)
_DEEPEST = 50


@dataclass(frozen=True, slots=True)
class Case:
    """`inherited` are the properties of the `testsuite` elements around it."""

    classname: str
    name: str
    outcome: Outcome
    message: str
    properties: Properties
    inherited: Properties

    @property
    def id(self) -> str:
        """CTest gives the whole name twice."""
        return ".".join(dict.fromkeys(filter(None, (self.classname, self.name))))


def read_cases(path: Path) -> list[Case]:
    try:
        root = ElementTree.fromstring(read_bytes(path, MOST_BYTES))
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path}: invalid XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag not in _SUITES:
        raise InputError(f"{path}: is not JUnit XML: it begins with <{root.tag}>")
    try:
        return _cases_in(root, (), 0)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _cases_in(suite: Element, inherited: Properties, depth: int) -> list[Case]:
    if depth > _DEEPEST:
        raise ValueError(f"nesting passes the limit of {_DEEPEST} levels")
    inherited += _properties(suite)
    cases: list[Case] = []
    faults = list(_failures(suite))
    for child in suite:
        if child.tag in _SUITES:
            cases += _cases_in(child, inherited, depth + 1)
        elif child.tag == "testcase" and child.get("name"):
            cases.append(_case(child, inherited))
        elif child.tag == "testcase":
            # GoogleTest's way to report a failure in the set-up or teardown that cases share.
            faults += _failures(child)
    counted = any(suite.get(key, "").strip("0. ") for key in ("failures", "errors"))
    if counted and not faults and all(case.outcome != "failed" for case in cases):
        faults.append("a failure is counted that no case shows")
    if not faults:
        return cases
    message = f"outside the cases of {suite.get('name') or 'the file'}: {faults[0]}"
    if not cases:
        raise ValueError(f"reports a failure {message}")
    return [
        Case(each.classname, each.name, "failed", message, each.properties, each.inherited)
        for each in cases
    ]


def _case(element: Element, inherited: Properties) -> Case:
    words = [element.get(key, "").casefold() for key in ("status", "result")]
    unusual = next((word for word in reversed(words) if word not in _PASSING_WORDS), "")
    skipped = element.find("skipped")
    outcome: Outcome = "passed"
    message = next(_failures(element), "")
    if message or any(word.startswith(("fail", "error", "timeout", "crash")) for word in words):
        outcome = "failed"
    elif skipped is not None or unusual:
        outcome, message = "skipped", unusual if skipped is None else _message(skipped)
    names = element.get("classname", ""), element.get("name", "")
    return Case(*names, outcome, message, _properties(element), inherited)


def _failures(element: Element) -> Iterator[str]:
    return (_message(child) or child.tag for child in element if child.tag in _FAILURES)


def _message(element: Element) -> str:
    return " ".join((element.get("message") or element.text or "").split())


def _properties(element: Element) -> Properties:
    """GoogleTest writes some of them as attributes."""
    listed = [*element.iterfind("properties/property"), *element.iterfind("property")]
    return (
        *(pair for pair in element.items() if pair[0] not in _OWN_ATTRIBUTES),
        *((each.get("name", ""), each.get("value", each.text or "")) for each in listed),
    )
