"""The apostrophe that keeps a spreadsheet from running a CSV field as a formula."""

import re

_FORMULA = r"'*\s*[=+\-@]"


def guard_formula(text: str) -> str:
    return f"'{text}" if re.match(_FORMULA, text) else text


def unguard_formula(text: str) -> str:
    return text[1:] if re.match(f"'{_FORMULA}", text) else text
