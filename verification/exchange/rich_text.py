"""Formatted text as plain text that says the same. Every format's reader gives it as XHTML.

Struck-out and hidden words go. Superscripts get `^` and subscripts `_`, lists keep their numbers,
and a table keeps its cells apart with bars, the empty ones too.
"""

import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element

STRUCK = "struck-out text is left out"
_BLOCK = re.compile("p|div|br|hr|li|d[td]|pre|blockquote|caption|h[1-6]")
_INDENT = "\0"  # no XML holds it, and it outlasts the trimming of spaces
_WIDEST_SPAN = 50
_ROMAN = (("c", 100), ("xc", 90), ("l", 50), ("xl", 40), ("x", 10), ("ix", 9), ("v", 5), ("iv", 4))
_LIST_STYLES = {
    "lower-alpha": "a",
    "lower-latin": "a",
    "upper-alpha": "A",
    "upper-latin": "A",
    "lower-roman": "i",
    "upper-roman": "I",
}


@dataclass(frozen=True, slots=True)
class Shown:
    """A cell as a person sees it. A `fault` says why it cannot be what was meant."""

    text: str = ""
    notes: tuple[str, ...] = ()
    fault: str = ""
    struck_text: str = ""
    is_number: bool = False

    @property
    def is_struck_out(self) -> bool:
        return bool(self.struck_text) and not re.search(r"\w", self.text)


def flatten(xhtml: Element, keep_spacing: bool = False) -> Shown:
    """`keep_spacing` is for text whose line breaks and spaces are seen as they are stored."""
    flattener = _Flattener(keep_spacing)
    text = flattener.text_of(xhtml)
    text = text.strip() if keep_spacing else "\n".join(_lines(text))
    return Shown(
        text.replace(_INDENT, " "), tuple(flattener.notes), "", flattener.struck_text.strip()
    )


class _Flattener:
    def __init__(self, keep_spacing: bool) -> None:
        self.notes: dict[str, None] = {}
        self.struck_text = ""
        self._keep_spacing = keep_spacing

    def text_of(self, element: Element) -> str:
        tag = element.tag.lower()
        if self._is_unseen(element):
            return ""
        if tag in ("object", "img"):
            self.notes["an embedded picture or file is left out"] = None
            return " "
        if tag == "table":
            return self._table(element)
        if tag in ("ol", "ul"):
            return self._list(element)
        return self._content(element, "- " * (tag == "li"))

    def _content(self, element: Element, mark: str = "") -> str:
        tag, style = element.tag.lower(), _style(element)
        text = mark + self._own(element.text, tag)
        for child in element:
            text += self.text_of(child) + self._own(child.tail, tag)
        if tag == "sup" or "vertical-align:super" in style:
            return self._shifted("^", "superscript", text)
        if tag == "sub" or "vertical-align:sub" in style:
            return self._shifted("_", "subscript", text)
        return f"\n{text}\n" if _BLOCK.fullmatch(tag) else f'"{text}"' if tag == "q" else text

    def _own(self, text: str | None, tag: str) -> str:
        as_stored = self._keep_spacing or tag == "pre"
        return text or "" if as_stored else re.sub(r"[\r\n\t]", " ", text or "")

    def _is_unseen(self, element: Element) -> bool:
        style = _style(element)
        if element.tag.lower() in ("del", "s", "strike") or "line-through" in style:
            note = STRUCK
            self.struck_text += "".join(element.itertext())
        elif "display:none" in style or "visibility:hidden" in style:
            note = "hidden text is left out"
        else:
            return False
        if "".join(element.itertext()).strip():
            self.notes[note] = None
        return True

    def _shifted(self, mark: str, kind: str, text: str) -> str:
        if not (core := text.strip()):
            return text
        self.notes[f"a {kind} is written with {mark}"] = None
        is_one_term = re.fullmatch(r"[-+−\N{EN DASH}]?(\d+([.,]\d+)?|\w+|\S)", core)
        return text.replace(core, mark + (core if is_one_term else f"({core})"), 1)

    def _list(self, element: Element) -> str:
        kind = next((k for name, k in _LIST_STYLES.items() if name in _style(element)), "1")
        number, lines = _whole(element, "start", 1) - 1, _lines(self._own(element.text, ""))
        for item in element:
            is_item = item.tag.lower() == "li"
            text = (
                self._content(item) if is_item and not self._is_unseen(item) else self.text_of(item)
            )
            first, *rest = _lines(text) or [""]
            if is_item:
                # A struck-out item keeps its number, so that the others keep theirs.
                number = _whole(item, "value", number + 1)
                ordered = element.tag.lower() == "ol"
                mark = f"{_numeral(number, element.get('type', kind))}. " if ordered else "- "
            else:
                mark = _INDENT * 2
            if first:
                lines += [mark + first, *(_INDENT * len(mark) + line for line in rest)]
            lines += _lines(self._own(item.tail, ""))
        self.notes["a list is written with a line for each item"] = None
        return "\n".join(["", *lines, ""])

    def _table(self, table: Element) -> str:
        """A cell that spans several rows or columns is repeated in each."""
        lines = [self.text_of(caption) for caption in table.findall("caption")]
        above: dict[int, tuple[int, str]] = {}
        parts = (part for part in table if part.tag != "caption")
        for row in (row for part in parts for row in ([part] if part.tag == "tr" else part)):
            cells = {column: text for column, (_, text) in above.items()}
            above = {column: (n - 1, text) for column, (n, text) in above.items() if n > 1}
            column = 0
            for cell in row:
                text = "; ".join(_lines(self.text_of(cell))).replace("|", "\\|")
                for _ in range(min(_whole(cell, "colspan", 1), _WIDEST_SPAN) or 1):
                    while column in cells:
                        column += 1
                    cells[column] = text
                    if (height := _whole(cell, "rowspan", 1)) > 1:
                        above[column] = height - 1, text
            if any(cells.values()) and not self._is_unseen(row):
                texts = (cells.get(index, "") for index in range(max(cells) + 1))
                lines.append(f"| {' | '.join(texts)} |")
        self.notes["a table is written with a line for each row, and | between cells"] = None
        return "\n".join(["", *lines, ""])


def _style(element: Element) -> str:
    return "".join(element.get("style", "").lower().split())


def _whole(element: Element, name: str, default: int) -> int:
    text = element.get(name, "").strip()
    return int(text) if re.fullmatch("[0-9]{1,6}", text) else default


def _lines(text: str) -> list[str]:
    return [line for raw in text.split("\n") if (line := re.sub(" +", " ", raw).strip())]


def _numeral(number: int, kind: str) -> str:
    text = str(number)
    if kind in ("a", "A") and 1 <= number <= 26:
        text = chr(ord("a") + number - 1)
    elif kind in ("i", "I") and 1 <= number < 400:
        text = ""
        for letters, value in (*_ROMAN, ("i", 1)):
            count, number = divmod(number, value)
            text += letters * count
    return text.upper() if kind.isupper() else text
