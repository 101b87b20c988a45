"""Requirements from a workbook, with each cell as the spreadsheet shows it.

The parts are read here, since openpyxl's streaming reader drops struck-out runs, merges and hidden
rows, and its other reader makes an object of every cell that a range names.
"""

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element, SubElement

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from verification.errors import InputError, unknown
from verification.exchange.columns import Columns
from verification.exchange.containers import parse_xml
from verification.exchange.extract import Extract
from verification.exchange.grid import Row, find_header, no_header, read_rows
from verification.exchange.number_formats import format_number, format_text
from verification.exchange.rich_text import STRUCK, Shown, flatten

_LAST_ROW = 1_048_576
_MOST_CELLS = 5_000_000
_SHIFTS = {"superscript": "sup", "subscript": "sub"}
_UNREAD = {
    "drawing": "the sheet's pictures and text boxes are left out",
    "legacyDrawing": "the comments on the sheet's cells are left out",
}


@dataclass(frozen=True)
class _Style:
    number_format: str = "General"
    struck: bool = False


def read_xlsx(
    parts: Mapping[str, bytes],
    name: str,
    columns: Columns,
    extract: Extract,
    sheet: str,
    hidden: bool,
) -> None:
    """`parts` are the unpacked members. With no `sheet`, just one must hold requirements.

    `hidden` takes hidden sheets, rows and columns too.
    """
    try:
        workbook = _Workbook(parts, name, hidden)
        titles = list(workbook.sheets)
        chosen = [title for title in titles if title.casefold() == sheet.casefold() or not sheet]
        if not chosen:
            known = ", ".join(titles)
            raise InputError(f"{name}: {unknown('sheet', sheet, titles)} (it has {known})")
        found = {}
        for title in chosen:
            if title in workbook.hidden_sheets and not sheet:
                extract.note(f"the hidden sheet {title} is left out; --sheet takes it")
                continue
            notes: list[str] = []
            rows = iter(list(workbook.rows(title, notes)))
            if header := find_header(rows, columns):
                found[title] = header, rows, notes
            else:
                extract.note(f"the sheet {title} is left out: it shows no id and text")
                for note in (each for each in notes if "--hidden" in each):
                    extract.note(f"{title}: {note}")
    except (ValueError, LookupError, TypeError, OverflowError) as error:
        raise InputError(f"{name}: is a damaged workbook: {error}") from None
    if not found:
        raise InputError("\n".join([str(no_header(name)), *extract.notes()]))
    if len(found) > 1:
        raise InputError(f"{name}: {', '.join(found)} all look like lists; choose one with --sheet")
    header, rows, notes = found.popitem()[1]
    for note in notes:
        extract.note(note)
    read_rows(header, rows, columns, extract, ragged=True)


