import socket

import numpy as np
import pytest

from campaigns.bench import Samples
from campaigns.bench.bench_file import FLOWN, load_bench
from verification import InputError

LIVE = "source: live\nreceivers: [a, b]\n"
SIMULATOR = LIVE + "simulator:\n  address: localhost:1\n"


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "bench.yaml").write_text(text)
        return load_bench(tmp_path / "bench.yaml")

    return load


def test_source_is_for_the_listed_scenarios_or_else_for_all_that_fly(load, tmp_path):
    assert {name: p.source for name, p in load(SIMULATOR).plans.items()} == dict.fromkeys(
        FLOWN, "live"
    )
    bench = load(SIMULATOR + "scenarios:\n  t.7.1:\n  T.2.1: {recording: .}\n")
    assert [bench.plan(name).source for name in FLOWN] == [
        "recorded",
        "emulated",
        "live",
        "emulated",
    ]
    assert bench.logs == tmp_path / "logs"


def test_scenarios_as_a_list(load):
    assert list(load(SIMULATOR + "scenarios: [T.2.2, T.7.2]").plans) == ["T.2.2", "T.7.2"]


def test_a_simulators_own_words(load):
    with socket.create_server(("127.0.0.1", 0)) as server:
        adapter = load(
            f"{LIVE}simulator:\n  address: 127.0.0.1:{server.getsockname()[1]}\n"
            "  vehicles: [v1, v2]\n  setup: ['T0,{gps_time:%Y-%m-%d %H:%M}', ARM]\n"
            "  sample: '{elapsed:.1f},{vehicle},{x:.0f},{qw:.0f}'\n"
            "  start: RUN\n  started: ''\n  stop: []\n"
        ).simulator.build()
        adapter.open("T.7.1", 86400 * 10**9)
        states, level = np.arange(12.0).reshape(1, 2, 6), np.tile(np.eye(3), (1, 2, 1, 1))
        adapter.send(Samples(np.array([86400_100_000_000]), states, states[..., :3], level))
        adapter.start()
        adapter.close()
        with server.accept()[0] as connection, connection.makefile() as heard:
            assert heard.read() == "T0,1980-01-07 00:00\nARM\n0.1,v1,0,1\n0.1,v2,6,1\nRUN\n"


def test_an_adapter_of_ones_own_gets_its_options(load):
    bench = load(LIVE + "simulator: {adapter: 'builtins:dict', options: {slot: 2}}")
    assert bench.simulator.build() == {"slot": "2"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format: 2\nnovelty: 1", ":1: format 2 is not one that this version reads"),
        ("", "the file is empty"),
        ("source: hardware", ":1: expected one of emulated, live, recorded"),
        (LIVE, "needs a `simulator`"),
        ("receivers: [a, b]", ":1: no scenario uses these"),
        (SIMULATOR.replace("[a, b]", "[a]"), ":2: `receivers` needs two entries"),
        (SIMULATOR.replace("[a, b]", "[a, a]"), ":2: both receivers are on a"),
        (SIMULATOR.replace("[a, b]", "[a, {port: b, baud: 0}]"), ":2: 0 is not a baud rate"),
        (SIMULATOR.replace(":1", ""), ":4: the simulator needs an `address`"),
        (SIMULATOR + "  sample: '{latitude}'", ":5: there is no field 'latitude'"),
        (SIMULATOR + "  start: '{x'", ":5: '{x' is not a valid template"),
        (SIMULATOR + "  lead: 1 min", ":5: '1 min' must be from 0 to 4 s"),
        (LIVE + "simulator: {adapter: 'absent:Thing'}", ":3: cannot use 'absent:Thing'"),
        ("emulator: {speed: 0}", ":1: '0' must be from 1 to"),
        ("scenarios: {T.7.3: {}}", ":1: unknown key 'T.7.3'"),
        ("scenarios: {T.8.1: {}}", ":1: T.8.1 needs the real sky"),
        (LIVE + "scenarios: {T.8.1: {}}", ":3: 'baseline_enu' is missing"),
        ("source: recorded", "a recorded T.2.1 needs `recording`"),
        ("scenarios: {T.7.1: {recording: absent}}", "absent is not a folder"),
        ("scenarios: {T.7.1: {recording: ., set: {seed: 2}}}", "without `set`"),
        ("scenarios:\n  T.7.1:\n    set: {duraton: 1 h}", ":3: duraton: unknown key"),
    ],
)
def test_problems_have_their_line(load, text, message):
    with pytest.raises(InputError) as error:
        load(text)
    assert message in str(error.value)
