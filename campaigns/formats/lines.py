"""A text file's numbered lines, and the account of those that could not be used.

A damaged record is left out, and each kind of damage gets one warning with its first lines. A file
in which more than `MAX_DAMAGED_SHARE` of the records are damaged is refused.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from campaigns.formats.recording import Recording
from verification import InputError

MAX_LINE_BYTES = 1 << 20  # a power cut can leave whole disk blocks without a line break
MAX_IDLE_LINES = 10_000  # in a header or a record, or blank in a row
MAX_DAMAGED_SHARE = 0.2

_ALWAYS_BORNE = 3  # damaged places, so that one bad line does not condemn a short file
_HOPELESS = 100_000  # damaged records, after which the rest is not waited for
_LINES_NAMED = 5
_PLURALS = {
    "ephemeris": "ephemerides",
    "rest of the epoch": "ends of epochs",
    "stretch": "stretches",
}


@dataclass(slots=True)
class _Finding:
    """One kind of thing that was met, with the text for its first line."""

    texts: dict[int, str] = field(default_factory=dict)  # of the first few lines
    count: int = 0


class Lines:
    """Numbered lines without their ends, for a reader that reports into a `Recording`."""

    def __init__(self, chunks: Iterable[bytes], recording: Recording) -> None:
        self.recording = recording
        self.number = 0  # of the line last returned
        self.unterminated = False  # that line ended the file without a line break
        self.kept = 0  # records, which the reader counts
        self._lost = self._damaged_places = 0
        self._first_damage = 0, ""
        self._findings: dict[str, _Finding] = {}
        self._returned: list[bytes] = []
        self._lines = self._split(chunks)

    def __iter__(self) -> Iterator[bytes]:
        return self._lines

    def put_back(self, line: bytes) -> None:
        """Make this the next line, under the number of the last one."""
        self._returned.append(line)

    def filled(self) -> Iterator[bytes]:
        """The lines that are not blank."""
        blanks = 0
        for line in self._lines:
            if line.strip():
                blanks = 0
                yield line
            elif (blanks := blanks + 1) > MAX_IDLE_LINES:
                raise self.error(f"more than the limit of {MAX_IDLE_LINES:,} blank lines in a row")

    def error(self, cause: str, number: int | None = None) -> InputError:
        """An error at a line, by default the last one read."""
        return InputError(f"{self._place(number)}: {cause}")

    def remark(self, text: str, number: int | None = None, kind: str = "") -> None:
        """Warn of a line. Remarks of one kind, by default those of one text, share a warning."""
        finding = self._findings.setdefault(kind or text, _Finding())
        finding.count += 1
        finding.texts.setdefault(number or self.number, text)
        if len(finding.texts) > _LINES_NAMED:
            del finding.texts[max(finding.texts)]

    def skip(self, what: str, cause: str, number: int | None = None, records: int = 1) -> None:
        """Leave out a damaged `what`, such as "epoch", and with it this many records."""
        number = number or self.number
        kind = f"damaged {_PLURALS.get(what, what + 's')}"
        self.recording.skipped[kind] += 1
        self.remark(f"{cause}; the {what} is left out", number, kind)
        if not self._damaged_places or number < self._first_damage[0]:
            self._first_damage = number, cause
        self._damaged_places += 1
        self._lost += records
        if self._lost > max(_HOPELESS, self.kept):
            raise self._refusal()

    def warn_cut_off(self, what: str, first_line: int) -> None:
        """Report that the file ends inside a record."""
        self.recording.skipped["records cut off"] += 1
        self.remark(
            f"the file is cut off inside the {what} that starts at line {first_line}, "
            "which is left out",
            kind="cut off",
        )

    def finish(self) -> None:
        """Give the warnings, or refuse a file with too much damage."""
        too_much = self._lost > MAX_DAMAGED_SHARE * (self._lost + self.kept)
        if too_much and (self._damaged_places > _ALWAYS_BORNE or not self.kept):
            raise self._refusal()
        for finding in sorted(self._findings.values(), key=lambda finding: min(finding.texts)):
            first, *others = sorted(finding.texts)
            text = f"{self._place(first)}: {finding.texts[first]}"
            if others:
                listed = ", ".join(map(str, others)) + ", …" * (finding.count > _LINES_NAMED)
                where = "lines" if len(others) > 1 else "line"
                text += f" (and {finding.count - 1} more, at {where} {listed})"
            self.recording.warnings.append(text)

    def _refusal(self) -> InputError:
        number, cause = self._first_damage
        return self.error(
            f"{cause}. In all, {self._lost:,} of {self._lost + self.kept:,} records are damaged, "
            f"which is more than the limit of {100 * MAX_DAMAGED_SHARE:.0f} %",
            number,
        )

    def _place(self, number: int | None) -> str:
        expanded = " (expanded)" if "Hatanaka" in self.recording.compression else ""
        return f"{self.recording.path}{expanded}, line {number or self.number}"

    def _split(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        rest = b""
        returned = self._returned
        for chunk in chunks:
            # Arrays of text take NUL for padding, and DOS ends its files with Ctrl-Z.
            text = rest + chunk.replace(b"\0", b"?").replace(b"\x1a", b" ")
            # A final CR waits for the next chunk, which may start with its LF.
            end = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
            rest = text[end:]
            for line in text[:end].splitlines():
                self.number += 1
                yield line
                while returned:
                    yield returned.pop()
            if len(rest) > MAX_LINE_BYTES:
                cause = f"longer than the limit of {MAX_LINE_BYTES:,} bytes"
                raise self.error(cause, self.number + 1)
        if rest:
            self.number += 1
            self.unterminated = not rest.endswith(b"\r")
            yield rest.rstrip(b"\r")
            while returned:
                yield returned.pop()


def quoted(text: bytes) -> str:
    """A piece of a file, safe to show in a message."""
    return repr(text.strip()[:40].decode("latin-1"))
