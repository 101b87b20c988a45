"""The settings that each navigation instance starts with: design values only, never truth.

A mission knows its hardware, its plans and the size of its own uncertainties. It does not know the
ionosphere, what was drawn, or a scenario's `scale`.
"""

import dataclasses
import math
from typing import Any

import numpy as np

import nav
from campaigns.record.arrays import unit
from campaigns.record.instance import FLIGHT
from campaigns.testbed.guidance.budget import allowance
from campaigns.testbed.scenario import BOTH, Antenna, Pointing, Scenario, Shadow
from campaigns.testbed.signals.antenna_file import RecordedPattern
from campaigns.testbed.signals.patterns import sky
from campaigns.testbed.truth.attitude import offset_matrix
from campaigns.testbed.truth.earth import frames_at
from campaigns.testbed.truth.surfaces import area_variation

_DEFAULTS = nav.Settings()
_LEAST_SUN_ANGLE = math.radians(2)  # off the orbit's plane; nearer, the roll at noon is a flip


def starting_settings(scenario: Scenario) -> dict[str, dict[int, nav.Settings]]:
    """By instance name, then spacecraft."""
    instances = {FLIGHT: Shadow(spacecraft=BOTH), **scenario.shadows}
    return {
        name: {index: _settings(scenario, shadow, index) for index in shadow.spacecraft}
        for name, shadow in instances.items()
    }


def _settings(scenario: Scenario, shadow: Shadow, index: int) -> nav.Settings:
    """A profile's own values win over the design's, and a scenario's `settings` over both."""
    profile = nav.Settings.profile(shadow.profile or scenario.navigation.profile)
    design = (
        _hardware(scenario, index)
        | _antennas(scenario)
        | _thrust(scenario, index)
        | _pointing(scenario.bodies[index].attitude)
        | {"angular_acceleration": max(_angular_acceleration(scenario, one) for one in BOTH)}
    )
    told = {
        item.name: _within_bounds(item, design[item.name])
        for item in dataclasses.fields(profile)
        if item.name in design and getattr(profile, item.name) == getattr(_DEFAULTS, item.name)
    }
    return profile.changed(**(told | scenario.navigation.settings | shadow.settings))


def _within_bounds(item: "dataclasses.Field[Any]", value: Any) -> Any:
    return min(value, item.metadata["bounds"][1]) if item.type is float else value


def _hardware(scenario: Scenario, index: int) -> dict[str, Any]:
    local, remote = scenario.bodies[index], scenario.bodies[1 - index]
    return {
        "spacecraft": index,
        "local_mass": local.mass,
        "remote_mass": remote.mass,
        "local_area": local.area,
        "remote_area": remote.area,
        "local_lever_arm_body": local.lever_arm,
        "remote_lever_arm_body": remote.lever_arm,
        "area_variation": max(area_variation(local.shape), area_variation(remote.shape)),
        "drag_coefficient": scenario.environment.drag_coefficient,
        "reflectivity": scenario.environment.reflectivity,
        "update_interval": scenario.receiver.interval,
    }


def _antennas(scenario: Scenario) -> dict[str, Any]:
    """A vector of one length, and a uniform draw within it, both have a σ of that over √3."""
    sigma = scenario.uncertainty
    bias, common = sigma.antenna_bias / math.sqrt(3), sigma.common_antenna_bias
    own = math.hypot(sigma.mass_centre / math.sqrt(3), 0.0 if common else bias)
    recorded = max(_recorded_pattern(scenario, body.antenna) for body in scenario.bodies)
    pattern = math.hypot(sigma.phase_pattern, recorded)
    return {
        "lever_arm_sigma": max(own, _DEFAULTS.lever_arm_sigma),
        "lever_arm_shared_sigma": bias if common else 0.0,
        "phase_pattern_sigma": pattern,
        "code_pattern_sigma": sigma.code_pattern,
        "signal_telemetry": bool(pattern or scenario.pattern_uploads),  # for a calibration
        "wind_up": scenario.environment.wind_up,
    }


