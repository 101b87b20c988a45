import collections
import random

import pytest

from campaigns.studies.falsify.envelope import BUNDLED_ENVELOPE, load_envelope, merged
from campaigns.testbed import load_scenario
from verification import InputError

BUNDLED = load_envelope(BUNDLED_ENVELOPE, "T.6.2")


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "envelope.yaml").write_text(text)
        return load_envelope(tmp_path / "envelope.yaml", "T.6.2")

    return load


def draws(envelope, count):
    generator = random.Random(1)
    return [envelope.draw(lambda _: generator.random()) for _ in range(count)]


def test_every_bundled_feature_is_drawn_and_every_draw_is_a_scenario():
    drawn = draws(BUNDLED, 150)
    assert {name for features in drawn for name in features} == BUNDLED.features.keys()
    for features in drawn:
        scenario = load_scenario("T.6.2", merged(features))
        outages = [loss for loss in scenario.losses.values() if loss.of != "plans"]
        assert all(loss.start + loss.duration <= scenario.duration - 600 for loss in outages)


def test_each_kind_of_value(load):
    envelope = load("""
        features:
          all:
            set:
              orbit: {altitude: {from: 400000 m, to: 600 km}}
              receiver.channels: {from: 6, to: 9, scale: whole}
              uncertainty.ephemeris: {from: 0.01 m, to: 1 m, scale: log}
              slips.a.spacecraft: {one_of: [0, [0, 1]]}
              spacecraft_0.lever_arm: [0 m, {from: 0, to: 1 m}, 5 cm]
              title: "a: b # c"
    """)
    keys = merged(envelope.draw(lambda _: 0.5))
    assert list(keys.values())[:5] == ["500 km", "8", "0.1 m", "[0, 1]", "[0 m, 0.5 m, 5 cm]"]
    assert load_scenario("T.6.2", keys).title == "a: b # c"


def test_needs_unless_and_worlds(load):
    envelope = load("""
        features:
          a: {chance: 50 %, set: {title: a}}
          b: {needs: a, set: {title: b}}
          c: {unless: [a], set: {title: c}}
        worlds: {Calm: {a: 0 %}}
    """)
    counts = collections.Counter(map("".join, draws(envelope, 400)))
    assert counts.keys() == {"ab", "c"}
    assert 170 < counts["c"] < 230
    assert set(map("".join, draws(envelope.within("calm"), 20))) == {"c"}
    with pytest.raises(InputError, match="unknown world 'clam'"):
        envelope.within("clam")


@pytest.mark.parametrize(
    ("feature", "cause"),
    [
        ("{set: {orbit.altitud: 500 km}}", "altitude"),
        ("{set: {orbit.altitude: {from: 1 km, to: 500 km}}}", "altitude must be from"),
        ("{set: {orbit.altitude: {from: 400 s, to: 500 km}}}", "400 s"),
        ("{set: {orbit.altitude: {from: 400 km}}}", "'to' is missing"),
        ("{set: {scale.actuation: {from: 0, to: 2, scale: log}}}", "above zero"),
        ("{set: {scale.actuation: {one_of: []}}}", "at least one value"),
        ("{set: {seed: 3}}", "search's own"),
        ("{chance: 30, set: {title: a}}", "from 0 to 100 %"),
        ("{needs: later, set: {title: a}}", "earlier feature"),
    ],
)
def test_a_mistake_is_told_with_its_line(load, feature, cause):
    with pytest.raises(InputError, match=rf"envelope.yaml:2: .*{cause}"):
        load(f"features:\n  first: {feature}\n")


def test_a_newer_format_is_refused(load):
    with pytest.raises(InputError, match="upgrade navrvm"):
        load("format: 2\nnovelty: 1\n")
