"""Requirements from ReqIF.

Attributes are matched by name, as a table's columns are. A requirement's parents are the one that
it is nested under, and those that it is linked to by a relation such as "derived from".
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from verification.errors import InputError
from verification.exchange.columns import Columns, guid_places, plain
from verification.exchange.containers import LINE
from verification.exchange.extract import Extract, Record
from verification.exchange.rich_text import Shown, flatten
from verification.exchange.standing import is_heading, is_heading_kind, why_deleted

_TO_CHILD = re.compile(r"\bby\b|parent of|has child|^child(ren)?$|decomposes to|contains")
_HIERARCHY = re.compile(r"parent|child|derive|refine|satisf|decompos|contains")


def read_reqif(root: Element, name: str, columns: Columns, extract: Extract) -> None:
    if root.tag != "REQ-IF":
        raise InputError(f"{name}: is not ReqIF: its root is <{root.tag}>, not <REQ-IF>")
    _Reader(root, name, columns, extract).read()


class _Reader:
    def __init__(self, root: Element, name: str, columns: Columns, extract: Extract) -> None:
        self._root, self._name, self._columns, self._extract = root, name, columns, extract
        self._elements = {
            e.attrib["IDENTIFIER"]: e for e in root.iter() if "IDENTIFIER" in e.attrib
        }
        self._left_out: Counter[str] = Counter()
        self._records: dict[str, Record] = {}
        self._kept: dict[str, None] = {}
        self._unused: dict[str, None] = {}
        # DOORS shows an object's number after its module's prefix.
        self._prefixes = {
            (reference.text or "").strip(): value.text
            for module in root.iter("SPECIFICATION")
            for heading, value in self._values(module).items()
            if plain(heading) == "prefix"
            for reference in module.iter("SPEC-OBJECT-REF")
        }

    def read(self) -> None:
        # DOORS makes an object of each cell of a table, below one whose text has the whole table.
        cells = {
            (reference.text or "").strip()
            for table in self._root.iterfind(
                ".//SPEC-HIERARCHY[@IS-TABLE-INTERNAL='true']/CHILDREN"
            )
            for reference in table.iter("SPEC-OBJECT-REF")
        }
        self._left_out.update(["object that is a part of a table"] * len(cells))
        objects = {
            each: self._values(each)
            for each in self._root.iter("SPEC-OBJECT")
            if each.get("IDENTIFIER") not in cells
        }
        headings = list(dict.fromkeys(name for each in objects.values() for name in each))
        causes = self._columns.not_found(headings)
        self._extract.problems += [f"{self._name}: {cause}" for cause in causes]
        filled = [name for each in objects.values() for name, value in each.items() if value.text]
        has_ids = "id" in self._columns.match(list(set(filled)))
        stand_ins = {} if has_ids else self._stand_in_ids(list(objects))
        for element, values in objects.items():
            self._add(element, values, stand_ins.get(element, ""))
        if not self._columns.leaves_out("parents"):
            self._link()
        for what, names in (("kept", self._kept), ("left out", self._unused)):
            if names:
                self._extract.note(f"attributes {what}: {', '.join(names)}")
        for what, count in self._left_out.items():
            self._extract.note(f"left out: {count} × {what}")

    def _stand_in_ids(self, objects: list[Element]) -> dict[Element, str]:
        names = [each.get("LONG-NAME", "") for each in objects]
        if len(set(names)) == len(names) and all(re.fullmatch(r"\w[\w.-]*\d", n) for n in names):
            self._extract.note("no attribute holds ids, so the objects' names do")
        else:
            self._extract.note("no attribute holds ids, so the objects' identifiers do")
            names = [each.get("IDENTIFIER", "").lstrip("_") for each in objects]
        return dict(zip(objects, names, strict=True))

    def _values(self, element: Element) -> dict[str, Shown]:
        """Each attribute of the element's type, with the default of one that has no value."""
        values = {}
        kind = self._elements.get(element.findtext("TYPE/*", "").strip())
        for definition in () if kind is None else kind.iterfind("SPEC-ATTRIBUTES/*"):
            default = definition.find("DEFAULT-VALUE/*")
            text = "" if default is None else self._shown(default).text
            notes = (f"it has no value, so the default is taken: {text[:40]!r}",) * bool(text)
            name = definition.get("LONG-NAME") or definition.get("IDENTIFIER", "")
            values[name] = Shown(text, notes)
        for value in element.iterfind("VALUES/*"):
            values[self._name_of(value.find("DEFINITION/*"))] = self._shown(value)
        return values

    def _shown(self, value: Element) -> Shown:
        # A tool that cannot show the formatting keeps the original beside its own version.
        for tag in ("THE-ORIGINAL-VALUE",) * (value.get("IS-SIMPLIFIED") == "true") + (
            "THE-VALUE",
        ):
            if (content := value.find(tag)) is not None:
                return flatten(content)
        choices = [self._name_of(each) for each in value.iter("ENUM-VALUE-REF")]
        text = value.get("THE-VALUE", ", ".join(choices)).strip()
        return Shown(text, is_number=value.tag == "ATTRIBUTE-VALUE-REAL")

    def _add(self, element: Element, shown: dict[str, Shown], stand_in_id: str) -> None:
        extract, identifier = self._extract, element.get("IDENTIFIER", "")
        names = list(shown)
        guids = guid_places(each.text for each in shown.values())
        # Of two attributes that could give a key, one that has a value is preferred.
        filled = [name if each.text or each.notes else "" for name, each in shown.items()]
        matches = self._columns.match(names, guids) | self._columns.match(filled, guids)
        used = {key: names[places[0]] for key, places in matches.items()}
        attributes = self._columns.attribute_names(
            names, {*guids, *(p[0] for p in matches.values())}
        )
        values = {key: shown[name].text for key, name in used.items()}
        values["id"] = stand_in_id or values.get("id", "")
        if values["id"].isdigit():
            values["id"] = self._prefixes.get(identifier, "") + values["id"]
        if not values.get("text") and element.get("DESC"):
            values["text"] = element.attrib["DESC"]
        own = {name: shown[names[index]].text for index, name in attributes.items()}
        numbers = frozenset(key for key, name in used.items() if shown[name].is_number)
        where = f"{self._name}:{element.get(LINE)}"
        record = Record(where, values, own, [identifier], numbers=numbers)
        labelled = [(name, each.text) for name, each in shown.items()]
        if any(shown[used[key]].is_struck_out for key in ("id", "text") if key in used):
            extract.leave_out_deleted(record, "it is struck out")
        elif is_heading_kind(self._name_of(element.find("TYPE/*"))) or is_heading(labelled, values):
            self._left_out["heading or plain text"] += 1
        elif why := why_deleted(labelled, values):
            extract.leave_out_deleted(record, why)
        else:
            labels = {name: key for key, name in used.items()}
            labels |= {names[index]: name for index, name in attributes.items()}
            for name, label in labels.items():
                for note in shown[name].notes:
                    extract.note(f"{label}: {note}", record.where)
            self._kept |= {name: None for name, text in own.items() if text}
            self._unused |= {name: None for name in filled if name and name not in labels}
            self._records[identifier] = record
            extract.records.append(record)

    def _link(self) -> None:
        parents: dict[str, list[str]] = defaultdict(list)
        for child, parent in (*self._relations(), *self._nesting(self._root, "")):
            if child in self._records and parent in self._records:
                parents[child].append(self._records[parent].id)
            elif child in self._records and parent and parent not in self._elements:
                parents[child].append(parent.lstrip("_"))  # it is in another document
            else:
                self._left_out["link to what is no requirement of this file"] += 1
        for identifier, record in self._records.items() if parents else ():
            record.values["parents"] = " ".join(
                [record.values.get("parents", ""), *parents[identifier]]
            )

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
        element = self._elements.get(identifier)
        return identifier if element is None else element.get("LONG-NAME") or identifier
