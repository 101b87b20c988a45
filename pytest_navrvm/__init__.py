"""navrvm's pytest plugin, which pytest loads in every project once navrvm is installed.

Until a project asks for it, it only declares its options. It imports nothing else of navrvm's
before that, since the project may have packages of the same names. PYTEST_DONT_REWRITE
"""

import os
from collections.abc import Generator
from pathlib import Path

import pytest

from pytest_navrvm import hookspecs
from pytest_navrvm.clash import clash_on_path
from pytest_navrvm.restart import corrected_arguments

CENSUS_VARIABLE = "NAVRVM_CENSUS"
_RESTART = pytest.StashKey[list[str]]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("rvm", "requirements verification")
    group.addoption("--rvm", metavar="DIR", help="write rvm.json, rvm.html and log.html into DIR")
    group.addoption(
        "--rvm-requirements", metavar="DIR", help="use this folder in place of rvm_requirements"
    )
    parser.addini("rvm_requirements", "the folder of requirements; turns the plugin on")
    parser.addini("rvm_code", "the code under test: paths, globs or package:NAME", type="args")


def pytest_addhooks(pluginmanager: pytest.PytestPluginManager) -> None:
    pluginmanager.add_hookspecs(hookspecs)


@pytest.hookimpl(tryfirst=True)
def pytest_load_initial_conftests(
    early_config: pytest.Config, parser: pytest.Parser, args: list[str]
) -> None:
    # argparse takes an unknown `--option=two words` for a test path, which hides `testpaths`.
    paths = early_config.known_args_namespace.file_or_dir
    paths[:] = [path for path in paths if not path.startswith("--")]
    if early_config.known_args_namespace.help:
        return
    _, unknown_options = parser.parse_known_and_unknown_args(args)
    if words := corrected_arguments(early_config, unknown_options):
        early_config.stash[_RESTART] = words
        early_config.known_args_namespace.noconftest = True
        args.clear()


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_cmdline_main(config: pytest.Config) -> Generator[None, object, object]:
    if CENSUS_VARIABLE in os.environ and _RESTART not in config.stash:
        from verification.plugin.census import become_census

        become_census(config, Path(os.environ.pop(CENSUS_VARIABLE)))
    return (yield)


@pytest.hookimpl(specname="pytest_cmdline_main", tryfirst=True)
def pytest_cmdline_restart(config: pytest.Config) -> int | None:
    if _RESTART not in config.stash:
        return None
    return pytest.main(config.stash[_RESTART], config.invocation_params.plugins)


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config: pytest.Config) -> None:
    if config.option.rvm_requirements or config.getini("rvm_requirements"):
        if clash := clash_on_path():
            pytest.exit(clash, returncode=2)
        from verification.plugin.activation import activate

        activate(config)
    elif config.option.rvm and not config.option.help:
        pytest.exit("--rvm needs the setting rvm_requirements, or --rvm-requirements", returncode=2)


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """Here, this runs after any conftest.py has added its markers and before `-m` is applied."""
    if (linker := config.pluginmanager.get_plugin("rvm-links")) is not None:
        linker.add_id_markers(items)
