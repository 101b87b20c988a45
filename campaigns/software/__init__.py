"""Other teams' navigation software: a Python object, or a program behind a pipe.

docs/your-software.md describes both. This module stays cheap to import.
"""


class SoftwareError(Exception):
    """The software under test crashed, hung or broke the interface. Commands exit 1."""
