"""Requirements from the tables of a Markdown page, such as an F Prime component's design."""

import re
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, SubElement

from markdown_it import MarkdownIt
from markdown_it.token import Token

from verification.exchange.columns import Columns
from verification.exchange.extract import Extract
from verification.exchange.grid import Row, find_header, no_header, read_rows
from verification.exchange.rich_text import Shown, flatten

_RULE = re.compile(r"^(?=.*\|)[ \t|]*:?-+:?[ \t]*(\|[ \t:-]*)+$", re.MULTILINE)
_QUOTED_FIELD = re.compile(r'(?<![^,;\t\n])"(?:[^"]++|"")*+"(?![^,;\t\n])')
_TAG = re.compile(
    r"<(/?)(br|img|su[bp]|del|s|strike|[ou]l|li|p|b|i|u|em|strong|code|a|span)\b", re.I
)


def has_table(text: str) -> bool:
    """Whether there is a table's line of dashes, other than within a field of a CSV file."""
    return bool(_RULE.search(_QUOTED_FIELD.sub("", text)))


def read_markdown(text: str, name: str, columns: Columns, extract: Extract) -> None:
    """Where some tables are said to hold requirements, those of ports or events are left out."""
    lists = []
    for section, rows in _tables(text, name):
        if header := find_header(iter(rows[:1]), columns):
            named = re.search(r"(?i)requirement|\breqs?\b", " ".join([section, *header.texts]))
            lists.append((bool(named), header, rows[1:]))
        elif rows:
            extract.note("a table is left out: it has no id and text", rows[0].where)
    if not lists:
        raise no_header(name)
    some_are_named = any(is_named for is_named, _, _ in lists)
    for is_named, header, rows in lists:
        if is_named or not some_are_named:
            read_rows(header, rows, columns, extract, ragged=False)
        else:
            extract.note("a table is left out: no heading calls it requirements", header.where)


def _tables(text: str, name: str) -> Iterator[tuple[str, list[Row]]]:
    """Each table, with the headings that it stands under."""
    tokens = MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(text)
    lines = text.split("\n")
    sections: dict[str, str] = {}
    rows: list[Row] = []
    for token, following in zip(tokens, [*tokens[1:], *tokens[-1:]], strict=True):
        if token.type == "heading_open":
            sections = {tag: title for tag, title in sections.items() if tag < token.tag}
            sections[token.tag] = following.content
        elif token.type == "tr_open" and token.map:
            rows.append(Row(f"{name}:{token.map[0] + 1}", []))
            written = re.split(r"(?<!\\)\|", lines[token.map[0]].strip(" \t>").removeprefix("|"))
        elif token.type in ("th_open", "td_open"):
            rows[-1].cells.append(flatten(_as_xhtml(following.children or [])))
        elif token.type == "tr_close":
            # A viewer drops the cells beyond the header's, and with them part of the text.
            rows[-1].cells.extend(
                Shown(each.strip()) for each in written[len(rows[-1].cells) :] if each.strip()
            )
        elif token.type == "table_close":
            yield (
                " ".join(sections.values()),
                [row for row in rows if any(c.text or c.notes for c in row.cells)],
            )
            rows = []


def _as_xhtml(tokens: Sequence[Token]) -> Element:
    """Unknown tags, such as the <T> of a C++ template, stay text. So do the stars of 2*3*4."""
    stack = [Element("div")]
    in_word = False
    for before, token in zip([None, *tokens], tokens, strict=False):
        tag, nesting, text = token.tag, token.nesting, token.content
        if token.type == "html_inline" and (known := _TAG.match(text)):
            tag, text = known[2].lower(), ""
            nesting = -1 if known[1] else 0 if tag in ("br", "img") else 1
        elif tag == "em":
            in_word = bool(before and before.content[-1:].isalnum()) if nesting > 0 else in_word
            nesting, text = 0, token.markup * in_word
        if nesting >= 0:
            element = SubElement(stack[-1], tag or "span")
            element.text = text
            if token.type == "html_inline" and (
                style := re.search(r'style="(.*?)"', token.content)
            ):
                element.set("style", style[1])
            stack += [element] * (nesting > 0 and len(stack) < 50)
        elif tag in (tags := [each.tag for each in stack[1:]]):
            del stack[len(tags) - tags[::-1].index(tag) :]
    return stack[0]
