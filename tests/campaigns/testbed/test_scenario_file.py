import dataclasses
import math
from pathlib import Path

import pytest

from campaigns.testbed import Scenario, load_scenario
from campaigns.testbed.description import describe
from campaigns.testbed.scenario_file import BUNDLED
from verification import InputError


@pytest.fixture
def write(tmp_path):
    def writer(text, name="mine.yaml", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding)
        return tmp_path / name

    return writer


@pytest.mark.parametrize("name", sorted(path.stem for path in BUNDLED.glob("T.*.yaml")))
def test_bundled_scenarios_load_with_the_papers_truth_and_with_probes(name):
    loaded = load_scenario(name.lower())
    assert (loaded.id, loaded.shortened) == (name, False)
    assert loaded.probes.enabled == (name != "T.6.2")  # the search draws its own faults
    assert loaded.title
    world = dataclasses.replace(loaded.uncertainty, common_antenna_bias=True), loaded.environment
    assert (world == (Scenario().uncertainty, Scenario().environment)) == (name != "T.3.4")
    brief = load_scenario(name, shortened=True)
    assert brief.shortened == (brief.epochs < loaded.epochs)
    assert f"{loaded.epochs:,} epochs" in describe(loaded)["Duration"]


def test_a_loss_that_lets_packets_through_is_not_described_as_total(write):
    loaded = load_scenario(write("duration: 1 h\nlosses: {fade: {of: gnss, persistence: 20 %}}"))
    assert "at a rate of 100 % with 20 % persistence" in describe(loaded)["Loss: fade"]


def test_campaigns_have_the_papers_lengths():
    campaign, mission = load_scenario("T.3.2"), load_scenario("T.3.3")
    assert campaign.duration == pytest.approx(36 * 5677, rel=1e-4)
    assert mission.duration == pytest.approx(10 * campaign.duration + 9 * 7 * 86400, rel=1e-3)
    assert load_scenario("T.3.3", shortened=True).epochs < 10_000


def test_a_file_lies_over_those_it_extends_but_has_its_own_name(write):
    write("extends: T.4.1\nseed: 5\norbit: {altitude: 600 km}", "base.yml")
    path = write(
        "Extends: base.yml\nLOSSES:\n  outage: {Duration: 0.5 orbit}\n  no_rates:",
        encoding="utf-16",
    )
    loaded = load_scenario(path)
    assert (loaded.id, loaded.title, loaded.seed) == ("mine", "", 5)
    assert [file.stem for file in loaded.files] == ["mine", "base", "T.4.1", "visors"]
    assert list(loaded.losses) == ["outage"]
    assert loaded.orbit.period == pytest.approx(5801.2, abs=0.1)
    assert loaded.losses["outage"].start == pytest.approx(2 * loaded.orbit.period)
    assert loaded.losses["outage"].duration == pytest.approx(loaded.orbit.period / 2)


def test_overrides_take_text_or_values_and_come_after_shortening():
    overrides = {
        "seed": 2**40 + 1,
        "duration": "90min",
        "start": "2025/01/07 06:30",
        "uncertainty.mass_centre": 0,
        "uncertainty.attitude": "1 deg",
        "scale.actuation": "200 %",
        "spacecraft_1.mass": "12 kg",
        "spacecraft_0.lever_arm": "[1 cm, 0, 2 cm]",
        "navigation.settings.cn0_floor": 28.5,
        "shadows": None,
    }
    loaded = load_scenario("T.3.3", overrides, shortened=True)
    assert (loaded.seed, loaded.duration, loaded.shadows) == (2**40 + 1, 5400, {})
    assert (loaded.uncertainty.mass_centre, loaded.scale.actuation) == (0, 2)
    assert loaded.uncertainty.attitude == pytest.approx(math.pi / 180)
    assert loaded.start.isoformat() == "2025-01-07T06:30:00"
    assert loaded.spacecraft_0.lever_arm == (0.01, 0, 0.02)
    assert loaded.spacecraft_1 == dataclasses.replace(Scenario().spacecraft_1, mass=12)
    assert loaded.navigation.settings == {"cn0_floor": 28.5}


def test_a_path_counts_from_the_file_that_holds_it(write):
    path = write("duration: 1 h\nreceiver: {broadcast_file: data/brdc.24n}")
    assert load_scenario(path).receiver.broadcast_file == path.parent / "data/brdc.24n"
    overridden = load_scenario(path, {"receiver.broadcast_file": "other/brdc.24n"})
    assert overridden.receiver.broadcast_file == Path("other/brdc.24n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sead: 3", "did you mean 'seed'"),
        ("seed: -1", "seed must be from 0"),
        ("settling: 31 min", "settling must be from 0 to 1800 s"),
        ("settling: 600", "missing unit"),
        ("settling: 5 m", "wrong unit"),
        ("settling: 1,5 min", "decimal comma"),
        ("format: 2\nnew_key: 1", "upgrade navrvm$"),
        ("start: 1 October", "not a time"),
        ("start: 2024-10-01T00:00:00Z", "no time zone"),
        ("start: 2024-10-01 00:00:03", "a multiple of"),
        ("orbit: {altitude: 300 km, eccentricity: 0.03}", "perigee is at 100 km"),
        ("formation: {initial: [1 m, 2 m]}", "needs 6 values, not 2"),
        ("losses: {a: {start: 1 h}}", "'of' is missing"),
        ("losses: {a: {of: gps}}", "expected one of crosslink, gnss"),
        ("losses: {a: {of: gnss, rate: 5}}", "rate must be from 0 to 1"),
        ("losses: {a: {of: gnss, every: 1 h}}", "needs a `duration`"),
        ("losses: {a: {of: gnss, spacecraft: 2}}", "expected one of 0, 1"),
        ("losses: [{of: gnss}]", "expected a mapping"),
        ("slips: {a: {cycles: 5, up_to: 2}}", "`up_to` is less"),
        ("thrust_arcs: {a: {acceleration: [0, 0, 0]}}", "needs an `acceleration`"),
        (
            "thrust_arcs: {a: {acceleration: [0, 0, 0], duration: 1 min, every: 5 min}}",
            "needs an `acceleration`",
        ),
        ("probes: {every: 1 min}", "must leave room"),
        ("shadows: {flight: {}}", "cannot be named"),
        ("navigation: {settings: {gate: -1}}", "gate must be a number from 1"),
        ("navigation: {settings: {spacecraft: 1}}", "unknown key 'spacecraft'"),
        ("telecommands: {a: {start: 1 h}}", "needs `settings`"),
        ("extends: mine.yaml", "leads back to"),
        ("extends: T.3.9", "unknown scenario"),
        ("shortened: {sead: 1}", "did you mean 'seed'"),
        ("shortened: {scale: {actuation: -1}}", "actuation must be"),
    ],
)
def test_bad_input_names_file_line_and_cause(write, text, cause):
    with pytest.raises(InputError, match=rf"^\S*mine\.yaml:2: .*{cause}"):
        load_scenario(write(f"duration: 1 h\n{text}"), shortened=True)


def test_every_problem_is_reported_at_once(write):
    with pytest.raises(InputError, match="3 problems") as raised:
        load_scenario(write("seed: x\nscale: {actuation: 11}"))
    assert "give a `duration`" in str(raised.value)
