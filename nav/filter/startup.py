"""Start-up from the receivers' own pseudoranges."""

import math
from dataclasses import dataclass

import numpy as np

from nav._compile import compiled
from nav.filter.process_noise import densest_air
from nav.filter.state import (
    CARRIER,
    CLOCK_ERROR,
    FIRST_CHANNEL,
    KINDS,
    LEVER_ARM,
    LOCAL,
    REMOTE,
    VERTICAL_DELAY,
    close_all,
)
from nav.models.antenna import PATTERN_OFFSET
from nav.models.earth import HIGHEST_RADIUS, HIGHEST_SPEED, LOWEST_RADIUS
from nav.models.orbit import (
    BLOCK,
    DRAG_SCALE,
    EMPIRICAL,
    THRUST_SCALE,
    VELOCITY,
    rough_acceleration,
)
from nav.models.signal import PRN_LIMIT, signal_path
from nav.models.time import SECOND_NS
from nav.models.vectors import Array, Integers, Record, norm, vector_at
from nav.settings import Settings
from nav.signals import LIGHT_SPEED

_FIX_SIGMA = 40.0  # m; the ionosphere is not removed
_WORST_RESIDUAL = 60.0
_WORST_DILUTION = 20.0
_LONGEST_FIX_GAP = 125.0  # s between the two fixes that give a velocity
_GROUND_SPEED_SIGMA = 30.0
_STARTING_AGILITY = 1.0  # m²/s³
_COMMON_DRIFT = 1e-3  # m/s; still antennas may drift together, which one receiver sees in an hour


@dataclass(frozen=True)
class PointFix:
    epoch_ns: int
    lead: float  # s from the epoch to the true time of reception
    position_ecef: Array
    sigma: float


@compiled
def linearise(transmitters_ecef: Array, solution: Array, design: Array, ranges: Array) -> None:
    """Fill in the pseudoranges for a position and clock, and their slopes with that position."""
    for i in range(len(ranges)):
        path = signal_path(vector_at(transmitters_ecef[i], 0), vector_at(solution, 0))
        ranges[i] = norm(path) + solution[3]
        for k in range(3):
            design[i, k] = -path[k] / norm(path)


def point_solution(view: Record, epoch_ns: int) -> PointFix | None:
    """Least squares on the pseudoranges, leaving out the worst while there are some to spare."""
    count = view["count"]
    transmitters = view["transmitter_ecef"].reshape(-1, 3)[:count]
    codes = view["code"][np.arange(count), view["first_signal"][:count]]
    # Systems differ in their clocks, so one serves alone if it can.
    systems = view["satellite"][:count] // PRN_LIMIT
    largest = systems == np.bincount(systems, minlength=1).argmax()
    if largest.sum() > 5:
        transmitters, codes = transmitters[largest], codes[largest]
    while len(codes) >= 4:
        solution, design, ranges = np.zeros(4), np.ones((len(codes), 4)), np.empty(len(codes))
        for _ in range(10):
            linearise(transmitters, solution, design, ranges)
            residuals = codes - ranges
            try:
                inverse = np.linalg.solve(design.T @ design, design.T)
            except np.linalg.LinAlgError:
                return None
            correction = inverse @ residuals
            solution += correction
            converged = np.abs(correction).max() < 1e-2
            if converged or np.abs(solution).max() > 1e8:
                break
        residuals -= design @ correction
        dilution = float(np.linalg.norm(inverse[:3]))
        if converged and np.abs(residuals).max() < _WORST_RESIDUAL:
            radius = np.linalg.norm(solution[:3])
            if dilution > _WORST_DILUTION or not LOWEST_RADIUS < radius < HIGHEST_RADIUS:
                return None
            lead = view["tag_offset"] - solution[3] / LIGHT_SPEED
            return PointFix(epoch_ns, lead, solution[:3], _FIX_SIGMA * max(dilution / 3, 1.0))
        if len(codes) <= 5:
            return None
        redundancy = np.maximum(1 - np.diag(design @ inverse), 1e-6)
        keep = np.arange(len(codes)) != np.argmax(residuals**2 / redundancy)
        transmitters, codes = transmitters[keep], codes[keep]
    return None


def start_spacecraft(
    state: Record, spacecraft: int, earlier: PointFix | None, fix: PointFix, settings: Settings
) -> bool:
    """Start one spacecraft's states. In orbit that takes two fixes, as Doppler may be absent."""
    if settings.environment == "ground":
        _start_on_ground(state, spacecraft, fix, settings)
    else:
        if earlier is None:
            return False
        position = fix.position_ecef
        gap = (fix.epoch_ns - earlier.epoch_ns) / SECOND_NS + fix.lead - earlier.lead
        if not 1e-3 < gap <= _LONGEST_FIX_GAP:
            return False
        chord = (position - earlier.position_ecef) / gap
        third_back = position - chord * gap / 3
        acceleration = np.array(rough_acceleration(tuple(third_back), tuple(chord)))
        velocity = chord + acceleration * gap / 2
        speed_sigma = max(fix.sigma, earlier.sigma) / gap + 0.03 * gap
        if not np.linalg.norm(velocity) < HIGHEST_SPEED:
            return False
        position = position - (velocity - acceleration * fix.lead / 2) * fix.lead
        velocity = velocity - acceleration * fix.lead
        start_in_orbit(state, spacecraft, np.append(position, velocity), settings)
        block = np.arange(spacecraft * BLOCK, spacecraft * BLOCK + EMPIRICAL)
        state["covariance"][block, block] += np.repeat([fix.sigma, speed_sigma], 3) ** 2
    if spacecraft == LOCAL:
        _start_shared_states(state, settings)
    state["spacecraft_count"] = spacecraft + 1
    return True


