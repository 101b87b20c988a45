"""`navrvm verify`: a project's tests on all cores, with the report.

Inside a project that has the pytest setting `rvm_requirements`, those are its own tests. Anywhere
else they are the bundled VISORS campaigns.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from campaigns.software.options import add_options, option_words
from verification import InputError

# pytest's own statuses: 2 is bad input or Ctrl-C, 4 bad usage, 5 no test selected.
_EXIT_STATUS = {0: 0, 2: 2, 4: 2, 5: 2}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--full", action="store_true", help="run the long scenarios at their whole length")
    add("--data", type=Path, metavar="DIR", help="the folder that `navrvm fetch-data` fills")
    add("--out", type=Path, metavar="DIR", help="where the report goes (default: reports/latest)")
    add("--seed", type=int, metavar="N", help="use this seed in place of each scenario's own")
    add("--sweep", type=Path, metavar="FILE", help="T.6.1's sweep, in place of the bundled one")
    add("--envelope", type=Path, metavar="FILE", help="T.6.2's envelope, likewise")
    add("--bench", type=Path, metavar="FILE", help="the receivers of T.2, T.7 and T.8")
    add("--scheduler", metavar="ADDRESS", help="run T.6's cases on this Dask scheduler")
    add_options(add)
    parser.epilog = "Any other argument goes to pytest, such as -m R3.1, -x or -n 0."
    parser.set_defaults(passed_on=[])


def run(arguments: argparse.Namespace) -> int:
    from verification.runs.discovery import configured_requirements

    if arguments.data is not None and not arguments.data.is_dir():
        raise InputError(f"--data: {arguments.data} is not a folder")
    project = configured_requirements(Path.cwd())
    root = project[0] if project else Path.cwd()
    if project is None:
        print(_no_project_note(root), flush=True)
    words = [
        *("-q", "--tb=short", "--numprocesses=logical", "--dist=loadgroup"),
        f"--rvm={arguments.out or root / 'reports' / 'latest'}",
        *_campaign_options(arguments),
        *([] if project else _bundled_options(root)),
        *arguments.passed_on,
    ]
    environment = dict(os.environ)
    if project is None:
        environment["PYTHONDONTWRITEBYTECODE"] = "1"
    with subprocess.Popen([sys.executable, "-m", "pytest", *words], env=environment) as pytest:
        try:
            return _EXIT_STATUS.get(pytest.wait(), 1)
        except KeyboardInterrupt:
            # pytest has had the same Ctrl-C, and is writing the report of what it finished.
            pytest.wait()
            raise


def _campaign_options(arguments: argparse.Namespace) -> list[str]:
    """Only those given, since a user's project need not know them. `=` keeps pytest from taking
    an option's folder for a test path."""
    values = {
        name: getattr(arguments, name)
        for name in ("data", "seed", "sweep", "envelope", "bench", "scheduler")
    }
    options = [f"--{name}={value}" for name, value in values.items() if value is not None]
    return options + ["--full"] * arguments.full + option_words(arguments)


def _no_project_note(here: Path) -> str:
    from verification.runs.discovery import projects_below

    note = "No project is here, so this runs the bundled VISORS set."
    below = ", ".join(folder.name for folder in projects_below(here))
    return note + f" To run your own, go into {below}." * bool(below)


def _bundled_options(here: Path) -> list[str]:
    from campaigns.mission import bundled_folder

    campaigns = Path(__file__).parents[1]
    return [
        f"--config-file={bundled_folder() / 'pyproject.toml'}",
        f"--rootdir={campaigns.parent}",
        f"--override-ini=cache_dir={here / '.pytest_cache'}",
        str(campaigns),
    ]
