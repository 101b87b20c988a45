import csv
import hashlib
import io
import json
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
import reqif
import xmlschema
from reqif.parser import ReqIFParser

import verification.review.package
import verification.review.pdf_content
from verification import load_requirements
from verification.review.dossier import compile_dossier
from verification.review.package import write_package
from verification.runs.model import Table
from verification.runs.store import read_run

HOSTILE = '=cmd|calc <script>x</script> #import "@preview/a:1.0.0": * $x$ ]]> &amp; \\ ] // {{b}}'
SHOWN = HOSTILE.replace("{{b}}", "{b}")
FIGURES = """
SVG = b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><circle r="5"/></svg>'

def test_plots(evidence, measure):
    measure("position", 1, "m")
    page = evidence("T.1")
    page.seed(7)
    page.figure("errors", SVG, "The errors.", data="t,x\\n0,1\\n")
    page.figure("broken", b"\\x89PNG but no more", "Not a picture.")
    page.table("Events", ["When", "What"], [["noon", "#eclipse"]])
"""


class Package:
    def __init__(self, project, *words):
        self.status, self.output = project.navrvm("package", "out", "--out", "pkg", *words)
        self.folder = project.root / "pkg"
        assert self.status in (0, 1), self.output

    def text(self, name):
        return (self.folder / name).read_text(encoding="utf-8-sig")

    def rows(self, name="control-table.csv"):
        return list(csv.DictReader(io.StringIO(self.text(name))))

    def sheet(self, title):
        return openpyxl.load_workbook(self.folder / "control-table.xlsx")[title]

    @property
    def junit(self):
        """Each case's failure or skip, with its message; None for a pass."""
        return {
            case.get("name"): next(
                ((each.tag, each.get("message")) for each in case if each.tag != "system-out"), None
            )
            for case in ElementTree.parse(self.folder / "junit.xml").iter("testcase")
        }

    @property
    def pdf(self):
        return pdf_text(self.folder)


def pdf_text(folder):
    if not shutil.which("pdftotext"):
        pytest.skip("no pdftotext on PATH")
    command = ["pdftotext", "-layout", folder / "review.pdf", "-"]
    return " ".join(
        subprocess.run(command, capture_output=True, check=True).stdout.decode().split()
    )


@pytest.fixture
def ran(project):
    project.suite()
    project.run()
    return project


def test_a_passing_run_in_every_format(project):
    project.suite()
    project.module(FIGURES)
    project.module("def test_stray(): pass", "test_stray.py", one_cell=False)
    project.write("T.1.yaml", "duration: 1 h\n")
    project.write(
        "conftest.py",
        "def pytest_rvm_scenario_files(config, scenario): return [config.rootpath / 'T.1.yaml']",
    )
    project.run()
    package = Package(project)

    assert package.status == 0
    first = package.rows()[0]
    assert list(first.items())[:5] == [
        ("id", "R1.1"),
        ("text", "The position error shall be within 5 m."),
        ("parent", ""),
        ("method", "test"),
        ("scenario", "T.1"),
    ]
    assert "position is 3 m, limit ≤ 5 m (+40 %)" in first["evidence"]
    assert (first["compliance"], first["close-out"], first["reason"]) == ("compliant", "closed", "")
    in_sheet = [[each or "" for each in row] for row in package.sheet("Control table").values]
    assert in_sheet == [list(first), *(list(row.values()) for row in package.rows())]
    assert package.junit == {"R1.1 in T.1": None, "R1.1 in T.2": None, "R1.2 in T.1": None}
    assert ("test_stray.py::test_stray", "no requirement", None) in package.sheet("Traces").values

    figure = package.rows("figures.csv")[0]
    assert (figure["seed"], package.text(figure["data"])) == ("7", "t,x\n0,1\n")
    assert package.text(figure["inputs"]) == "duration: 1 h\n"
    assert load_requirements(package.folder / "inputs/requirements").values == {"e_abs": 5}
    for expected in (
        "Nothing failed. 3 of 3 cells passed.",
        "Name Role Signature Date Prepared by Reviewed by Approved by",
        hashlib.sha256((package.folder / "rvm.json").read_bytes()).hexdigest(),
        "+40 %",
        "Figure 1: T.1. The errors.",
        "is missing, altered or unreadable",
        "noon #eclipse",
        "test_stray.py::test_stray",
        "No baseline was given",
        "No audit was run",
    ):
        assert expected in package.pdf
    assert package.pdf.count("unreadable") == 1