def _start_on_ground(state: Record, spacecraft: int, fix: PointFix, settings: Settings) -> None:
    """Unless they are known to move, antennas are taken to be still until they show otherwise."""
    mean, covariance = state["mean"], state["covariance"]
    position = np.arange(3) + spacecraft * BLOCK
    velocity = position + VELOCITY
    mean[position], covariance[position, position] = fix.position_ecef, fix.sigma**2
    if settings.motion == "moving" or state["agility"]:
        start_moving(state, spacecraft)
    elif spacecraft == LOCAL:
        covariance[velocity, velocity] = _COMMON_DRIFT**2
    else:
        _copy_states(state, velocity - BLOCK, velocity)
        covariance[velocity, velocity] += settings.creep_sigma**2


def start_moving(state: Record, spacecraft: int) -> None:
    """On the ground, expect any speed and a car's accelerations, until the data show less."""
    velocity = np.arange(3) + spacecraft * BLOCK + VELOCITY
    state["covariance"][velocity, velocity] += _GROUND_SPEED_SIGMA**2
    state["agility"] = max(state["agility"], _STARTING_AGILITY)


def _copy_states(state: Record, source: Integers, target: Integers) -> None:
    state["mean"][target] = state["mean"][source]
    state["covariance"][target, :] = state["covariance"][source, :]
    state["covariance"][:, target] = state["covariance"][:, source]


def start_in_orbit(state: Record, spacecraft: int, state_ecef: Array, settings: Settings) -> None:
    """Set a position and velocity, without their covariance, and the priors of the forces."""
    mean, covariance = state["mean"], state["covariance"]
    first = spacecraft * BLOCK
    shared = np.zeros(BLOCK)
    shared[EMPIRICAL:DRAG_SCALE] = settings.empirical_sigma_rtn
    shared[DRAG_SCALE] = settings.density_sigma
    own = np.zeros(BLOCK)
    own[EMPIRICAL:DRAG_SCALE] = settings.empirical_own_sigma
    # An attitude may be held, so the area's variation may last. Denser air magnifies both errors.
    own[DRAG_SCALE] = math.hypot(settings.drag_sigma, settings.area_variation)
    own[DRAG_SCALE] *= densest_air(0.0, settings.density_sigma**2)
    own[THRUST_SCALE] = settings.thrust_sigma
    if spacecraft == REMOTE and settings.correlated_noise:
        # The remote feels the local's forces, give or take its own and what distance changes.
        forces = np.arange(EMPIRICAL, THRUST_SCALE)
        _copy_states(state, forces, first + forces)
        apart = np.linalg.norm(state_ecef[:3] - mean[:3]) / settings.correlation_length
        variances = 2 * own**2 - 2 * np.expm1(-apart) * shared**2
    else:
        variances = own**2 + shared**2
    block = np.arange(first, first + BLOCK)
    covariance[block, block] += variances
    mean[first : first + EMPIRICAL] = state_ecef


def _start_shared_states(state: Record, settings: Settings) -> None:
    state["covariance"][VERTICAL_DELAY, VERTICAL_DELAY] = settings.ionosphere_sigma**2
    own = settings.lever_arm_sigma**2 + (PATTERN_OFFSET * settings.phase_pattern_sigma) ** 2
    both = settings.lever_arm_shared_sigma**2 + own * np.eye(2)
    arms = slice(LEVER_ARM, LEVER_ARM + 6)
    state["covariance"][arms, arms] = np.kron(both, np.eye(3))


def forget_spacecraft(state: Record, spacecraft: int) -> None:
    """Give up the remote's states, or with the local's, everything."""
    for kind in range(KINDS):
        if spacecraft == LOCAL or kind not in (CARRIER, CLOCK_ERROR):
            close_all(state, kind)
    forgotten = slice(BLOCK, 2 * BLOCK)
    if spacecraft == LOCAL:
        forgotten = slice(FIRST_CHANNEL)
        state["size"], state["vertical_delay"] = FIRST_CHANNEL, 0.0
    state["mean"][forgotten] = 0.0
    state["covariance"][forgotten, :] = state["covariance"][:, forgotten] = 0.0
    state["failures"] = 0
    state["unmeasured"][spacecraft:] = 0.0
    state["monitor_mean"] = state["monitor_variance"] = state["monitor_score"] = 0.0
    state["spacecraft_count"] = spacecraft
