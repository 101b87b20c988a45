"""A simulated run, reduced to its figures as the chunks go by."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import nav
from campaigns.judging.assessment import Assessment, Findings
from campaigns.judging.events import Events
from campaigns.judging.history import History
from campaigns.record.instance import Instance
from campaigns.testbed import Run, Scenario
from campaigns.testbed.instances import FLOAT_SHADOW, flying_instances, reference_of
from campaigns.testbed.record import FLIGHT

_SETTING_PARAMETERS = {"cn0_floor": "cn0_floor", "ephemeris_max_age": "ephemeris_age"}


@dataclass(frozen=True)
class Flight:
    """`findings` are those of the flying pair. The rest is by instance name, "flight" first."""

    scenario: Scenario
    events: Events
    findings: Findings
    shadow_findings: Mapping[str, Findings]
    histories: Mapping[str, History]  # of each name's first spacecraft


def assess(
    chunks: Iterable[Run],
    parameters: Mapping[str, float],
    instances: Callable[[Run], Iterable[Instance]] = flying_instances,
) -> Flight:
    """Measure every criterion that the run has the evidence for."""
    events = Events()
    assessments = {FLIGHT: Assessment(parameters)}
    for run in chunks:
        events.add(run)
        for instance in instances(run):
            assessments[FLIGHT].add(instance)
        for name in run.outputs:
            if name not in (FLIGHT, FLOAT_SHADOW):
                assessment = assessments.setdefault(name, Assessment(parameters))
                for spacecraft, outputs in run.outputs[name].items():
                    assessment.add(Instance(outputs, reference_of(run, spacecraft)))
    findings = {name: assessment.findings() for name, assessment in assessments.items()}
    return Flight(
        scenario=run.scenario,
        events=events,
        findings=findings.pop(FLIGHT),
        shadow_findings=findings,
        histories={name: next(iter(each.histories.values())) for name, each in assessments.items()},
    )


def mission_overrides(parameters: Mapping[str, float]) -> dict[str, str | float]:
    """Scenario overrides that set navigation's screens to the mission's thresholds."""
    defaults = nav.Settings()
    return {
        f"navigation.settings.{setting}": parameters[parameter]
        for setting, parameter in _SETTING_PARAMETERS.items()
        if parameters[parameter] != getattr(defaults, setting)
    }