class _Workbook:
    def __init__(self, parts: Mapping[str, bytes], name: str, takes_hidden: bool) -> None:
        self._parts, self._name, self._takes_hidden = parts, name, takes_hidden
        relations = list(self._part("_rels/workbook.xml.rels"))
        by_id = {each.attrib["Id"]: each.attrib["Target"] for each in relations}
        by_kind = {
            each.attrib["Type"].rpartition("/")[2]: each.attrib["Target"] for each in relations
        }
        book = self._part("workbook.xml")
        self.sheets = {
            each.attrib["name"]: by_id[next(v for k, v in each.items() if k.endswith(":id"))]
            for each in book.iter("sheet")
        }
        self.hidden_sheets = {
            each.attrib["name"]
            for each in book.iter("sheet")
            if each.get("state", "visible") != "visible" and not takes_hidden
        }
        is_1904 = any(_is_set(each, "date1904") for each in book.iter("workbookPr"))
        self._epoch = MAC_EPOCH if is_1904 else WINDOWS_EPOCH
        strings, styles = (
            self._part(by_kind[kind]) if kind in by_kind else Element(kind)
            for kind in ("sharedStrings", "styles")
        )
        self._strings = strings.findall("si")
        formats = BUILTIN_FORMATS | {
            int(each.attrib["numFmtId"]): each.attrib["formatCode"]
            for each in styles.iterfind("numFmts/numFmt")
        }
        struck = [_is_struck(font) for font in styles.iterfind("fonts/font")] or [False]
        self._styles = [
            _Style(formats.get(int(xf.get("numFmtId", 0)), ""), struck[int(xf.get("fontId", 0))])
            for xf in styles.iterfind("cellXfs/xf")
        ] or [_Style()]
        self._striking_rules = {
            str(index)
            for index, rule in enumerate(styles.iterfind("dxfs/dxf"))
            if any(map(_is_struck, rule.iter("font")))
        }

    def rows(self, title: str, notes: list[str]) -> Iterator[Row]:
        """The rows that show anything. `notes` gains what is to be told of the whole sheet."""
        sheet, name = self._part(self.sheets[title]), f"{self._name}[{title}]"
        notes += [note for tag, note in _UNREAD.items() if sheet.find(tag) is not None]
        if any(rule.get("dxfId") in self._striking_rules for rule in sheet.iter("cfRule")):
            notes.append(
                "a conditional format strikes cells out; they are imported as if it did not"
            )
        cells, hidden_rows = self._cells(sheet, name)
        width = max((max(row) + 1 for row in cells.values()), default=0)
        from_above, from_left = _spread_merges(sheet, cells, width, name)
        for column in self._hidden_columns(sheet, width):
            if texts := [row.pop(column).text for row in cells.values() if column in row]:
                notes.append(f"the hidden column {texts[0]!r} is left out; --hidden takes it")
        for number, row in sorted(cells.items()):
            if row:
                yield Row(
                    f"{name}:{number}",
                    [row.get(index, Shown()) for index in range(max(row) + 1)],
                    number in hidden_rows,
                    frozenset(from_above[number]),
                    from_left[number],
                )

    def _part(self, target: str) -> Element:
        part = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")
        return parse_xml(self._parts[part], f"{self._name}[{part}]")

    def _cells(self, sheet: Element, name: str) -> tuple[dict[int, dict[int, Shown]], set[int]]:
        """The cells that hold anything, by row number and column index; and the hidden rows."""
        cells: dict[int, dict[int, Shown]] = defaultdict(dict)
        hidden, number, count = set(), 0, 0
        for row in sheet.iterfind("sheetData/row"):
            number, column = int(row.get("r", number + 1)), 0
            if not self._takes_hidden and (_is_set(row, "hidden") or float(row.get("ht", 1)) == 0):
                hidden.add(number)
            for cell in row.iterfind("c"):
                column = (
                    coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
                )
                if (shown := self._shown(cell)).text or shown.notes:
                    cells[number][column - 1] = shown
            count += max(cells.get(number) or [0])
            if number > _LAST_ROW or count > _MOST_CELLS:
                raise _too_large(name)
        return dict(cells), hidden

    def _hidden_columns(self, sheet: Element, width: int) -> Iterator[int]:
        for each in () if self._takes_hidden else sheet.iterfind("cols/col"):
            if _is_set(each, "hidden") or float(each.get("width", 1)) == 0:
                yield from range(int(each.attrib["min"]) - 1, min(int(each.attrib["max"]), width))

    def _shown(self, cell: Element) -> Shown:
        kind, value = cell.get("t", "n"), cell.findtext("v") or ""
        style = self._styles[int(cell.get("s", 0))]
        if kind == "inlineStr" or (kind == "s" and value):
            string = self._strings[int(value)] if kind == "s" else cell.find("is")
            shown = _string(Element("is") if string is None else string, style.struck)
            return replace(shown, text=shown.text and format_text(shown.text, style.number_format))
        if not value:
            # With the type `str`, a formula's result is empty text.
            formula = cell.findtext("f") if kind != "str" else None
            doubt = "a formula that was never calculated is taken as text"
            return Shown() if formula is None else Shown(f"={formula}", (doubt,))
        if style.struck:
            return Shown("", (STRUCK,), struck_text=value)
        if kind == "e":
            return Shown(value, fault=f"the cell holds the error {value}")
        if kind == "d" or (kind == "n" and is_date_format(style.number_format)):
            date = value if kind == "d" else str(from_excel(float(value), self._epoch))
            date = re.sub("[ T]00:00:00Z?$", "", date)
            return Shown(
                date, fault=f"the spreadsheet made it a date or time, {date}; type it as text"
            )
        if kind == "n":
            return format_number(float(value), style.number_format)
        return Shown(
            ("TRUE" if value == "1" else "FALSE") if kind == "b" else _unescaped(value).strip()
        )


def _string(string: Element, cell_is_struck: bool) -> Shown:
    """A run with a font of its own does not take the cell's."""
    root = Element("span")
    for run in [string] if string.find("r") is None else [string, *string.iterfind("r")]:
        font = run.find("rPr")
        shift = None if font is None else font.find("vertAlign")
        is_struck = cell_is_struck if font is None else _is_struck(font)
        tag = (
            "del"
            if is_struck
            else _SHIFTS.get("" if shift is None else shift.get("val", ""), "span")
        )
        if not (len(root) and root[-1].tag == tag):
            SubElement(root, tag)
        root[-1].text = (root[-1].text or "") + _unescaped(run.findtext("t") or "")
    return flatten(root, keep_spacing=True)


def _spread_merges(
    sheet: Element, cells: dict[int, dict[int, Shown]], width: int, name: str
) -> tuple[dict[int, set[int]], dict[int, dict[int, int]]]:
    """Repeat each merged cell down its rows, and empty the cells that it covers."""
    from_above: dict[int, set[int]] = defaultdict(set)
    from_left: dict[int, dict[int, int]] = defaultdict(dict)
    last, count = max(cells, default=0), 0
    for merge in sheet.iter("mergeCell"):
        left, top, right, bottom = range_boundaries(merge.attrib["ref"])
        first, covered = left - 1, range(left, min(right, width))
        origin = cells.get(top, {}).get(first)
        count += (min(bottom, last) - top + 1) * (len(covered) + 1)
        if count > _MOST_CELLS:
            raise _too_large(name)
        for number in (n for n in range(top, min(bottom, last) + 1) if n in cells):
            for column in (first, *covered):
                cells[number].pop(column, None)
            if origin:
                cells[number][first] = origin
                from_left[number] |= dict.fromkeys(covered, first)
                from_above[number] |= {first} if number > top else set()
    return from_above, from_left


def _too_large(name: str) -> InputError:
    return InputError(f"{name}: passes the limit of {_LAST_ROW:,} rows or {_MOST_CELLS:,} cells")


def _is_set(element: Element, attribute: str, default: str = "0") -> bool:
    return element.get(attribute, default) in ("1", "true")


def _is_struck(font: Element) -> bool:
    return any(_is_set(strike, "val", "1") for strike in font.iterfind("strike"))


def _unescaped(text: str) -> str:
    """Excel stores a control character, such as a carriage return, as _x000D_."""
    text = re.sub(r"_x(00[01][0-9A-F]|005F)_", lambda match: chr(int(match[1], 16)), text)
    return re.sub("[\r\0]", "", text)
