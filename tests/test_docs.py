"""The README and the manual: every example is run, and every link leads somewhere.

An example that no rule here covers fails, so whoever adds one also says how it is checked.
"""

import dataclasses
import importlib
import re
import shlex
import shutil
import subprocess
import sys
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import openpyxl
import pytest

import nav
from campaigns import settings_table
from campaigns.bench.bench_file import load_bench
from campaigns.bench.commands import Setup
from campaigns.cli import COMMANDS, command_parser, main, parse_command
from campaigns.judging.cell import Cell
from campaigns.judging.flight import assess
from campaigns.mission import mission_parameters
from campaigns.recordings.manifest import load_manifest
from campaigns.studies.falsify.envelope import load_envelope
from campaigns.studies.sweep.plan import load_sweep
from campaigns.testbed import fly, load_scenario, scenario
from campaigns.testbed.key_table import with_current_table
from campaigns.testbed.scenario_values import keys_of
from verification import load_requirements

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
TEXTS = {page: path.read_text(encoding="utf-8") for page, path in PAGES.items()}
FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)
PROSE = {page: FENCE.sub("", text) for page, text in TEXTS.items()}


class Run(NamedTuple):
    """The line is run, with these words added to shorten it, and must exit 0."""

    more: str = ""


class Collect(NamedTuple):
    """pytest takes the line's options, files and ids and selects tests, but runs none."""

    reason: str


class Parse(NamedTuple):
    """The command's own parser takes the line."""

    reason: str


class Foreign(NamedTuple):
    """Another project's command, which is left alone."""

    reason: str


# Page, line and treatment. The first that matches counts.
RULES = (
    ("*", "make *", Parse("make builds an environment, and these tests run under it")),
    ("*", "dask *", Foreign("tests/campaigns/studies starts a real scheduler and workers")),
    ("*", "navrvm fetch-data *", Parse("it would use the network")),
    ("*", "navrvm audit*", Parse("it takes minutes; tests/campaigns/cli runs a part")),
    ("*", "navrvm falsify *", Parse("it takes minutes; tests/campaigns/cli runs a brief one")),
    ("*", "navrvm calibrate *", Parse("it needs orbits; tests/campaigns/calibration runs it")),
    ("requirements.md", "*", Run()),
    ("gating.md", "*", Run()),
    ("review-package.md", "*", Run()),
    ("own-project.md", "navrvm verify", Run("-n 0")),
    ("own-project.md", "*", Run()),
    ("*", "navrvm verify*", Collect("the campaigns take minutes, or need a bench or a cluster")),
    ("*", "pytest *", Collect("the campaigns take minutes")),
    ("*", "navrvm simulate *", Run("--set duration=5min --set settling=1min")),
    ("recordings.md", "navrvm inspect *", Run()),
    ("recordings.md", "navrvm replay *", Run()),
    ("your-software.md", "cc *", Run()),
    ("getting-started.md", "navrvm *", Parse("its runs are only collected")),
    ("*", "source *", Foreign("the shell's own")),
    ("hardware.md", "navrvm report *", Parse("its runs are only collected")),
)
YAML_LOADERS = {
    "README.md": lambda path: load_requirements(path.parent).requirements,
    "requirements.md": lambda path: load_requirements(path.parent).links,
    "formats.md": lambda path: load_requirements(_beside_what_it_names(path)).links,
    "scenarios.md": lambda path: load_scenario(path).epochs,
    "campaigns.md": lambda path: load_sweep(path, "T.6.1").ranges,
    "falsify.md": lambda path: load_envelope(path, "T.6.2").features,
    "hardware.md": lambda path: load_bench(_beside_its_recordings(path)).plans,
    "recordings.md": lambda path: load_manifest(path).entries,
}


def blocks(page, language):
    return [text for found, text in FENCE.findall(TEXTS[page]) if found == language]


def examples(language):
    return [
        pytest.param(page, text, id=f"{page}-{number}")
        for page in PAGES
        for number, text in enumerate(blocks(page, language), 1)
    ]


