"""One case as a piece of work: what it depends on, and flying it in whichever process."""

import dataclasses
import functools
import hashlib
import threading
import traceback
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path

import campaigns
import nav
from campaigns.judging.assessment import Findings
from campaigns.judging.criteria import PARAMETERS_READ
from campaigns.judging.flight import assess
from campaigns.judging.tally import Figure
from campaigns.software import SoftwareError
from campaigns.software.interface import Software
from campaigns.testbed import Scenario, fly

_CAMPAIGN_CODE = ("formats", "record", "software", "testbed", "judging", "studies")
_LIBRARIES = ("numpy", "scipy", "numba", "brahe", "pyerfa", "astropy-iers-data")
# brahe's space weather is global to a process, and a Dask worker may have several threads.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Outcome:
    """A case's figures, or why it has none."""

    findings: Findings = field(default_factory=lambda: Findings({}, {}))
    crash: str = ""


@functools.cache
def code_digest() -> str:
    """Of the code that a case's figures depend on, the same wherever it is installed."""
    digest = hashlib.sha256(repr([metadata.version(name) for name in _LIBRARIES]).encode())
    home = Path(campaigns.__file__).parent
    for folder in (Path(nav.__file__).parent, *(home / name for name in _CAMPAIGN_CODE)):
        for path in sorted(folder.rglob("*")):
            if path.suffix in (".py", ".csv"):
                digest.update(path.relative_to(folder.parent).as_posix().encode())
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


@dataclass(frozen=True)
class Job:
    scenario: Scenario
    software: Software
    parameters: Mapping[str, float]
    code: str = field(default_factory=code_digest)

    @property
    def key(self) -> str:
        """Changes with anything that could change the figures, and not with a limit."""
        broadcast = self.scenario.receiver.broadcast_file
        inputs = (
            dataclasses.replace(self.scenario, files=()),
            self.software.name,
            self.software.sha256,
            [self.parameters[name] for name in PARAMETERS_READ],
            self.code,
        )
        content = repr(inputs).encode() + (broadcast.read_bytes() if broadcast else b"")
        return hashlib.sha256(content).hexdigest()


def run_job(job: Job) -> Outcome:
    """Never raises: a case that cannot finish is a failure of the sweep, not a gap in it."""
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
