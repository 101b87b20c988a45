import decimal
import fractions
import json

import numpy as np
import pytest

from verification import InputError, load_requirements, read_yaml
from verification.requirements import criteria, loader, records, suites, waivers
from verification.runs.model import Reading, Result
from verification.runs.verdicts import judge_cell, judged_run

BROKEN = """\
parameters:
  comma: 1,5 m
  e_abs: 5 m
  orbit: 5 kg
requirements:
  - id: R1.1
    title: Again
  - id: A
    text: Within {e_abz}.
    parents: [B]
    critera: {}
  - id: B
    title: Loop
    parents: [A, R9.9]
    criteria:
      empty: {description: no limit}
      mixed: {max: 1 m, min: 1 s}
      crossed: {max: 1 m, min: 2 m}
      split: {max: 1,5 m}
  - {id: has space, title: x}
scenarios:
  - id: S
    source: imagined
    parameters: {e_abs: 3 s}
    not_applicable: {positon: typo}
    verifies:
      - R1.3
      - {requirement: R1.2, not_applicable: {velocity: all gone}}
      - R1.1
      - R1.1
waivers:
  - {requirement: R1.2, scenario: T.2, criterion: x, up_to: 1, reason: r, expires: 2030-01-01}
  - {requirement: R1.1, scenario: T.1, criterion: position, up_to: 6, reason: r, expires: soon}
  - {requirement: R1.1, scenario: T.2, criterion: position, up_to: 6 m, expires: 2030-01-01}
"""


def test_check_prints_parameters_and_requirements(project):
    status, output = project.navrvm("check")
    assert status == 0
    for text in ("e_abs = 5 m", "shall be within 5 m.", "velocity ≤ 5 mm/s", "3 cells"):
        assert text in output


def test_check_gives_every_problem_with_its_file_and_line(project):
    project.write("reqs/broken.yml", BROKEN)
    status, output = project.navrvm("check", "reqs")
    assert status == 2
    expected = [
        "2: '1,5 m' has a decimal comma",
        "3: duplicate parameter 'e_abs'; first at reqs/all.yaml:2",
        "4: orbit: wrong unit",
        "6: duplicate id 'R1.1'; first at reqs/all.yaml:4",
        "9: unknown parameter 'e_abz'; did you mean 'e_abs'?",
        "10: parent cycle: A → B → A",
        "11: unknown key 'critera'; did you mean 'criteria'?",
        "14: unknown requirement 'R9.9'",
        "16: the criterion 'empty' needs `max`, `min` or both",
        "17: 1 s: wrong unit",
        "18: the criterion 'crossed' has `min` above `max`",
        "19: a decimal comma",
        "20: 'has space' cannot be an id",
        "23: expected one of emulated, simulated, recorded, live",
        "24: 3 s: wrong unit",
        "25: unknown criterion 'positon'; did you mean 'position'?",
        "27: unknown requirement 'R1.3'",
        "28: no criterion of R1.2 is left",
        "30: duplicate id: S lists R1.1 twice",
        "32: the matrix has no cell for R1.2 in T.2",
        "33: 6: missing unit",
        "33: 'soon' is not a date",
        "34: 'reason' is missing",
    ]
    heading, *lines = output.splitlines()
    assert heading.endswith(f"{len(expected)} problems")
    for line, problem in zip(lines, expected, strict=True):
        assert line.startswith(f"reqs/broken.yml:{problem}")


def test_an_unreadable_file_does_not_make_its_names_unknown(project):
    project.edit("parameters:\n  e_abs: 5 m\n", "")
    project.write("reqs/mission.yaml", "parameters: {e_abs: 5 m")
    status, output = project.navrvm("check", "reqs")
    assert (status, output.count("reqs/")) == (2, 1)


@pytest.mark.parametrize("folder", ["nowhere", ".", "pytest.ini"])
def test_a_folder_without_requirements(project, folder):
    assert project.navrvm("check", folder)[0] == 2