def test_only_a_pass_looks_like_one(project, monkeypatch):
    project.edit("source: recorded", "source: emulated")
    project.edit("max: 5 mm/s", "max: 0.5 mm/s")
    project.edit("    title: Velocity\n", "    title: Velocity\n    parents: [R1]\n")
    project.write("reqs/more.yaml", "requirements: [{id: R1, title: All}, {id: R9, title: Alone}]")
    project.waive()
    project.suite()
    monkeypatch.setenv("POSITION", "6")
    project.run()
    package = Package(project)

    assert package.status == 1
    columns = "id", "scenario", "verdict", "compliance", "close-out"
    assert [tuple(row[name] for name in columns) for row in package.rows()] == [
        ("R1", "", "fail", "non-compliant", "open"),
        ("R1.1", "T.1", "waived", "waived", "under waiver"),
        ("R1.1", "T.2", "open", "not shown", "open"),
        ("R1.2", "T.1", "fail", "non-compliant", "open"),
        ("R9", "", "open", "not shown", "open"),
    ]
    assert package.junit == {
        "R1 as a whole": ("failure", "fail: R1.2: fail"),
        "R1.1 in T.1": ("skipped", "waived: position is 6 m, limit ≤ 5 m: antenna on loan"),
        "R1.1 in T.2": ("skipped", "open: emulated stand-in for hardware"),
        "R1.2 in T.1": ("failure", "fail: velocity is 1 mm/s, limit ≤ 0.5 mm/s"),
        "R9 as a whole": ("skipped", "open: no scenario verifies it"),
    }
    totals = ElementTree.parse(package.folder / "junit.xml").getroot().attrib
    assert totals == {
        "name": "Requirements verification",
        "tests": "5",
        "failures": "2",
        "errors": "0",
    }
    # All of these are in Jenkins' junit-10.xsd.
    elements = ElementTree.parse(package.folder / "junit.xml").findall(".//*")
    assert {each.tag: set(each.attrib) for each in elements} == {
        "testsuite": {"name", "tests", "failures", "errors", "skipped"},
        "testcase": {"classname", "name"},
        "failure": {"message"},
        "skipped": {"message"},
        "system-out": set(),
    }
    assert "T.2 (emulated): open: emulated stand-in" in package.text("requirements.reqif")
    assert 'THE-VALUE="pass"' not in package.text("requirements.reqif")
    for expected in (
        "1 cell failed. 0 of 3 cells passed, 1 failed, 1 is waived and 1 is open.",
        "position up to 7 m 2999-01-01 in use antenna on loan",
        "emulated stand-in for hardware",
        "Requirements with no evidence R9",
    ):
        assert expected in package.pdf


def test_stale_evidence_and_changes_since_the_baseline(ran):
    ran.navrvm("gate", "out", "--baseline", "reports/baseline.json", "--accept")
    ran.edit("e_abs: 5 m", "e_abs: 9 m")
    package = Package(ran)

    assert [row["verdict"] for row in package.rows()] == ["open", "open", "pass"]
    assert package.junit["R1.1 in T.1"][1].startswith("open: stale: ")
    assert json.loads(package.text("rvm.json"))["cells"][0]["stale"]
    changes = list(package.sheet("Changes").values)
    assert ("blocks", "limit loosened", "R1.1", None, "position: ≤ 5 m → ≤ 9 m") in changes
    assert json.loads(package.text("inputs/baseline.json"))["cells"][0]["verdict"] == "pass"
    for expected in ("Stale evidence, in 2 of 3 cells", "limit loosened", "Gate failed"):
        assert expected in package.pdf


@pytest.mark.parametrize(
    ("old", "new"), [("e_abs: 5 m", "e_abs: 9 m"), ("verifies: [R1.1, R1.2]", "verifies: [R1.2]")]
)
def test_editing_the_requirements_does_not_hide_a_failure(project, monkeypatch, old, new):
    project.suite()
    monkeypatch.setenv("POSITION", "6")
    project.run()
    project.edit(old, new)
    package = Package(project)

    assert package.status == 1
    assert package.junit["R1.1 in T.1"][0] == "failure"
    assert "position is 6 m" in package.text("rvm.html")
    assert "position is 6 m" in package.pdf
    assert package.output.startswith("1 cell failed.")


def test_without_its_project_a_package_says_so(project, monkeypatch):
    project.suite()
    project.waive()
    monkeypatch.setenv("POSITION", "6")
    run = project.run()
    shutil.rmtree(project.root / "reqs")
    (project.root / "pytest.ini").unlink()
    package = Package(project)

    texts = package.output, package.text("rvm.html"), package.junit["staleness"][1], package.pdf
    assert all("not checked for staleness" in text for text in texts)
    project.write("out/rvm.json", json.dumps(run.json).replace("2999-01-01", "2001-01-01"))
    status, output = project.navrvm("package", "out", "--out", "pkg")
    assert (status, "expired on 2001-01-01" in output) == (2, True)