def command_lines(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    commands = (shlex.split(part, comments=True) for line in lines for part in line.split("&&"))
    return [words for words in commands if words]


def rule_for(page, words):
    line = " ".join(words)
    for pages, lines, rule in RULES:
        if fnmatchcase(page, pages) and fnmatchcase(line, lines):
            return rule
    pytest.fail(f"{page}: no rule covers `{line}`: add one to RULES")


def write(name, text):
    (path := Path(name)).parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def _beside_what_it_names(path):
    write(path.with_name("project.yaml"), *blocks("requirements.md", "yaml"))
    write(
        path.with_name("more.yaml"),
        "parameters: {availability: 99 %}\n"
        "requirements: [{id: R3.4, title: x, criteria: {observations: {min: 1}, e: {max: 1 cm}}}]",
    )
    return path.parent


def _beside_its_recordings(path):
    for folder in re.findall(r"recording: ([^\s}]+)", path.read_text(encoding="utf-8")):
        (path.parent / folder).mkdir(parents=True)
    return path


def write_example_project():
    """Each of these blocks begins with a comment that names its file."""
    tests, hooks = blocks("requirements.md", "python")
    for text in (*blocks("requirements.md", "ini"), *blocks("requirements.md", "yaml"), tests):
        write(text.split()[1], text)
    write("conftest.py", hooks)
    write("scenarios/T.3.1.yaml", "seed: 1")


def write_inputs(page, request):
    """What the page takes its reader to have."""
    if page == "requirements.md":
        write_example_project()
    elif page in ("gating.md", "review-package.md"):
        shutil.copytree(request.getfixturevalue("verified_project"), ".", dirs_exist_ok=True)
    elif page == "own-project.md":
        workbook = openpyxl.Workbook()
        workbook.active.append(["ID", "Text"])
        workbook.active.append(["NEW-1", "It shall be light."])
        Path("heater").mkdir()
        workbook.save("heater/list.xlsx")
    elif page == "scenarios.md":
        write("mine.yaml", blocks(page, "yaml")[0])
    elif page == "hardware.md":
        write("bench.yaml", blocks(page, "yaml")[0])
    elif page == "recordings.md":
        Path("data").symlink_to(request.getfixturevalue("data_folder"))
    elif page == "your-software.md":
        if not shutil.which("cc"):
            pytest.skip("no C compiler")
        shutil.copytree(ROOT / "examples", "examples")


def run(program, *words):
    if program == "navrvm":
        return main(words)
    command = [sys.executable, "-m", "pytest"] if program == "pytest" else [program]
    return subprocess.run([*command, *words], check=False).returncode


def collect(program, *words):
    if program == "navrvm":
        with mock.patch("subprocess.Popen") as started:
            main(words)
        words = started.call_args.args[0][3:]  # those after `python -m pytest`
    else:
        words = (*words, str(ROOT / "campaigns"))
    return pytest.main([*words, "--collect-only", "-qq", "-p", "no:cacheprovider"])


def parse(program, *words):
    if program == "make":
        return run("make", "--dry-run", "--directory", ROOT, *words)
    parse_command(words[0], words[1:])  # exits if it cannot
    return 0


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def verified_project(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("project"))
        write_example_project()
        assert run("pytest", "--rvm", "reports/latest") == 0
    return folder


@pytest.mark.parametrize("page", PAGES)
def test_every_example_has_a_rule(page):
    """Also on a machine that skips running them."""
    for language, text in FENCE.findall(TEXTS[page]):
        covered = {
            "sh": True,
            "python": True,
            "yaml": page in YAML_LOADERS,
            "ini": page == "requirements.md",
            "text": not re.search(r"^(\$ )?(navrvm|pytest|make) ", text, re.MULTILINE),
        }
        assert covered.get(language), f"no rule covers this {language!r} block:\n{text}"
    for words in command_lines(page):
        rule_for(page, words)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")])
def test_commands(page, request, monkeypatch):
    write_inputs(page, request)
    for words in command_lines(page):
        match rule_for(page, words):
            case Run() if words[0] == "cd":
                monkeypatch.chdir(words[1])
            case Run(more):
                assert run(*words, *more.split()) == 0, words
            case Collect():
                assert collect(*words) == 0, words
            case Parse():
                assert parse(*words) == 0, words


@pytest.mark.parametrize(("page", "text"), examples("yaml"))
def test_yaml_examples_load(page, text, tmp_path):
    assert YAML_LOADERS[page](write(tmp_path / "example.yaml", text))


@pytest.mark.parametrize(("page", "text"), examples("python"))
def test_python_examples_run(page, text):
    """Those that only define something are also called: below, and in the example project."""
    exec(compile(text, page, "exec"), {})


def test_the_example_campaign_test_passes_on_its_scenario():
    exec(blocks("campaigns.md", "python")[0], names := {})
    flight = assess(fly(load_scenario("T.4.7", {"shadows": None})), mission_parameters())
    names["test_cycle_slips"](cell := mock.create_autospec(Cell, instance=True), flight)
    cell.judge.assert_called_once_with(flight.findings)


def test_the_receivers_are_sent_the_commands_shown():
    setup = Setup(interval=10.0, cutoff=0.0)
    assert setup.commands(None) == setup.commands(blocks("hardware.md", "text")[0].splitlines())


def options_of(command):
    return set(re.findall(r"--[a-z][a-z-]*", command_parser(command).format_help())) - {"--help"}


@pytest.mark.parametrize("page", PAGES)
def test_commands_within_sentences_have_the_options_named(page):
    for command, rest in re.findall(r"`navrvm ([a-z][\w-]*)([^`]*)`", PROSE[page]):
        assert set(re.findall(r"(?<= )--[a-z-]+", rest)) <= options_of(command), (command, rest)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_described(command):
    pages = "".join(text for text in TEXTS.values() if f"navrvm {command}" in text)
    assert options_of(command) <= set(re.findall(r"--[a-z][a-z-]*", pages))


def test_the_table_of_settings_is_current_and_whole():
    page = TEXTS["embedding.md"]
    assert settings_table.with_current_table(page) == page
    assert all(f"`{field.name}`" in page for field in dataclasses.fields(nav.Settings))


def test_the_table_of_scenario_keys_is_current_and_whole():
    assert with_current_table(TEXTS["scenarios.md"]) == TEXTS["scenarios.md"]
    parts = [value for value in vars(scenario).values() if dataclasses.is_dataclass(value)]
    keys = {key for part in parts for key in keys_of(part)}
    assert keys <= set(re.findall(r"[`.](\w+)(?=[`.])", TEXTS["scenarios.md"]))


def test_the_public_names_are_those_listed():
    section = TEXTS["architecture.md"].split("## What is public")[1].split("\n## ")[0]
    listed = {}
    for module, names in re.findall(r"^\| `([\w.]+)` \| (.*) \|$", section, re.MULTILINE):
        listed.setdefault(module, set()).update(re.findall(r"`(\w+)`", names))
    paths = [ROOT / "nav/__init__.py", *ROOT.glob("verification/**/*.py")]
    modules = [
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        for path in (*paths, *ROOT.glob("campaigns/**/*.py"))
        if "\n__all__ = " in path.read_text(encoding="utf-8")
    ]
    assert listed == {module: set(importlib.import_module(module).__all__) for module in modules}


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", PROSE[page], re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", PROSE[page]):
        name, _, anchor = link.partition("#")
        target = PAGES[page].parent / (name or page)
        if not target.exists() or (anchor and anchor not in anchors_of(target.name)):
            broken.append(link)
    assert broken == []


def test_the_readme_links_to_every_page():
    assert {page for page in PAGES if f"(docs/{page})" not in TEXTS["README.md"]} == {"README.md"}
