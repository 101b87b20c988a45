"""What a reader takes from a file: its records, and all that the user must be told of them."""

from dataclasses import dataclass, field

from verification.report.terminal import printable

_MOST_PLACES = 30


@dataclass
class Record:
    """One row or object, and where it stands, as `file:line`.

    `values` holds text by key and `attributes` the other columns. An empty cell is there too, since
    a list that empties a cell says something that a list without the column does not. `aliases` are
    other names by which the list may refer to it. `continued` are further rows under the same id.
    `numbers` are the keys whose cells were stored as numbers, and so have a decimal point.
    """

    where: str
    values: dict[str, str]
    attributes: dict[str, str] = field(default_factory=dict)
    aliases: list[str] = field(default_factory=list)
    continued: list["Record"] = field(default_factory=list)
    numbers: frozenset[str] = frozenset()

    @property
    def id(self) -> str:
        return self.values.get("id", "")


@dataclass
class Extract:
    """`deleted` and `hidden` are the ids of rows that were left out for being so."""

    records: list[Record] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    deleted: set[str] = field(default_factory=set)
    hidden: set[str] = field(default_factory=set)
    _notes: dict[str, dict[str, None]] = field(default_factory=dict)

    def note(self, what: str, where: str = "") -> None:
        """Tell the user what was assumed or left out."""
        self._notes.setdefault(what, {})[where] = None

    def leave_out_deleted(self, record: Record, why: str) -> None:
        self.deleted.add(record.id)
        self.note(f"{record.id or 'the row'} is left out: {why}", record.where)

    def notes(self) -> list[str]:
        """One line for each distinct note, with every place that it applies to."""
        lines = []
        for what, (first, *others) in self._notes.items():
            also = [where.rpartition(":")[2] for where in others]
            if also[_MOST_PLACES:]:
                also[_MOST_PLACES:] = [f"and {len(also) - _MOST_PLACES} more"]
            line = f"{first}: {what}" if first else what
            lines.append(printable(f"note: {line}" + f" (also at {', '.join(also)})" * bool(also)))
        return lines