def test_parameters_in_text_limits_and_scenarios(project):
    project.edit("e_abs: 5 m", "e_abs: 5 m\n  orbit: {value: 90 min}\n  span: 2 orbits")
    project.edit("be small", "last {span}, {{span}} {0} {a.b}")
    project.edit("title: Bench", "parameters: {e_abs: 10 cm}")
    specification = load_requirements("reqs")
    assert specification.values == {"e_abs": 5, "orbit": 5400, "span": 10800}
    assert specification.values_in("T.2")["e_abs"] == 0.1
    assert specification.requirements["R1.2"].text.endswith("2 orbits, {span} {0} {a.b}.")
    verdicts = [specification.judge("R1.1", s, "position", 1, "m").verdict for s in ("T.1", "T.2")]
    assert verdicts == ["pass", "fail"]


@pytest.mark.parametrize(
    ("limits", "value", "unit", "margin", "relative"),
    [
        ("max: 5 m", 400, "cm", 1, 0.2),
        ("max: 5 m", 5, "m", 0, 0),
        ("max: 0", 2, "", -2, None),
        ("min: 99 %, ideal: 100 %", 0.995, "", 0.5, 0.5),
        ("min: 100 cm, max: 5 m", 1.5, "m", 0.5, 0.5),
        ("max: -10 dB", -12, "dB", 2, 0.2),
    ],
)
def test_margins(project, limits, value, unit, margin, relative):
    project.edit("max: e_abs", limits)
    measurement = load_requirements("reqs").judge("R1.1", "T.1", "position", value, unit)
    assert (measurement.margin, measurement.relative_margin) == (margin, relative)


def test_a_percentage_does_not_meet_a_limit_that_lost_its_sign(project):
    project.edit("max: e_abs", "max: 5")
    with pytest.raises(InputError, match=r"all\.yaml:8: position: missing unit"):
        load_requirements("reqs").judge("R1.1", "T.1", "position", 50, "%")


def test_only_real_scalars_are_values(project):
    def judged(value):
        return specification.judge("R1.1", "T.1", "position", value, "m")

    specification = load_requirements("reqs")
    for value in (2, np.float32(2), np.int8(2), np.array(2.0), decimal.Decimal(2)):
        assert type(judged(value).value) is float
        assert judged(value).value == 2
    assert judged(fractions.Fraction(1, 2)).value == 0.5
    assert judged(10**400).verdict == judged(np.float64("nan")).verdict == "fail"
    not_numbers = (True, np.True_, None, "2", 2j, np.complex128(2), [2], np.array([2.0]))
    for value in (*not_numbers, np.ma.masked, np.timedelta64(2, "s")):
        with pytest.raises(InputError, match="expected one real number"):
            judged(value)


def test_parents_take_the_worst_of_their_children(project):
    def verdicts(velocity):
        specification = load_requirements("reqs")
        readings = {
            "R1.1": Reading("position", 1, "m"),
            "R1.2": Reading("velocity", velocity, "mm/s"),
        }
        cells = [
            judge_cell(specification, link, [Result("t", "passed", readings=(readings[name],))])
            for (name, _), link in specification.links.items()
        ]
        return {r.id: (r.verdict, r.levels) for r in judged_run(specification, cells).requirements}

    project.edit("title: Position", "parents: SYS-12")
    project.edit("title: Velocity", "parents: [SYS-12]")
    top = "requirements:\n- {id: SYS-12, title: a, parents: [1.10]}\n- {id: 1.10, title: b}\n"
    project.write("reqs/top.yaml", top)
    assert verdicts(1)["1.10"] == ("pass", {"software": "pass", "hardware": "pass"})
    assert verdicts(9)["1.10"] == ("fail", {"software": "fail", "hardware": "pass"})
    project.write("reqs/top.yaml", top + "- {id: SYS-13, title: untested, parents: [SYS-12]}")
    assert verdicts(1)["1.10"] == ("open", {"software": "open", "hardware": "open"})
    project.write("reqs/top.yaml", top)
    project.edit("{max: 5 mm/s}", "{max: 5 mm/s}\n      drift: {max: 1 m}")
    project.edit("title: Standby", "not_applicable: {drift: too short}")
    assert verdicts(1)["R1.2"][0] == "open"


