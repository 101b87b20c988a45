"""A stored number as a spreadsheet's format shows it: 0.00, 0%, "SYS-"000, 0.0E+00" m"."""

import re

from verification.exchange.rich_text import Shown

_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|(?i:general)|[Ee][-+]0+|.', re.DOTALL)
_DIGITS = ("0", "#", "?")


def format_number(value: float, number_format: str) -> Shown:
    """Digits that the format rounds away are kept, with a note. Thousands are not separated."""
    sections = _sections(number_format)
    index = 1 if value < 0 and sections[1:] else 0
    tokens = sections[index]
    if not tokens:
        return Shown("", (f"{value:.15g} is left out: its format hides it",))
    places = [i for i, each in enumerate(tokens) if each in _DIGITS or _is_whole_number(each)]
    if not places:
        return Shown(_literal(tokens), (f"{value:.15g} is taken as its format shows it",))
    start, end = places[0] - (tokens[places[0] - 1] == "."), places[-1] + 1
    while tokens[end : end + 1] in ([","], ["."]):
        end += 1
    core, prefix, suffix = tokens[start:end], _literal(tokens[:start]), _literal(tokens[end:])
    if index:  # the section's own minus or brackets are the sign
        prefix, suffix = prefix.strip("-("), suffix.replace(")", "")
    thousands = len(core) - len("".join(each[0] for each in core).rstrip(","))
    number = float(f"{value * 100 ** tokens.count('%') / 1000**thousands:.15g}")
    digits, notes = _digits(number, core[: len(core) - thousands])
    return Shown(f"{prefix}{digits}{suffix}".strip(), notes, is_number=True)


def format_text(text: str, number_format: str) -> str:
    """Text under a format such as "SYS-"@."""
    tokens = _sections(number_format)[-1]
    if "@" not in tokens:
        return text
    at = tokens.index("@")
    return f"{_literal(tokens[:at])}{text}{_literal(tokens[at + 1 :])}".strip()


def _digits(number: float, core: list[str]) -> tuple[str, tuple[str, ...]]:
    exact = f"{number:.15g}"
    if "/" in core or any(map(_is_whole_number, core)):
        return exact, ()
    whole = core[: core.index(".")] if "." in core else core
    fraction = core[len(whole) + 1 :]
    least, most = fraction.count("0"), sum(each in _DIGITS for each in fraction)
    if float(rounded := f"{number:.{most}f}") != number:
        return exact, (f"{exact} is stored and taken, though it is shown as {rounded}",)
    before, _, after = rounded.lstrip("-").partition(".")
    after = after.rstrip("0").ljust(least, "0")
    # Digits fill their places from the right, around any text between them, as in 00-000.
    remaining, shown = before.zfill(whole.count("0")), ""
    for token in reversed(whole):
        if token in _DIGITS:
            remaining, shown = remaining[:-1], remaining[-1:] + shown
        elif token != ",":
            shown = _literal([token]) + shown
    return "-" * (number < 0) + remaining + shown + f".{after}" * bool(after), ()


def _is_whole_number(token: str) -> bool:
    """Whether the token stands for a number of any length: General, or an exponent."""
    return bool(re.fullmatch(r"(?i)general|@|e[-+]0+", token))


def _sections(number_format: str) -> list[list[str]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format or "General"):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


def _literal(tokens: list[str]) -> str:
    """Padding, colours and conditions show nothing. A currency stands in brackets, as [$€-407]."""
    return "".join(
        re.sub(r'^"(.*)"$|^\\(.)$|^[_*].$|^\[(?:\$([^\]-]*))?.*\]$', r"\1\2\3", token)
        for token in tokens
    )
