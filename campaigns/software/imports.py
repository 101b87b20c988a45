"""The user's modules that some source imports, found by reading it and without running any."""

import ast
import contextlib
import importlib.util
import sysconfig
from collections.abc import Iterator, Mapping
from importlib.machinery import PathFinder
from pathlib import Path

NAVRVM = ("nav", "campaigns", "verification")
_LIBRARIES = [sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib")]


def is_users(name: str, path: Path) -> bool:
    """Whether this module is neither installed nor navrvm's."""
    installed = "site-packages" in path.parts or any(map(path.is_relative_to, _LIBRARIES))
    return name.partition(".")[0] not in NAVRVM and not installed and path.is_file()


def imported_by(modules: Mapping[str, Path]) -> dict[str, Path]:
    """The user's modules that these may import, directly or through one another."""
    found: dict[str, Path] = {}
    seen: set[str] = set()
    unread = list(modules.items())
    while unread:
        for target in set(_named_in(*unread.pop())) - seen:
            seen.add(target)
            for name, path in _loaded_for(target):
                if name not in found and is_users(name, path):
                    found[name] = path
                    unread.append((name, path))
    return found


def _named_in(module: str, path: Path) -> Iterator[str]:
    """Each name that may be a module, wherever in the file its import stands."""
    if path.suffix != ".py":
        return
    try:
        tree = ast.parse(path.read_bytes())
    except (OSError, SyntaxError, ValueError):
        return
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    for node in ast.walk(tree):
        names: list[str] = []
        match node:
            case ast.Import():
                names = [alias.name for alias in node.names]
            case ast.ImportFrom():
                parent = "." * node.level + (f"{node.module}." if node.module else "")
                names = [parent + alias.name for alias in node.names]
            case ast.Call(
                func=ast.Name("import_module" | "__import__") | ast.Attribute(_, "import_module"),
                args=[ast.Constant(str(literal)), *_],
            ):
                names = [literal]
        for name in names:
            with contextlib.suppress(ImportError):
                yield importlib.util.resolve_name(name, package)


def _loaded_for(target: str) -> Iterator[tuple[str, Path]]:
    """Each module along a dotted name. `find_spec` of the whole name would import its parents."""
    name, *parts = target.split(".")
    # __main__ is whichever program started this process.
    if name in (*NAVRVM, "__main__"):
        return
    try:
        spec = importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return
    while spec:
        if spec.has_location and spec.origin:
            yield name, Path(spec.origin)
        if not parts:
            return
        name = f"{name}.{parts[0]}"
        spec = PathFinder.find_spec(parts.pop(0), list(spec.submodule_search_locations or ()))
