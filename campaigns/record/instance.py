"""The run record: each instance's outputs, and whatever is known of its run.

The testbed, a recording and the bench each give a run as a series of `Instance`s, in time order for
each label. Judging knows nothing else of a source.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import nav
from campaigns.record.arrays import Booleans, Floats, Integers
from campaigns.record.happenings import Burn, Command, Slip
from campaigns.record.outputs import Outputs

PRN_SLOTS = 33  # columns are indexed by PRN, so column 0 is unused
SIGNAL_SLOTS = 64  # likewise, for the signals other than GPS L1
FLIGHT = "flight"  # the name of the pair whose crosslink is sent, and on which guidance flies


@dataclass(frozen=True, kw_only=True, eq=False)
class Reference:
    """Truth and injected faults, as one spacecraft sees them, for a run or one chunk of it.

    Arrays have a row for each of `time_ns`. `None`, or NaN in a row, is unknown: a criterion that
    needs it is left unmeasured. A mask that is `None` is false throughout.
    """

    time_ns: Integers  # every nominal epoch, rising, those without measurements too
    start_ns: int  # the first epoch of the whole run
    end_ns: int  # and its last
    interval: float  # s between epochs
    settling: float = 0.0  # s after `start_ns` that error figures leave out
    spacecraft: int = 0
    on_ground: bool = False

    absolute_ecef: Floats | None = None  # (n, 6)
    relative_ecef: Floats | None = None  # (n, 6) remote minus local
    absolute_accuracy: float = 0.0  # m by which those positions may themselves be out
    relative_accuracy: float = 0.0
    body_to_ecef: Floats | None = None  # (n, 2, 3, 3) local, remote
    sun_ecef: Floats | None = None  # (n, 3) unit vectors
    integers: Floats | None = None  # (n, 33) by PRN: remote minus local, plus any shared offset
    # The same, (n, 64), of each signal but GPS L1.
    signal_integers: Mapping[nav.Signal, Floats] = field(default_factory=dict)
    mode: Integers | None = None  # as last commanded
    deputy: Integers | None = None  # likewise

    local_lost: Booleans | None = None  # no usable measurements were sent to this instance
    remote_lost: Booleans | None = None  # none of the remote's could reach it
    link_lost: Booleans | None = None  # the crosslink was down in either direction
    attitude_lost: Booleans | None = None  # for either spacecraft
    rates_lost: Booleans | None = None  # local attitude came without its rate
    common_satellites: Integers | None = None  # that both receivers track, on the best signal
    observing: Booleans | None = None

    slips: tuple[Slip, ...] = ()  # these three are of both spacecraft
    burns: tuple[Burn, ...] = ()
    commands: tuple[Command, ...] = ()
    # How far this chunk should raise each counter. One that is left out is not compared.
    expected_counts: Mapping[nav.Counter, int] = field(default_factory=dict)
    optional_counts: Mapping[nav.Counter, int] = field(default_factory=dict)  # and may, beyond that

    antenna_error: float | None = None  # m by which the lever arm was misstated
    actuation_error: float | None = None  # largest share by which an impulse was
    noise_excess: float | None = None  # true noise over modelled noise, less one


@dataclass(frozen=True, eq=False)
class Instance:
    """One navigation instance, over a run or one chunk of it."""

    outputs: Outputs
    reference: Reference
    float_only: Outputs | None = None  # of the same packets, with integer resolution off
    peer: Outputs | None = None  # of the other spacecraft
    pair: str = FLIGHT  # or the name of a shadow, which only listens to the same packets
    label: str = ""  # in the notes of its figures; by default its spacecraft
