"""Guidance on the bench: logged as it decides, and repeated from that log in a replay.

A recording's signals follow the burns that were flown, so a replay cannot steer again.
"""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import nav
from campaigns.bench.run_folder import GUIDANCE_FILE, RunWriter, whole_lines
from campaigns.testbed import Scenario
from campaigns.testbed.guidance.pilot import Pilot
from campaigns.testbed.guidance.prediction import Plan
from campaigns.testbed.guidance.timeline import Timeline
from verification import InputError

_Outputs = Sequence[nav.Estimate | nav.Incapable | None]
_Decision = tuple[list[Plan], int | None]


class LoggedPilot(Pilot):
    def __init__(self, scenario: Scenario, writer: RunWriter) -> None:
        super().__init__(scenario, Timeline(scenario))
        self._writer = writer

    def decide(self, outputs: _Outputs) -> _Decision:
        now_ns = self.next_decision_ns
        plans, observation_ns = super().decide(outputs)
        self._writer.decision(
            {
                "time_ns": int(now_ns),
                "next_ns": int(self.next_decision_ns),
                "observation_ns": observation_ns,
                "burns": [
                    [p.time_ns, p.spacecraft, p.delta_v_eci.tolist(), p.duration] for p in plans
                ],
            }
        )
        return plans, observation_ns


class RecordedPilot(Pilot):
    def __init__(self, scenario: Scenario, folder: Path) -> None:
        super().__init__(scenario, Timeline(scenario))
        self._path = folder / GUIDANCE_FILE
        self._decisions: dict[int, tuple[int, _Decision]] = {}
        for number, line in whole_lines(self._path) if self._path.exists() else ():
            try:
                self._read(line, scenario.interval_ns)
            except (ValueError, TypeError, LookupError):
                raise InputError(f"{self._path}:{number}: not a decision of guidance") from None

    def decide(self, outputs: _Outputs) -> _Decision:
        if self.next_decision_ns not in self._decisions:
            raise InputError(f"{self._path}: lacks a decision that the scenario's guidance makes")
        self.next_decision_ns, decision = self._decisions[self.next_decision_ns]
        return decision

    def _read(self, line: str, interval_ns: int) -> None:
        entry = json.loads(line)
        time_ns, next_ns = int(entry["time_ns"]), int(entry["next_ns"])
        if next_ns <= time_ns or next_ns % interval_ns:
            raise ValueError
        plans = [
            Plan(
                int(burn_ns),
                (0, 1)[spacecraft],
                np.array(delta_v, np.float64).reshape(3),
                *map(float, duration),
            )
            # Older logs have no duration.
            for burn_ns, spacecraft, delta_v, *duration in entry["burns"]
        ]
        self._decisions[time_ns] = next_ns, (plans, entry["observation_ns"])
