"""Writes a simulated flight as a recording, so that other software can check the testbed."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np

import nav
from campaigns.formats.gps_time import SECOND_NS
from campaigns.formats.recording import Broadcast
from campaigns.formats.rinex_header import SIMULATION_MARK
from campaigns.formats.rinex_writer import observation_writer, write_navigation
from campaigns.record.arrays import Floats
from campaigns.record.instance import FLIGHT
from campaigns.recordings.manifest import (
    LONGEST_SETTLING,
    ORBIT_PAIR_SCENARIO,
    SIDES,
    USER_MANIFEST_NAME,
)
from campaigns.recordings.references import orbit_text
from campaigns.testbed import Run, Scenario
from verification import InputError, open_atomically, write_atomically

_EPHEMERIDES = "ephemerides.rnx"
_FIRST_LINE = "# A simulated flight, written by `navrvm simulate --rinex`.\n"
_MARKED_BYTES = 1000  # at a file's start, which hold its mark


def exporting(scenario: Scenario, chunks: Iterable[Run], folder: Path) -> Iterator[Run]:
    """Pass the chunks on, and write RINEX files, the antennas' true orbits and their manifest."""
    _check_overwriting(folder)
    broadcasts: dict[nav.Ephemeris, Broadcast] = {}
    signals, interval = scenario.receiver.signals, scenario.interval_ns / SECOND_NS
    with ExitStack() as stack:
        writers = [
            stack.enter_context(observation_writer(folder / f"{side}.rnx", side, signals, interval))
            for side in SIDES
        ]
        orbits = [stack.enter_context(open_atomically(folder / f"{s}-antenna.csv")) for s in SIDES]
        for run in chunks:
            for item in run.log.received:
                if isinstance(item.packet, nav.Ephemeris):
                    broadcasts.setdefault(item.packet, Broadcast(item.packet, item.time_ns))
                else:
                    writers[item.spacecraft](item.packet)
            for spacecraft, file in enumerate(orbits):
                file.write(orbit_text(run.truth.time_ns, _antenna_states(run, spacecraft)).encode())
            yield run
    write_navigation(folder / _EPHEMERIDES, broadcasts.values())
    write_atomically(folder / USER_MANIFEST_NAME, _manifest(run))


def _check_overwriting(folder: Path) -> None:
    """Only an earlier export may be replaced. An orbit has no mark, and goes by its RINEX file."""
    ours = {
        USER_MANIFEST_NAME: _head(folder / USER_MANIFEST_NAME).startswith(_FIRST_LINE.encode()),
        _EPHEMERIDES: SIMULATION_MARK.encode() in _head(folder / _EPHEMERIDES),
    }
    for side in SIDES:
        marked = SIMULATION_MARK.encode() in _head(folder / f"{side}.rnx")
        ours |= {f"{side}.rnx": marked, f"{side}-antenna.csv": marked}
    for name, replaceable in ours.items():
        if (path := folder / name).exists() and not replaceable:
            raise InputError(f"{path} would be overwritten: choose another folder for --out")


def _head(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(_MARKED_BYTES)


def _antenna_states(run: Run, spacecraft: int) -> Floats:
    """RINEX has no attitude, so whatever reads it can only find the antenna."""
    truth = run.truth
    arm_ecef = truth.body_to_ecef[:, spacecraft] @ run.spacecraft[spacecraft].lever_arm_body
    seconds = (truth.time_ns - truth.time_ns[0]) / SECOND_NS
    rate = np.gradient(arm_ecef, seconds, axis=0) if len(seconds) > 1 else 0 * arm_ecef
    return truth.states_ecef[:, spacecraft] + np.hstack([arm_ecef, rate])


def _manifest(run: Run) -> str:
    scenario = run.scenario
    fields = {
        "scenario": ORBIT_PAIR_SCENARIO,
        "ephemerides": f"[{_EPHEMERIDES}]",
        "signals": f"[{', '.join(signal.name for signal in scenario.receiver.signals)}]",
        "settling": f"{min(scenario.settling, LONGEST_SETTLING):g} s",
        "baseline_accuracy": "0.01 mm",
    }
    told = run.settings[FLIGHT]
    for spacecraft, (side, prefix) in enumerate(zip(SIDES, ("", "remote_"), strict=True)):
        fields |= {
            side: f"{side}.rnx",
            f"{prefix}orbit": f"{side}-antenna.csv",
            f"{prefix}antenna_height": "0 m",
            f"{prefix}mass": f"{told[spacecraft].local_mass:g} kg",
            f"{prefix}area": f"{told[spacecraft].local_area:g} m^2",
        }
    lines = "".join(f"    {key}: {text}\n" for key, text in fields.items())
    return f"{_FIRST_LINE}format: 1\nrecordings:\n  - id: simulated\n{lines}"