def test_text_stays_text(project):
    project.edit("The velocity error shall be small.", json.dumps(f"{HOSTILE}\nnext\x07line"))
    project.edit("title: Velocity", f"title: {json.dumps(HOSTILE)}\n    parents: [1.10]")
    project.write("reqs/more.yaml", "requirements: [{id: 1.10, title: '@SUM(A1)'}]")
    project.suite()
    project.run()
    package = Package(project)
    text = f"{SHOWN}\nnext\ufffdline"

    assert package.rows()[-1]["text"] == f"'{text}"
    cells = [cell for row in package.sheet("Control table").rows for cell in row if cell.value]
    assert {cell.data_type for cell in cells} == {"s"}
    assert {"1.10", "@SUM(A1)", text} <= {cell.value for cell in cells}
    assert text in "".join(ElementTree.parse(package.folder / "junit.xml").getroot().itertext())

    exported = package.folder / "requirements.reqif"
    schema = Path(reqif.__file__).with_name("reqif_schema") / "reqif.xsd"
    xmlschema.XMLSchema(schema, allow="local").validate(exported)
    assert len(ReqIFParser.parse(str(exported)).core_content.req_if_content.spec_objects) == 3
    for name in ("requirements.reqif", "control-table.csv", "control-table.xlsx"):
        assert project.navrvm("import", package.folder / name, "--out", name)[0] == 0
        back = load_requirements(project.root / name).requirements["R1.2"]
        assert (back.title, back.text, back.parents) == (SHOWN, text, ("1.10",))
    assert SHOWN in package.pdf


def test_the_audit_is_shown_but_not_stored(ran):
    audit = Table("Audit: 1 of 2 caught", ("Defect", "Result"), (("sign flipped", "missed"),))
    folder = ran.root / "pkg"
    write_package(compile_dossier(read_run("out"), None, None, audit), folder)

    assert "sign flipped" in (folder / "rvm.html").read_text(encoding="utf-8")
    assert "sign flipped" not in (folder / "rvm.json").read_text(encoding="utf-8")
    assert ("sign flipped", "missed") in openpyxl.load_workbook(folder / "control-table.xlsx")[
        "Audit"
    ].values
    assert "sign flipped missed" in pdf_text(folder)


def test_the_check_finds_every_difference(ran):
    folder = Package(ran).folder
    manifest = (folder / "SHA256SUMS").read_text(encoding="utf-8")
    assert (
        f"{hashlib.sha256((folder / 'review.pdf').read_bytes()).hexdigest()}  review.pdf\n"
        in manifest
    )
    assert ran.navrvm("package", "--check", "pkg")[0] == 0

    ran.write("pkg/rvm.html", ".", mode="a")
    ran.write("pkg/inputs/.hidden", "")
    (folder / "figures.csv").unlink()
    (folder / "review.pdf").rename(ran.root / "moved.pdf")
    (folder / "review.pdf").symlink_to(ran.root / "moved.pdf")
    (folder / "junit.xml").unlink()
    lines = [line for line in manifest.splitlines() if "junit.xml" not in line]
    ran.write("pkg/SHA256SUMS", "\r\n".join([*lines, f"{'0' * 64}  ../pytest.ini"]))
    status, output = ran.navrvm("package", "--check", "pkg")
    assert status == 1
    assert output.splitlines()[:-1] == [
        "changed: review.pdf",
        "changed: rvm.html",
        "missing: figures.csv",
        "missing: ../pytest.ini",
        "missing: junit.xml",
        "extra: inputs/.hidden",
    ]

    ran.write("pkg/SHA256SUMS", "nonsense\n")
    status, output = ran.navrvm("package", "--check", "pkg")
    assert (status, "SHA256SUMS:1: is not a SHA-256" in output) == (2, True)
    assert ran.navrvm("package", "--check", "out")[0] == 2


