"""The catalogue, in the three groups of the requirements."""

from campaigns.audit.defect import Defect
from campaigns.audit.defects import functions, interfaces, performance

DEFECTS: tuple[Defect, ...] = (*interfaces.DEFECTS, *functions.DEFECTS, *performance.DEFECTS)
