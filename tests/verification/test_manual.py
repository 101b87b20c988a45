"""The manual's example project, and the commands that it is shown with."""

import re
import shlex


def blocks(pytestconfig, page, language):
    text = (pytestconfig.rootpath / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def test_the_example_project_passes_and_gates(project, pytestconfig):
    settings, requirements, (tests, hooks) = (
        blocks(pytestconfig, "requirements.md", language) for language in ("ini", "yaml", "python")
    )
    for text in (*settings, *requirements, tests):
        project.write(text.split()[1], text)
    project.write("conftest.py", hooks)
    project.write("scenarios/T.3.1.yaml", "seed: 1")
    scripts = blocks(pytestconfig, "requirements.md", "sh") + blocks(
        pytestconfig, "gating.md", "sh"
    )
    for program, *words in map(shlex.split, "".join(scripts).splitlines()):
        if program == "pytest":
            assert project.run(*words, out=None).process.ret == 0
        else:
            assert project.navrvm(*words)[0] == 0, words
    assert project.report("reports/merged").verdicts == ["pass"]


def test_the_examples_of_formats_are_valid(project, pytestconfig):
    (example,) = blocks(pytestconfig, "requirements.md", "yaml")
    project.write("example/base.yaml", example)
    project.write(
        "example/more.yaml",
        """
        parameters: {availability: 99 %}
        requirements: [{id: R3.4, title: x, criteria: {observations: {min: 1}, error: {max: 1 cm}}}]
        """,
    )
    for number, text in enumerate(blocks(pytestconfig, "formats.md", "yaml")):
        project.write(f"example/{number}.yaml", text)
    assert project.navrvm("check", "example")[0] == 0
    names = {}
    exec(*blocks(pytestconfig, "formats.md", "python"), names)
    assert (names["seconds"], names["seed"]) == (7200, 0)
