"""From instances' records to named figures. Nothing here needs pytest."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from campaigns.judging.criteria import MEASURERS, parameters_read
from campaigns.judging.history import History
from campaigns.judging.tally import Figure, Tally
from campaigns.record.epochs import NO_TELEMETRY, Epochs
from campaigns.record.instance import FLIGHT, Instance

NO_FIGURE = "the run gave no such figure"  # where no measurer gave a reason


@dataclass(frozen=True)
class Findings:
    """Each figure once for each instance that has it, and the reason for each that none has."""

    figures: Mapping[str, tuple[Figure, ...]]
    unmeasured: Mapping[str, str]

    def largest(self, name: str) -> float:
        """The greatest of the instances' values, or NaN if there is none."""
        return float(np.max([figure.value for figure in self.figures.get(name, ())] or np.nan))

    def with_gap(self, gap: str) -> "Findings":
        """The same figures, able to fail but not to pass."""
        figures = {
            name: tuple(replace(figure, gap=gap) for figure in found)
            for name, found in self.figures.items()
        }
        return Findings(figures, self.unmeasured)


@dataclass(frozen=True)
class Judged:
    """A run, reduced to its figures. `findings` are the flying pair's, and the rest is by pair."""

    findings: Findings
    shadow_findings: Mapping[str, Findings]
    histories: Mapping[str, History]  # of each pair's first instance, the flying pair first


def judge(record: Iterable[Instance], parameters: Mapping[str, float]) -> Judged:
    """Measure every criterion that a run has the evidence for, whichever source gave it."""
    pairs = {FLIGHT: Assessment(parameters)}
    for instance in record:
        pairs.setdefault(instance.pair, Assessment(parameters)).add(instance)
    findings = {name: each.findings() for name, each in pairs.items()}
    histories = {name: next(iter(each.histories.values())) for name, each in pairs.items()}
    return Judged(findings.pop(FLIGHT), findings, histories)


class Assessment:
    """Takes the chunks of a run in order, for any number of instances.

    `parameters` are the mission's, in SI units.
    """

    def __init__(self, parameters: Mapping[str, float]) -> None:
        self.histories: dict[str, History] = {}
        self._parameters = parameters_read(parameters)
        self._tallies: dict[str, Tally] = {}

    def add(self, instance: Instance) -> None:
        if not len(instance.reference.time_ns):
            return
        label = instance.label or f"spacecraft {instance.reference.spacecraft}"
        if label not in self._tallies:
            self._tallies[label] = Tally()
            self.histories[label] = History(instance.reference)
        # Whatever is not finite in the software's outputs ends up in a figure, and fails there.
        with np.errstate(all="ignore"):
            epochs = Epochs(instance)
            for measure in MEASURERS:
                measure(epochs, self._tallies[label], self._parameters)
            self.histories[label].add(epochs)

    def findings(self) -> Findings:
        figures: dict[str, tuple[Figure, ...]] = {}
        unmeasured: dict[str, str] = {}
        for label, tally in self._tallies.items():
            unmeasured |= tally.reasons
            for name, figure in tally.figures.items():
                note = f"{label}: {figure.note}" if figure.note else label
                gap = self._gap(name)
                figures[name] = (*figures.get(name, ()), replace(figure, note=note, gap=gap))
        reasons = {name: why for name, why in unmeasured.items() if name not in figures}
        return Findings(figures, reasons)

    def _gap(self, name: str) -> str:
        """One instance's figure must not cover for what another kept to itself."""
        for label, tally in self._tallies.items():
            if name in tally.gaps:
                return f"{label}: {tally.gaps[name]}"
            if name not in tally.figures and NO_TELEMETRY in tally.reasons.get(name, ""):
                return f"{label}: {tally.reasons[name]}"
        return ""
