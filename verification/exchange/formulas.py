"""The apostrophe that keeps a spreadsheet from running a CSV field as a formula."""

import re

_FORMULA = r"'*\s*[=+\-@]"
_NUMBER = r"-[0-9]+(\.[0-9]+)?(e[-+][0-9]+)?"


def guard_formula(text: str) -> str:
    return f"'{text}" if re.match(_FORMULA, text) and not re.fullmatch(_NUMBER, text) else text


def unguard_formula(text: str) -> str:
    return text[1:] if re.match(f"'{_FORMULA}", text) else text
