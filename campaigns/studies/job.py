"""One case as a piece of work: what it depends on, and flying it in whichever process."""

import datetime
import threading
import traceback
from collections.abc import Mapping
from dataclasses import dataclass, field

from campaigns.judging.assessment import Findings
from campaigns.judging.criteria import parameters_read
from campaigns.judging.flight import assess
from campaigns.judging.tally import Figure
from campaigns.software import SoftwareError
from campaigns.software.interface import Software
from campaigns.studies.key import code_digest, key_of
from campaigns.testbed import Scenario, fly

# brahe's space weather is global to a process, and a Dask worker may have several threads.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Outcome:
    """A case's figures, or why it has none."""

    findings: Findings = field(default_factory=lambda: Findings({}, {}))
    crash: str = ""
    made: datetime.datetime | None = None  # if it was kept from an earlier run


@dataclass(frozen=True)
class Job:
    scenario: Scenario
    software: Software
    parameters: Mapping[str, float]
    code: str = field(default_factory=code_digest)

    @property
    def key(self) -> str:
        """Changes with anything that could change the figures, and not with a limit."""
        software = self.software.name, self.software.sha256
        return key_of(self.code, software, self.scenario, parameters_read(self.parameters))


def run_job(job: Job) -> Outcome:
    """Never raises: a case that cannot finish is a failure of the study, not a gap in it."""
    if job.code != code_digest():
        return Outcome(crash="the worker has other versions of navrvm or its libraries")
    try:
        with _ONE_AT_A_TIME:
            flight = assess(fly(job.scenario, job.software.factory), job.parameters)
    except SoftwareError as error:
        return Outcome(crash=str(error))
    except (Exception, SystemExit) as error:
        return Outcome(crash=f"{error!r}\n{traceback.format_exc()}")
    guidance = {"observations_aligned": (Figure(flight.events.successes, ""),)}
    return Outcome(Findings({**flight.findings.figures, **guidance}, flight.findings.unmeasured))