def test_nothing_is_lost_by_packaging_again(ran, monkeypatch):
    folder = Package(ran).folder
    assert ran.navrvm("package", "out", "--out", "reqs")[0] == 2
    assert [path.name for path in (ran.root / "reqs").iterdir()] == ["all.yaml"]

    ran.write("pkg/minutes.txt", "signed")
    status, output = ran.navrvm("package", "out", "--out", "pkg")
    assert (status, "extra: minutes.txt" in output) == (2, True)
    (folder / "minutes.txt").unlink()

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(verification.review.package, "render_junit", interrupt)
        assert ran.navrvm("package", "out", "--out", "pkg")[0] == 130
    assert ran.navrvm("package", "--check", "pkg")[0] == 0
    assert not list(ran.root.glob(".review.*"))

    monkeypatch.chdir(folder)
    assert ran.navrvm("package", "../out", "--out", ".")[0] == 0
    assert ran.navrvm("package", "--check", ".")[0] == 0


def test_a_wide_matrix_is_listed(project):
    scenarios = [{"id": f"W{number}", "verifies": ["R1.2"]} for number in range(40)]
    project.write("reqs/wide.yaml", json.dumps({"scenarios": scenarios}))
    project.suite()
    project.run()
    assert "T.1 pass W0 open W1 open" in Package(project).pdf


@pytest.fixture
def programme(project, monkeypatch):
    """A run with a record, a suite's case, a pass/fail test, reused evidence and a waiver."""
    project.write("budget.txt", "1.9 kg")
    project.write("unit.xml", '<testsuite><testcase classname="Codec" name="Refuses"/></testsuite>')
    project.write(
        "reqs/more/kinds.yaml",
        """
        requirements:
          - id: SYS-3
            text: It shall be light.
            method: analysis
            outside_parents: [L1-7]
            attributes: {owner: Structures, Source: Customer, title: Ours, tags: [a, b]}
          - {id: SW-4, text: It shall refuse damage., criteria: assertions}
        suites:
          - id: unit
            command: '{python} -c "import shutil, sys; shutil.copy(*sys.argv[1:])" unit.xml {junit}'
            verifies: {"Codec.*": [SW-4]}
        """,
    )
    project.waive(expires="2999-01-01, approver: Chief engineer, reference: RFW-7")
    project.suite()
    project.module(
        """
        from datetime import UTC, datetime
        def test_kept(measure): measure.reused(datetime(2020, 1, 2, 3, 4, tzinfo=UTC))
        """
    )
    words = "--document", "budget.txt", "--by", "Analyst", "--date", "2020-05-06"
    assert project.navrvm("record", "SYS-3", *words)[0] == 0
    monkeypatch.setenv("POSITION", "6")
    project.run()
    return project


@pytest.mark.parametrize("most_rows", [2000, 0], ids=["tables", "lines"])
def test_each_kind_of_evidence_is_shown_for_what_it_is(programme, monkeypatch, most_rows):
    monkeypatch.setattr(verification.review.pdf_content, "_MOST_TABULATED_ROWS", most_rows)
    package = Package(programme)

    kinds = {row["id"]: row["evidence kind"] for row in package.rows()}
    assert kinds == {
        "R1.1": "test",
        "R1.2": "test",
        "SW-4": "suite case",
        "SYS-3": "record of analysis",
    }
    assert package.junit["SYS-3 by analysis"] is None
    assert "SYS-3" not in str(list(package.sheet("Traces").values))
    record = dict(zip(*package.sheet("Records").values, strict=True))
    assert package.text(record["copy"]) == "1.9 kg"
    assert f'href="{record["copy"]}"' in package.text("rvm.html")
    assert (package.folder / "inputs/requirements/more/kinds.yaml").is_file()
    assert list(package.sheet("Waivers").values)[1][-2:] == ("Chief engineer", "RFW-7")
    for text in (package.text("rvm.html"), package.pdf, package.text("control-table.csv")):
        assert "Record of analysis by Analyst on 2020-05-06: pass" in text
        assert "Reused evidence, made on 2020-01-02 03:04 UTC" in text
    for text in (package.text("rvm.html"), package.pdf):
        assert "Approved by Chief engineer. Reference: RFW-7" in text
        assert all(each in text for each in ("1 suite case passed", "Structures", "L1-7", "−20 %"))


def test_attributes_and_outside_parents_come_back_from_every_export(programme):
    folder, before = Package(programme).folder, load_requirements("reqs").requirements["SYS-3"]
    for name in ("requirements.reqif", "control-table.csv", "control-table.xlsx"):
        assert programme.navrvm("import", folder / name, "--out", name)[0] == 0
        assert load_requirements(name).requirements["SYS-3"] == before


def test_a_lost_document_is_named(programme):
    for path in programme.root.glob("out/evidence/budget*"):
        path.unlink()
    cautions = compile_dossier(read_run("out"), None, None, None).cautions()
    assert "The document of SYS-3 is missing or altered: budget.txt" in cautions
