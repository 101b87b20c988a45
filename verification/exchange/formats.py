"""Telling a list's format from its content, and reading it."""

import contextlib
import re
from pathlib import Path
from xml.etree.ElementTree import Element

from verification.errors import InputError
from verification.exchange.columns import Columns
from verification.exchange.containers import MOST_BYTES, parse_xml, unpack
from verification.exchange.csv_reader import read_csv
from verification.exchange.doorstop_reader import read_doorstop
from verification.exchange.extract import Extract
from verification.exchange.markdown_reader import has_table, read_markdown
from verification.exchange.reqif_reader import read_reqif
from verification.inputs.text import encoding_note, read_bytes, read_text

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_MARKDOWN = (".md", ".markdown")


def read_list(path: Path, columns: Columns, sheet: str, hidden: bool) -> Extract:
    content, name, extract = read_bytes(path, MOST_BYTES), str(path), Extract()
    if content.startswith(_OLD_OFFICE):
        raise InputError(
            f"{path}: is an .xls or password-protected workbook; save it as plain .xlsx"
        )
    is_markup = content[:1000].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")
    if content.startswith(b"PK\x03\x04"):
        members = unpack(content, name, (".xml", ".rels", ".reqif"))
        if "xl/workbook.xml" in members:
            from verification.exchange.xlsx_reader import read_xlsx  # openpyxl is slow to load

            read_xlsx(members, name, columns, extract, sheet, hidden)
        else:
            _read_reqifz(members, name, columns, extract)
    elif is_markup and path.suffix.lower() not in _MARKDOWN:
        read_reqif(_parse_file(content, path, extract), name, columns, extract)
    else:
        _read_text(path, columns, extract)
    return extract


def _read_text(path: Path, columns: Columns, extract: Extract) -> None:
    text = _text_of(path, extract)
    if "\0" in text:
        raise InputError(f"{path}: is not CSV, Markdown, XLSX or ReqIF")
    if re.match(r"(---\n)?\S+:\n +active: ", text):
        read_doorstop(text, str(path), columns, extract)
    elif path.suffix.lower() in _MARKDOWN or has_table(text):
        read_markdown(text, str(path), columns, extract)
    else:
        read_csv(text, str(path), columns, extract)


def _text_of(path: Path, extract: Extract) -> str:
    if note := encoding_note(path, MOST_BYTES):
        extract.note(note)
    return read_text(path, MOST_BYTES)


def _read_reqifz(members: dict[str, bytes], name: str, columns: Columns, extract: Extract) -> None:
    documents = [member for member in members if member.lower().endswith(".reqif")]
    if not documents:
        raise InputError(f"{name}: is an archive, but neither .xlsx nor .reqifz; save it as one")
    if documents[1:]:
        raise InputError(f"{name}: holds {', '.join(documents)}; unpack it and import each")
    name = f"{name}[{documents[0]}]"
    read_reqif(parse_xml(members[documents[0]], name), name, columns, extract)


def _parse_file(content: bytes, path: Path, extract: Extract) -> Element:
    try:
        return parse_xml(content, str(path))
    except InputError as error:
        # An editor may have saved it in another encoding than it declares, or after a blank line.
        if "invalid XML" in str(error):
            with contextlib.suppress(InputError):
                return parse_xml(_text_of(path, extract).lstrip(), str(path))
        raise
