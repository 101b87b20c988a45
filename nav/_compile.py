"""Compilation of the hot loops, cached on disk.

numba's own cache notices a change to a function's file, but not to the functions it calls, and
would go on running old code. So each module's cache is named after its text and that of all it
imports. It lies in the user's cache, which also serves a read-only install.
"""

import functools
import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import caching, codegen, compiler

_Function = TypeVar("_Function", bound=Callable[..., Any])
_IMPORT = re.compile(r"^from (nav[\w.]*) import (\([^)]*|.*)", re.MULTILINE)
_ROOT = Path(__file__).parent.parent


def _cache_folder() -> Path:
    folder = Path(numba.config.CACHE_DIR or platformdirs.user_cache_dir("navrvm"), "nav")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return Path(tempfile.mkdtemp(prefix="navrvm-"))
    return folder if os.access(folder, os.W_OK) else Path(tempfile.mkdtemp(prefix="navrvm-"))


CACHE_FOLDER = _cache_folder()


@functools.cache
def source_digest(module: str) -> str:
    """Of a module of `nav`, all that it imports from `nav`, and the toolchain."""
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    if not path.exists():
        return ""
    text = path.read_text(encoding="utf-8")
    imported = [
        source_digest(name)
        for origin, names in _IMPORT.findall(text)
        for name in (origin, *(f"{origin}.{each}" for each in re.findall(r"\w+", names)))
        if name.count(".") <= 2
    ]
    parts = (text, imported, sys.version, numba.__version__)
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


class _Locator(caching.UserWideCacheLocator):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)
        self._digest = source_digest(function.__module__)

    def get_cache_path(self) -> str:
        return str(CACHE_FOLDER / self._digest)

    def get_source_stamp(self) -> str:
        return self._digest


class _Storage(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Storage


class _InnerCache(_Cache):
    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return *super()._index_key(signature, codegen), "inner"


class _InnerLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Code that only runs as a copy inside its callers, so only they optimise and emit it.

    numba would do both again at every level of calls, which took a quarter of the compilation.
    """

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for own, copy in zip(
            self._final_module.functions, self._shared_module.functions, strict=True
        ):
            if not own.is_declaration and own.linkage.name in ("external", "linkonce_odr"):
                own.linkage, copy.linkage = "available_externally", "linkonce_odr"


class _InnerCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _InnerLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _Compiled:
    """A function that is compiled apart for compiled callers, who need no conversions to Python."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        # Division by zero gives inf or NaN, which the numerical guard then finds.
        self._options = options | {"error_model": "numpy", "no_cfunc_wrapper": True}

    # Both forms are made when first needed, since a run from the cache needs few of them.
    @functools.cached_property
    def dispatcher(self) -> Any:
        dispatcher = numba.njit(self._function, **self._options)
        dispatcher._cache = _Cache(self._function)
        return dispatcher

    @functools.cached_property
    def _numba_type_(self) -> Any:
        inner = self._inner = numba.njit(
            self._function, no_cpython_wrapper=True, pipeline_class=_InnerCompiler, **self._options
        )
        inner._cache = _InnerCache(self._function)
        # numba would compile a function again for each constant that a caller passes it.
        template = inner.get_call_template
        inner.get_call_template = lambda types, keywords: template(
            tuple(map(numba.types.unliteral, types)), keywords
        )
        return numba.types.Dispatcher(inner)

    def __call__(self, *arguments: Any) -> Any:
        return self.dispatcher(*arguments)


def compiled(function: _Function) -> _Function:
    """Compile a function on its first call."""
    return cast(_Function, _Compiled(function))


def compiled_sums(function: _Function) -> _Function:
    """Compile a function whose sums may be reordered, so that they vectorise."""
    return cast(_Function, _Compiled(function, fastmath={"reassoc", "contract"}))