def test_the_schema_has_the_loaders_keys_and_is_the_published_one(project, pytestconfig):
    schema = json.loads(project.navrvm("check", "--schema")[1])
    published = pytestconfig.rootpath / "docs/requirements.schema.json"
    assert schema == json.loads(published.read_text(encoding="utf-8"))
    requirement, scenario, waiver = (
        schema["properties"][key]["items"]["properties"]
        for key in ("requirements", "scenarios", "waivers")
    )
    link = scenario["verifies"]["anyOf"][0]["items"]["anyOf"][1]
    for properties, keys in [
        (schema["properties"], loader.FILE_KEYS),
        (requirement, loader.REQUIREMENT_KEYS),
        (requirement["criteria"]["additionalProperties"]["properties"], criteria.CRITERION_KEYS),
        (scenario, loader.SCENARIO_KEYS),
        (link["properties"], loader.LINK_KEYS),
        (waiver, waivers.WAIVER_KEYS),
        (schema["properties"]["suites"]["items"]["properties"], suites.SUITE_KEYS),
        (schema["properties"]["records"]["items"]["properties"], records.RECORD_KEYS),
    ]:
        assert set(properties) == set(keys)


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("be small.", "track star #3 well.", "all.yaml:11: '#3 well.' is a comment"),
        ("be small.", "use the # of stars.", "'# of stars.' is a comment"),
        ("be small.", "track\n      #3 well.", "is a comment"),
        ("be small.", "be small  # for now", ""),
        ("5 mm/s}", "5 mm/s} # é #3", ""),
        ("title: Velocity", "method: analisys", "did you mean 'analysis'"),
        ("title: Velocity", "method: test, inspektion", "did you mean 'inspection'"),
        ("title: Velocity", "method: N/A", "unknown method"),
        ("title: Velocity", "method: Review of design, Unit test", ""),
    ],
)
def test_warnings_do_not_stop_a_file_from_loading(project, old, new, warning):
    project.edit("title: Position", "title: Position 🛰 é")
    project.edit(old, new)
    status, output = project.navrvm("check")
    assert (status, "warning" in output, warning in output) == (0, bool(warning), True)


def test_a_guessed_encoding_is_told(project, caplog):
    (project.root / "reqs/more.yaml").write_bytes("parameters: {cold: 5 °C}".encode("cp1252"))
    note = "more.yaml: read as Windows-1252; if '°C}' is wrong"
    assert note in project.navrvm("check")[1]
    assert note in project.run().output
    with read_yaml(project.root / "reqs/more.yaml"):
        assert note in caplog.text


def test_subfolders_are_read(project):
    entry = "requirements: [{id: '3.4[2].a', title: T, outside_parents: [R1.1, MRD 7]}]"
    project.write("reqs/power/deep/more.yml", entry)
    project.write("reqs/_old/more.yml", entry)
    project.write("reqs/rigs/rack.yaml", "port: 3")
    specification = load_requirements("reqs")
    requirement = specification.requirements["3.4[2].a"]
    assert (requirement.parents, requirement.outside_parents) == (("R1.1",), ("MRD 7",))
    assert "rack.yaml: is not a requirements file" in specification.warnings[0]
    project.write("reqs/rigs/rack.yaml", "requirments: []")
    assert project.navrvm("check")[0] == 2


def test_a_criterion_can_be_kept_to_some_scenarios(project):
    project.edit("{max: e_abs}", "{max: e_abs}\n      drift: {max: 1 m, only_in: T.2}")
    assert list(load_requirements("reqs").criteria("R1.1", "T.1")) == ["position"]
    project.edit("[R1.1]", "[{requirement: R1.1, only: drift, note: A bench}]")
    assert load_requirements("reqs").links["R1.1", "T.2"].not_applicable == {"position": "A bench"}
    project.edit("only_in: T.2", "only_in: [T.2, T.3]")
    assert "unknown scenario 'T.3'" in project.navrvm("check")[1]
