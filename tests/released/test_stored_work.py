"""What users made and stored with release 0.1.0 opens whole."""

import json

import pytest

import nav
from campaigns.bench.bench_file import Bench, Plan, load_bench
from campaigns.bench.runs import Job, run_on_bench
from campaigns.judging import assess
from campaigns.mission import mission_parameters
from campaigns.recordings.manifest import load_manifest
from campaigns.studies.audit.results import read_audit
from campaigns.studies.sweep.plan import load_sweep

BRIEF_SWEEP = "shortened_cases: 2\nvary: {duration: {from: 35 min, to: 36 min}}\n"


def cells_of(folder):
    cells = json.loads((folder / "rvm.json").read_text())["cells"]
    return {(cell["requirement"], cell["scenario"]): cell for cell in cells}


def test_a_starter_project_with_its_run_baseline_and_package(unpack, navrvm):
    project = unpack("starter")
    then = cells_of(project / "reports/latest")
    navrvm(project, "package", "--check", "reports/review")
    navrvm(project, "report", "reports/latest", "--out", "reports/again")
    navrvm(project, "verify", "-n0", "--out", "reports/new")
    for now in (cells_of(project / "reports/again"), cells_of(project / "reports/new")):
        assert [cell["verdict"] for cell in now.values()] == ["pass"] * 3
        assert [now[key]["measurements"] for key in then] == [
            cell["measurements"] for cell in then.values()
        ]
    for run in ("reports/latest", "reports/new"):
        navrvm(project, "gate", run, "--baseline", "reports/baseline.json")


def test_a_visors_project_runs_unchanged(unpack, navrvm):
    """One scenario for each kind of fixture that its conftest.py builds."""
    project = unpack("visors")
    (project.parent / "sweep.yaml").write_text(BRIEF_SWEEP)
    chosen = "T.1.1 or T.2.2 or T.2.3 or T.6.1 or T.7.3"
    options = "-n0", "-m", chosen, "--sweep", project.parent / "sweep.yaml"
    navrvm(project, "verify", *options, statuses=(0, 1))  # so brief a sweep misses some limits
    cells = cells_of(project / "reports/latest")
    whole = [key for key in cells if key[1] in ("T.1.1", "T.2.2", "T.2.3")]
    assert [cells[key]["verdict"] for key in whole] == ["pass"] * 7
    assert {each["verdict"] for each in cells["R3.1", "T.6.1"]["measurements"]} == {"pass"}
    assert cells["R3.1", "T.7.3"]["reason"].startswith("no data")


def test_sweep_bench_manifest_and_audit_files(unpack):
    folder = unpack("files")
    sweep = load_sweep(folder / "sweep.yaml", "T.6.1")
    assert (sweep.case_count, len(sweep.ranges)) == (24, 9)
    live, emulated = (load_bench(folder / f"bench-{kind}.yaml") for kind in ("live", "emulated"))
    assert live.ports[1].url == "socket://receiver-b.example:3001"
    assert sorted(live.plans) == ["T.2.1", "T.2.2", "T.7.1", "T.7.2", "T.8.1"]
    assert (emulated.speed, emulated.link) == (100, "socket")
    roof, cubesat = load_manifest(folder / "manifest.yaml").entries
    assert (roof.reference.baseline_enu, roof.settling) == ((1.25, 0.01, 0), 300)
    (craft,) = cubesat.reference.spacecraft
    assert (craft.orbit, craft.mass, craft.lever_arm) == ("flight/orbit.csv", 10, (0, 0, 0.1))
    assert read_audit(folder / "audit.json").summary().startswith("2 of 2 seeded defects caught")


def test_a_bench_run_is_replayed_with_the_burn_that_it_flew(unpack):
    plan = Plan(source="recorded", recording=unpack("files") / "bench-run")
    job = Job("T.7.2", mission_parameters(), nav.Navigation, assess)
    run = run_on_bench(Bench(plans={"T.7.2": plan}), job)
    assert (run.source, run.cut_off, run.flight.events.epochs) == ("emulated", False, 150)
    assert run.flight.events.delta_v == pytest.approx(0.0019318987)
    assert run.flight.findings.largest("fixed_position_rms") < 0.01
