"""Compilation of the hot loops, cached on disk.

numba's cache notices a change to a function's own file, but not to the functions it calls, and
would go on running old code. So the cache folder is named after all the numerical source. It lies
in the user's cache, which also serves a read-only install.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

_Function = TypeVar("_Function", bound=Callable[..., Any])
_COMPILED_SOURCE = (
    "_compile.py",
    "packets.py",
    "models/*.py",
    "filter/*.py",
    "fdir/*.py",
)


def _cache_folder() -> str:
    package = Path(__file__).parent
    digest = hashlib.sha256()
    for pattern in _COMPILED_SOURCE:
        for path in sorted(package.glob(pattern)):
            digest.update(path.read_bytes())
    preferred = numba.config.CACHE_DIR or platformdirs.user_cache_dir("navrvm")
    folder = Path(preferred, f"nav-{digest.hexdigest()[:16]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return tempfile.mkdtemp(prefix="navrvm-")
    return str(folder) if os.access(folder, os.W_OK) else tempfile.mkdtemp(prefix="navrvm-")


CACHE_FOLDER = _cache_folder()


def _cached(function: _Function, **options: Any) -> _Function:
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = CACHE_FOLDER
    try:
        # Division by zero gives inf or NaN, which the numerical guard then finds.
        dispatcher = numba.njit(
            function, cache=True, error_model="numpy", no_cfunc_wrapper=True, **options
        )
    finally:
        numba.config.CACHE_DIR = users_folder
    # numba would compile a function again for each constant that a caller passes it.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda types, keywords: template(
        tuple(map(numba.types.unliteral, types)), keywords
    )
    return cast(_Function, dispatcher)


def compiled(function: _Function) -> _Function:
    """Compile a function on its first call."""
    return _cached(function)


def compiled_sums(function: _Function) -> _Function:
    """Compile a function whose sums may be reordered, so that they vectorise."""
    return _cached(function, fastmath={"reassoc", "contract"})
