"""The error that stands for bad input: commands print it and exit 2."""


class InputError(Exception):
    """Something the user supplied is unusable. The message names the file, line and cause."""
