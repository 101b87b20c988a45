"""Text that XML can hold."""

import re

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def xml_text(text: str) -> str:
    """Replace the characters that XML 1.0 forbids even as references."""
    return _FORBIDDEN.sub("\N{REPLACEMENT CHARACTER}", text)
