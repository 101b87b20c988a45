"""Text files in the encodings that editors and Windows save."""

import codecs
import re
from pathlib import Path

from verification.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(content) > most_bytes:
        raise InputError(f"{path}: is larger than the limit of {most_bytes // 2**20} MiB")
    return content


def read_text(path: Path, most_bytes: int) -> str:
    """Return a file's text, with newlines as LF. A file that is not Unicode is Windows-1252."""
    content = read_bytes(path, most_bytes)
    try:
        text = _decode(content)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}:{line}: has a byte that does not fit its encoding; save it as UTF-8"
        ) from None
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def encoding_note(path: Path, most_bytes: int) -> str:
    """What to tell the user if `read_text` has to guess the file's encoding."""
    content = read_bytes(path, most_bytes)
    if content.isascii() or b"\0" in content:
        return ""
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        found = re.search(r"[^\x00-\x7f][^\r\n]{0,19}", content.decode("cp1252", errors="replace"))
        return f"read as Windows-1252; if {found and found[0]!r} is wrong, save it as UTF-8"
    return ""


def _decode(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding)
    if b"\0" in content[:2]:
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        # With sound UTF-8 elsewhere in it, the file is damaged, and cp1252 would garble the rest.
        if not content.decode("utf-8", errors="ignore").isascii():
            raise
        return content.decode("cp1252")
