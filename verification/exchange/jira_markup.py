"""Jira's wiki markup, in which its CSV export gives descriptions, as Jira shows it."""

import html
import re
from xml.etree.ElementTree import fromstring

from verification.exchange.rich_text import Shown, flatten
from verification.exchange.xml_text import xml_text

_EFFECTS = {"-": "del", "^": "sup", "~": "sub", "*": "b", "+": "u", "_": "i"}
_ESCAPED = re.compile(r"\\([-^~*+_{}\[\]|!#])")
_LITERAL = re.compile(
    r"\{(code|noformat)(?::[^}]*)?\}(.*?)\{\1\}|\{\{(.+?)\}\}|\[([^\]|\n]+)\|\w+:[^\]\n]+\]",
    re.DOTALL,
)
_LAYOUT = re.compile(r"\{(color|panel|quote)(:[^}]*)?\}|^(h[1-6]|bq)\. ", re.MULTILINE)
_PICTURE = re.compile(r"![^\s!][^!\n|]*\.(png|jpe?g|gif|svg)(\|[^!\n]*)?!", re.IGNORECASE)


def from_jira(cell: Shown) -> Shown:
    text = html.escape(xml_text(cell.text), quote=False)
    text = _LITERAL.sub(lambda match: _literal(match[2] or match[3] or match[4] or ""), text)
    text = _ESCAPED.sub(lambda match: _literal(match[1]), text)
    text = _PICTURE.sub("<img/>", _LAYOUT.sub("", text)).replace("\\\\", "\n")
    text = _numbered(text)
    for mark, tag in _EFFECTS.items():
        sign = re.escape(mark)
        # Inside a word, a mark counts only in braces. Jira's editor writes 10{^}3{^} and 10^3^.
        edge = "" if mark in "^~" else r"(?<![\w>])"
        inner = rf"([^\s{sign}<>](?:[^\n{sign}<>]*[^\s{sign}<>])?)"
        pattern = rf"\{{{sign}\}}([^\n<>]+?)\{{{sign}\}}|{edge}{sign}{inner}{sign}(?![\w+-])"
        text = re.sub(pattern, rf"<{tag}>\1\2</{tag}>", text)
    root = fromstring(f"<span>{text}</span>")
    shown = flatten(root, keep_spacing=True)
    return Shown(
        shown.text, cell.notes + shown.notes, cell.fault, cell.struck_text + shown.struck_text
    )


def _literal(text: str) -> str:
    return re.sub(r"[-^~*+_{}!\\]|(?<!&)#", lambda match: f"&#{ord(match[0])};", text)


def _numbered(text: str) -> str:
    lines = []
    counts: list[int] = []
    for line in text.split("\n"):
        if item := re.match(r" *([#*]+) +(.*)", line):
            depth = len(item[1])
            counts = [*counts, *[0] * depth][:depth]
            counts[-1] += 1
            mark = f"{counts[-1]}." if item[1].endswith("#") else "-"
            lines.append(f"{'  ' * (depth - 1)}{mark} {item[2]}")
        else:
            counts = []
            lines.append(line)
    return "\n".join(lines)
