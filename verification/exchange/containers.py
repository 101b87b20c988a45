"""Opening zip archives and XML within limits, so that a bomb is refused before it goes off."""

import contextlib
import io
import re
import zipfile
import zlib
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from verification.errors import InputError

MOST_BYTES = 64 * 2**20
MOST_MEMBERS = 10_000
MOST_DEPTH = 200
MOST_ELEMENTS = 2_000_000
_DECLARATION = rb"""<\?xml[^>]{0,50}encoding=["'](?!(?i:utf))([\w-]+)"""
LINE = "(line)"
"""The attribute in which each parsed element has its line. No real attribute can be so named."""


def unpack(content: bytes, name: str, suffixes: tuple[str, ...]) -> dict[str, bytes]:
    """The members of an archive that have these suffixes."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if len(archive.infolist()) > MOST_MEMBERS:
                raise InputError(f"{name}: holds more than the limit of {MOST_MEMBERS:,} files")
            wanted = [
                each for each in archive.infolist() if each.filename.lower().endswith(suffixes)
            ]
            if sum(each.file_size for each in wanted) > MOST_BYTES:
                raise InputError(f"{name}: unpacks past the limit of {MOST_BYTES // 2**20} MiB")
            return {each.filename: _member(archive, each) for each in wanted}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise InputError(f"{name}: is a damaged or encrypted archive: {error}") from None


def parse_xml(content: bytes | str, name: str) -> Element:
    """The root element, with namespaces dropped from all tags."""
    builder = TreeBuilder()
    # expat knows few encodings of its own.
    if isinstance(content, bytes) and (declared := re.match(_DECLARATION, content)):
        with contextlib.suppress(LookupError, UnicodeError):
            content = content.decode(declared[1].decode())
    _scan(content, name, builder)
    return builder.close()


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # The size may be a lie. Only for these methods does a bounded read also bound the memory.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile(f"{member.filename!r} is compressed by an unusual method")
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def _scan(content: bytes | str, name: str, builder: TreeBuilder) -> None:
    parser = expat.ParserCreate()
    depth = count = 0

    def refusal(cause: str) -> InputError:
        return InputError(f"{name}:{parser.CurrentLineNumber}: {cause}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if depth > MOST_DEPTH:
            raise refusal(f"nesting passes the limit of {MOST_DEPTH} levels")
        if count > MOST_ELEMENTS:
            raise refusal(f"passes the limit of {MOST_ELEMENTS:,} XML elements")
        attributes[LINE] = str(parser.CurrentLineNumber)
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def check_doctype(_: str, system: str | None, __: str | None, has_subset: int) -> None:
        if has_subset or system:
            raise refusal("has a DOCTYPE, whose entities could expand without limit; remove it")

    parser.StartDoctypeDeclHandler = check_doctype
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(f"{name}:{error.lineno}: invalid XML: {cause}") from None
    except (LookupError, ValueError) as error:
        raise refusal(f"its declared encoding cannot be read: {error}") from None
