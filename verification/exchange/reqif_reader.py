"""Requirements from ReqIF.

Attributes are matched by name, as a table's columns are. A requirement's parents are the one that
it is nested under, and those that it is linked to by a relation such as "derived from".
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from verification.errors import InputError
from verification.exchange.columns import Columns, Extract, Record
from verification.exchange.containers import LINE

_TO_CHILD = re.compile(r"\bby\b|parent of|has child|^child(ren)?$|decomposes to|contains")
_HIERARCHY = re.compile(r"parent|child|derive|refine|satisf|decompos|contains")
_BLOCKS = frozenset(("p", "div", "br", "li", "tr", "h1", "h2", "h3", "h4", "h5", "h6", "pre"))
_MARKS = {"li": "- ", "td": " ", "th": " ", "sup": "^", "sub": "_"}
_HEADING_ATTRIBUTES = ("reqif.chaptername", "object heading")


def read_reqif(root: Element, name: str, columns: Columns) -> Extract:
    if root.tag != "REQ-IF":
        raise InputError(f"{name}: is not ReqIF: its root is <{root.tag}>, not <REQ-IF>")
    return _Reader(root, name, columns).extract


class _Reader:
    def __init__(self, root: Element, name: str, columns: Columns) -> None:
        self.extract = Extract()
        self._root, self._name, self._columns = root, name, columns
        self._names = {
            each.attrib["IDENTIFIER"]: each.get("LONG-NAME", "")
            for each in root.iter()
            if "IDENTIFIER" in each.attrib
        }
        self._left_out: Counter[str] = Counter()
        self._records: dict[str, Record] = {}
        objects = {each: self._attributes(each) for each in root.iter("SPEC-OBJECT")}
        headings = list(dict.fromkeys(name for each in objects.values() for name in each))
        self.extract.problems += [f"{name}: {cause}" for cause in columns.not_found(headings)]
        self._has_ids = "id" in columns.match(headings)
        self._unused = dict.fromkeys(headings)
        for element, attributes in objects.items():
            self._add(element, attributes)
        if not columns.leaves_out("parents"):
            self._link()
        if self._unused:
            self.extract.notes.append(f"attributes left out: {', '.join(self._unused)}")
        if self._records and not self._has_ids:
            self.extract.notes.append("no attribute holds ids, so the objects' identifiers do")
        self.extract.notes += [f"left out: {n} × {what}" for what, n in self._left_out.items()]

    def _attributes(self, element: Element) -> dict[str, str]:
        attributes = {}
        for value in element.iterfind("VALUES/*"):
            content = value.find("THE-VALUE")
            choices = [self._name_of(each) for each in value.iter("ENUM-VALUE-REF")]
            text = value.get("THE-VALUE", ", ".join(choices)) if content is None else _text(content)
            if text.strip():
                attributes[self._name_of(value.find("DEFINITION/*"))] = text.strip()
        return attributes

    def _add(self, element: Element, attributes: dict[str, str]) -> None:
        names, identifier = list(attributes), element.get("IDENTIFIER", "")
        used = {key: names[places[0]] for key, places in self._columns.match(names).items()}
        kind = self._name_of(element.find("TYPE/*")).casefold()
        is_chapter = "text" not in used and any(n.casefold() in _HEADING_ATTRIBUTES for n in names)
        if is_chapter or kind in ("heading", "section", "chapter", "folder", "information", "text"):
            self._left_out["heading or plain text"] += 1
            return
        values = {key: attributes[name] for key, name in used.items()}
        if not self._has_ids:
            values["id"] = identifier.lstrip("_")
        if "text" not in values and element.get("DESC"):
            values["text"] = element.attrib["DESC"]
        for name in used.values():
            self._unused.pop(name, None)
        if any(each.tag in ("object", "img") for each in element.iter()):
            self._left_out["embedded picture or file"] += 1
        record = Record(f"{self._name}:{element.get(LINE)}", values)
        self._records[identifier] = record
        self.extract.records.append(record)

    def _link(self) -> None:
        parents: dict[str, list[str]] = defaultdict(list)
        for child, parent in (*self._relations(), *self._nesting(self._root, "")):
            if child in self._records and parent in self._records:
                parents[child].append(self._records[parent].values.get("id", ""))
            else:
                self._left_out["link to what is no requirement of this file"] += 1
        for child, ids in parents.items():
            values = self._records[child].values
            values["parents"] = " ".join([values.get("parents", ""), *ids])

    def _relations(self) -> Iterator[tuple[str, str]]:
        for relation in self._root.iter("SPEC-RELATION"):
            kind = self._name_of(relation.find("TYPE/*"))
            words = re.sub(r"(?<=[a-z])(?=[A-Z])|[_-]", " ", kind).casefold()
            source, target = (
                relation.findtext(f"{end}/*", "").strip() for end in ("SOURCE", "TARGET")
            )
            if not _HIERARCHY.search(words):
                self._left_out[f"relation {kind!r}"] += 1
            else:
                yield (target, source) if _TO_CHILD.search(words) else (source, target)

    def _nesting(self, element: Element, parent: str) -> Iterator[tuple[str, str]]:
        for each in element:
            own = each.findtext("OBJECT/*", "").strip() if each.tag == "SPEC-HIERARCHY" else ""
            if own in self._records and parent:
                yield own, parent
            if each.tag != "SPEC-OBJECTS":
                yield from self._nesting(each, own if own and own in self._records else parent)

    def _name_of(self, reference: Element | None) -> str:
        identifier = "" if reference is None else (reference.text or "").strip()
        return self._names.get(identifier) or identifier


def _text(xhtml: Element) -> str:
    """Plain text, with a line for each paragraph, item or row."""
    lines = (re.sub(" +", " ", line).strip() for line in "".join(_pieces(xhtml)).split("\n"))
    return "\n".join(filter(None, lines))


def _pieces(element: Element) -> Iterator[str]:
    edge = "\n" if element.tag in _BLOCKS else ""
    yield edge + _MARKS.get(element.tag, "") + re.sub(r"[\n\t]", " ", element.text or "")
    for child in element:
        # Struck-out words are no longer part of the requirement.
        if child.tag not in ("del", "s", "strike"):
            yield from _pieces(child)
        yield re.sub(r"[\n\t]", " ", child.tail or "")
    yield edge
