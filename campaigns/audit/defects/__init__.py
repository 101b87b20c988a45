"""The catalogue, by the groups of the requirements."""

from campaigns.audit.defect import Defect
from campaigns.audit.defects import computation, functions, interfaces, performance

DEFECTS: tuple[Defect, ...] = (
    *interfaces.DEFECTS,
    *functions.DEFECTS,
    *computation.DEFECTS,
    *performance.DEFECTS,
)
