"""The key of a piece of kept work: a hash of everything that it rests on.

A key that misses an input makes a false pass. So files count by their content, all of the code
counts, and a value of a kind that is not known here is refused.
"""

import dataclasses
import datetime
import functools
import hashlib
import os
import platform
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path

import numpy as np

import campaigns
import nav
from campaigns.testbed import Scenario

_PACKAGES = Path(nav.__file__).parent, Path(campaigns.__file__).parent
_NUMERICAL_LIBRARIES = ("numpy", "scipy", "numba", "brahe", "pyerfa", "astropy-iers-data")
_OTHER_LIBRARIES = ("llvmlite", "hatanaka", "ncompress", "matplotlib", "pillow")
# Settings reach a key as the values that were read, and the campaign tests only judge.
_NOT_CODE = ("*.yaml", "*.yml", "*.toml", "test_*.py", "*~", ".*", "*.tmp")
_PLAIN = (bool, int, float, str, bytes, datetime.date, np.generic, type(None))
_version = functools.cache(metadata.version)


def key_of(*inputs: object) -> str:
    """Of these inputs, on this host. The code is among them only if the caller puts it there."""
    return hashlib.sha256(repr(_spelled((_host(), inputs))).encode()).hexdigest()


def read_code_digest() -> str:
    """Of the code and its data as they are on disk now, the same wherever they are installed."""
    files = {
        path.relative_to(package.parent).as_posix(): path.read_bytes().replace(b"\r\n", b"\n")
        for package in _PACKAGES
        for path in sorted(package.rglob("*"))
        if "__pycache__" not in path.parts and path.is_file()
        if not any(map(path.match, _NOT_CODE))
    }
    digest = hashlib.sha256(repr([_version(name) for name in _NUMERICAL_LIBRARIES]).encode())
    for name, content in files.items():
        digest.update(f"{name} {len(content)}\n".encode() + content)
    return digest.hexdigest()


@functools.cache
def code_digest() -> str:
    """The same, as this process first saw it."""
    return read_code_digest()


def _host() -> list[object]:
    """CPU times are among the figures, so the machine and the compiler's switches count."""
    switches = {name: value for name, value in sorted(os.environ.items()) if "NUMBA_" in name}
    versions = [_version(name) for name in _OTHER_LIBRARIES]
    return [platform.node(), platform.machine(), platform.python_version(), switches, versions]


def _spelled(value: object) -> object:
    """In lists and plain values, whose `repr` leaves nothing out."""
    if isinstance(value, Scenario):
        value = dataclasses.replace(value, files=())  # all that they say is in its other fields
    if isinstance(value, _PLAIN):
        return value
    if isinstance(value, Path):
        try:
            with value.open("rb") as file:
                return ["file", hashlib.file_digest(file, "sha256").hexdigest()]
        except OSError:  # the work itself will say what is wrong with it
            return ["no file"]
    if isinstance(value, np.ndarray):
        return [str(value.dtype), value.shape, value.tobytes()]
    if isinstance(value, Mapping):
        return ["mapping", *map(_spelled, value.items())]
    if isinstance(value, list | tuple):
        return [*map(_spelled, value)]
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}
        return [type(value).__name__, _spelled(fields)]
    raise TypeError(f"a {type(value).__name__} cannot be part of a key")
