"""The catalogue, by the groups of the requirements."""

from campaigns.studies.audit.defect import Defect
from campaigns.studies.audit.defects import (
    computation,
    covariance,
    functions,
    interfaces,
    performance,
)

DEFECTS: tuple[Defect, ...] = (
    *interfaces.DEFECTS,
    *covariance.DEFECTS,
    *functions.DEFECTS,
    *computation.DEFECTS,
    *performance.DEFECTS,
)
