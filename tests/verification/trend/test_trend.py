"""`navrvm trend`, over runs and over a baseline's history."""

import csv
import json
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

# R1.1 in T.1 loses two points a run, too few for the gate. R1.2 is the thinnest, and steady.
POSITIONS = (1.0, 1.1, 1.2, 1.3)


@pytest.fixture
def runs(project):
    """Four runs, a day apart, as the text of rvm.json."""
    project.edit("max: 5 mm/s", "max: 1.1 mm/s")
    project.edit("parameters:", "title: <b>&\nparameters:")
    project.suite()
    document, texts = project.run().json, []
    for day, value in enumerate(POSITIONS, start=1):
        document["sessions"][0]["started"] = f"2030-01-0{day}T00:00:00Z"
        figures = {"value": value, "margin": 5 - value, "relative_margin": (5 - value) / 5}
        document["cells"][0]["measurements"][0] |= figures
        texts.append(json.dumps(document))
    return texts


def plotted(project):
    with (project.root / "trend/trend.csv").open(encoding="utf-8-sig") as file:
        rows = [
            r for r in csv.DictReader(file) if (r["requirement"], r["scenario"]) == ("R1.1", "T.1")
        ]
    return [(row["run"], float(row["value"])) for row in rows]


def test_the_thinnest_and_the_fastest_shrinking_come_first(project, runs):
    for name, text in zip("dcba", runs, strict=True):
        project.write(f"{name}/rvm.json", text)
    status, output = project.navrvm("trend", *"abcd", "--out", "trend")

    assert status == 0
    assert [" ".join(line.split()) for line in output.splitlines()[:4]] == [
        "3 margins over 4 runs; 1 shrinking",
        "R1.2 in T.1: velocity +9.1 % → +9.1 %",
        "R1.1 in T.1: position +80 % → +74 % −2 points a run, gone in 37 runs",
        "R1.1 in T.2: position +60 % → +60 %",
    ]
    assert plotted(project) == list(zip("dcba", POSITIONS, strict=True))
    lines = ElementTree.parse(project.root / "trend/trend.svg").findall(".//{*}polyline")
    heights = [float(point.split(",")[1]) for point in lines[1].get("points").split()]
    assert heights == sorted(set(heights))
    assert "&lt;b&gt;&amp;" in (project.root / "trend/trend.html").read_text(encoding="utf-8")


def test_its_output_makes_nothing_stale(project):
    project.suite()
    project.run()
    assert project.navrvm("trend", "out", "--out", "trend")[0] == 0
    assert project.report("out").verdicts == ["pass"] * 3


def test_a_loosened_limit_does_not_pass_for_a_gain(project, runs):
    project.write("first.json", runs[0].replace("2030", "2001"))
    project.edit("e_abs: 5 m", "e_abs: 50 m")
    project.run()
    assert "limit changed" in project.navrvm("trend", "first.json", "out", "--out", "trend")[1]


@pytest.mark.skipif(not shutil.which("git"), reason="no git on PATH")
def test_the_baselines_history(project, runs):
    def git(*words):
        identity = "-c", "user.name=CI", "-c", "user.email=ci@example.org", "-c", "commit.gpgsign=0"
        subprocess.run(["git", *identity, *words], check=True, capture_output=True)

    def commit(name, text):
        project.write(name, text)
        git("add", "reports")
        git("commit", "-m", "Accept")

    status, output = project.navrvm("trend", "--out", "trend")
    assert (status, "has no history in git" in output) == (2, True)
    git("init")
    commit("reports/old name.json", runs[0])
    git("mv", "reports/old name.json", "reports/baseline.json")
    git("commit", "-m", "Rename")
    for text in (runs[1], "<<<<<<< a conflict", runs[2]):
        commit("reports/baseline.json", text)
    project.write("reports/baseline.json", runs[3])
    status, output = project.navrvm("trend", "--out", "trend")

    assert (status, output.count("note: left out")) == (0, 1)
    assert [value for _, value in plotted(project)] == [1.0, *POSITIONS]
    assert plotted(project)[-1][0] == "not committed"
