import shlex

import pytest

from campaigns.studies.sweep.plan import BUNDLED_SWEEP, load_sweep
from campaigns.testbed import load_scenario
from verification import InputError


@pytest.fixture(scope="module")
def cases():
    return load_sweep(BUNDLED_SWEEP, "T.6.1").cases(False, {})


def test_the_bundled_sweep_reaches_the_margins_at_full_length(cases):
    scales = [case.scenario.scale for case in cases]
    assert len({case.scenario.seed for case in cases}) == len(cases) >= 24
    assert {0, 2} < {scale.actuation for scale in scales}
    assert max(scale.measurement_noise for scale in scales) == 4
    assert cases[0].scenario.duration == pytest.approx(36 * cases[0].scenario.orbit.period)


def test_a_cases_command_loads_the_very_same_scenario(cases):
    words = shlex.split(cases[7].command)
    assert words[:4] == ["navrvm", "simulate", "T.6.1", "--seed"]
    overrides = dict(word.split("=") for word in words if "=" in word)
    assert load_scenario("T.6.1", overrides | {"seed": words[4]}) == cases[7].scenario


def sweep_of(tmp_path, text):
    (tmp_path / "sweep.yaml").write_text(text)
    return load_sweep(tmp_path / "sweep.yaml", "T.6.1")


def test_values_are_seeded_and_keep_their_order_when_a_key_is_added(tmp_path):
    text = "cases: 5\nvary:\n  uncertainty.mass_centre: {from: 0.1 cm, to: 5mm}\n"

    def column(text):
        cases = sweep_of(tmp_path, text).cases(False, {})
        return [1e3 * case.scenario.uncertainty.mass_centre for case in cases]

    assert sorted(column(text)) == pytest.approx([1, 2, 3, 4, 5])
    assert column(text + "  scale.actuation: {from: 0, to: 2}") == column(text)
    assert column("seed: 2\n" + text) != column(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("vary:\n  scale.actuaton: {from: 0, to: 2}", r"sweep.yaml:2: .*actuation"),
        ("vary:\n  scale.actuation: {from: 0, to: 200}", r"sweep.yaml:2: .*200"),
        ("vary:\n  uncertainty.mass: {from: 0 m, to: 1 kg}", r"sweep.yaml:2: '0 m'"),
        ("vary:\n  uncertainty.mass: {to: 1 kg}", r"sweep.yaml:2: 'from' is missing"),
        ("vary:\n  seed: {from: 1, to: 9}", r"sweep.yaml:2: .*seed"),
        ("cases: 1\nvary: {}", r"sweep.yaml:1: 1 is not from 2"),
        ("format: 2", "upgrade navrvm"),
    ],
)
def test_a_bad_file_names_its_line_and_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        sweep_of(tmp_path, text)
