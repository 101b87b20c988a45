"""From the options to a `Software`: its name, its hash and the factory of its instances."""

import argparse
import os
import shlex
import shutil
from dataclasses import dataclass
from pathlib import Path

import nav
from campaigns.software import SoftwareError, identity
from campaigns.software.in_process import InProcess, load_factory
from campaigns.software.interface import Navigator, Software, own_software
from campaigns.software.options import option_words
from campaigns.software.piped import Piped
from verification import InputError

_EXEC = "exec:"


@dataclass(frozen=True)
class _Factory:
    """Picklable, so that a sweep's worker can build the same software, or find that it cannot."""

    target: str | tuple[str, ...]  # module:factory, or a command's words
    folder: Path
    timeout: float
    code: dict[Path, str]  # the hashes that must still hold

    def __call__(self, delegate: nav.NavigationDelegate, settings: nav.Settings) -> Navigator:
        if changed := identity.changed_file(self.code):
            raise SoftwareError(f"{changed.name} is not the file that was hashed as the run began")
        if isinstance(self.target, str):
            factory = load_factory(self.target, self.folder).factory
            return InProcess(factory, self.timeout, delegate, settings)
        return Piped(self.target, self.folder, self.timeout, delegate, settings)


def chosen_software(options: argparse.Namespace, folder: Path | None = None) -> Software:
    """The software that `add_options` chose. Paths start from `folder`, by default this one."""
    if options.under_test is None:
        if options.under_test_file:
            raise InputError("--under-test-file needs --under-test")
        return own_software()
    folder, text = (folder or Path.cwd()), options.under_test.strip()
    target: str | tuple[str, ...]
    if text.startswith(_EXEC):
        target = _command(text.removeprefix(_EXEC), folder)
        name = _EXEC + shlex.join(identity.without_folder(word, folder) for word in target)
        files = identity.command_files(target, folder)
        # An argument may name a log that the program writes.
        code = [path for path in files if identity.is_code(path)]
    else:
        target = name = text
        code = files = load_factory(text, folder).files
    declared = identity.declared_files(options.under_test_file, folder)
    hashes = identity.hash_files([*files, *declared])
    factory = _Factory(
        target, folder, options.under_test_timeout, {path: hashes[path] for path in code + declared}
    )
    listed = tuple((path.name, sha256) for path, sha256 in hashes.items())
    return Software(name, factory, identity.combined(hashes), listed, tuple(option_words(options)))


def _command(text: str, folder: Path) -> tuple[str, ...]:
    """The command's words, with the program's whole path first."""
    if os.name != "posix":
        raise InputError("--under-test exec: needs Linux, macOS or WSL")
    try:
        # A path with spaces has usually lost its quotes to the user's shell.
        whole = os.path.isfile(folder / text.strip())  # noqa: PTH113 (Path's raises on long names)
        words = [text.strip()] if whole else shlex.split(text)
    except ValueError as error:
        raise InputError(f"--under-test {_EXEC}{text}: {error}") from None
    if not words:
        raise InputError(f"--under-test {_EXEC} names no command")
    first, *rest = (os.path.expanduser(word) for word in words)  # noqa: PTH111 (keeps other text)
    program = shutil.which(folder / first if "/" in first else first)
    if program is not None:
        return (str(folder / program), *rest)
    if not os.path.isfile(folder / first):  # noqa: PTH113
        cause = "no such program"
    elif not os.access(folder / first, os.X_OK):
        cause = "not executable: chmod +x it, or name its interpreter first"
    else:
        cause = f"not on the PATH: write ./{first}"
    raise InputError(f"--under-test: {first}: {cause}")