def _recorded_pattern(scenario: Scenario, antenna: Antenna) -> float:
    """The RMS of the largest among the signals', which is all that navigation is told of it."""
    if antenna.file is None:
        return 0.0
    sights = sky(scenario.receiver.aperture)
    patterns = (RecordedPattern(antenna.file, antenna.type, s) for s in scenario.receiver.signals)
    return max(float(pattern(sights).std()) for pattern in patterns)


def _thrust(scenario: Scenario, index: int) -> dict[str, Any]:
    phases = scenario.guidance.phases.values()
    # A new deputy burns at once, even if the link is down and the handshake cannot finish.
    switches = any(phase.switch_roles for phase in phases)
    controlled = any(phase.mode != "safe" for phase in phases)
    guided = [controlled and switches, controlled]
    burst, accelerations, policies = 0.0, [], []
    for one in BOTH:
        arcs = [arc for arc in scenario.thrust_arcs.values() if one in arc.spacecraft]
        accelerations.append(sum(math.hypot(*arc.acceleration) for arc in arcs))
        if guided[one]:
            limit = allowance(scenario, one)
            burst = limit.burst + limit.escape
            accelerations[one] += limit.acceleration
        free = bool(arcs) or (controlled and switches)
        policies.append("always" if free else "deputy" if guided[one] else "never")
    if policies == ["never", "never"]:
        return {"thrust_policy": "never"}
    return {
        "thrust_policy": policies[index],
        "thrust_burst": burst,
        "thrust_acceleration": max(accelerations),
    }


def _pointing(pointing: Pointing) -> dict[str, Any]:
    """The body axis that the law holds still. A spin about any other axis leaves none."""
    body_to_law, spin = offset_matrix(pointing), np.array(pointing.spin)
    axis_body = body_to_law[2 if pointing.law == "nadir" else 0]
    if spin.any() and pointing.law == "inertial":
        axis_body = unit(spin)
    elif spin.any() and not math.isclose(abs(unit(spin) @ axis_body), 1.0):
        return {"pointing_law": "none"}
    told = {"pointing_law": pointing.law, "pointing_axis_body": np.clip(axis_body, -1, 1)}
    if pointing.law == "inertial":
        told["pointing_direction_eci"] = np.clip(body_to_law @ axis_body, -1, 1)
    return told


def _angular_acceleration(scenario: Scenario, index: int) -> float:
    """Of the law, and of the planned slews as if those on different axes all came together."""
    pointing = scenario.bodies[index].attitude
    rate, acceleration = _law_motion(scenario, pointing.law)
    rates, accelerations = dict.fromkeys("xyz", 0.0), dict.fromkeys("xyz", 0.0)
    for slew in scenario.slews.values():
        if index in slew.spacecraft:
            # The derivatives of a cubed sine peak at 2/√3 and at 3.
            pace, angle = math.pi * slew.swings / slew.duration, abs(slew.angle)
            rates[slew.axis] = max(rates[slew.axis], 2 / math.sqrt(3) * angle * pace)
            accelerations[slew.axis] = max(accelerations[slew.axis], 3 * angle * pace**2)
    # Two steady turns about different axes make an acceleration too.
    spin, slewing = math.hypot(*pointing.spin), math.hypot(*rates.values())
    coupled = rate * spin + (rate + spin) * slewing
    total = acceleration + math.hypot(*accelerations.values()) + coupled
    return max(total, _DEFAULTS.angular_acceleration)


def _law_motion(scenario: Scenario, law: str) -> tuple[float, float]:
    """The law's greatest rate and acceleration, on the orbit as it is at the start."""
    orbit = scenario.orbit
    motion = math.tau / orbit.period
    if law != "sun":
        return motion * (law == "nadir"), 0.0
    tilt, node = orbit.inclination, orbit.node
    normal = [math.sin(tilt) * math.sin(node), -math.sin(tilt) * math.cos(node), math.cos(tilt)]
    height = abs(float(frames_at(np.array([scenario.start_ns])).sun_eci[0] @ normal))
    # The roll is quickest as the Sun passes the zenith, like the angle of a passing vehicle.
    rate = motion / max(height, math.sin(_LEAST_SUN_ANGLE))
    return rate, 0.65 * rate**2
