"""Requirements verification on top of pytest. Knows nothing of navigation."""

from verification.errors import InputError

__all__ = ["InputError"]
