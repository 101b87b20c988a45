"""A scenario's set-up in words, for reports."""

import dataclasses
import math
from typing import Any

from campaigns.testbed.scenario import (
    Body,
    ClockJump,
    Loss,
    Scenario,
    Scheduled,
    Slew,
    Slips,
    ThrustArc,
    Upload,
)

_LOSSES = {
    "crosslink": "crosslink frames lost",
    "gnss": "GNSS packets lost",
    "attitude": "attitude packets lost",
    "rates": "attitude without rates",
    "health": "receiver unhealthy",
    "plans": "manoeuvre plans lost",
}


def describe(scenario: Scenario) -> dict[str, str]:
    s, orbit = scenario, scenario.orbit
    source = s.receiver.broadcast_file
    rows = {
        "Start": f"{s.start.isoformat(' ')} GPS time",
        "Duration": f"{_span(s.duration)} ({s.duration / orbit.period:.1f} orbits), "
        f"{s.epochs:,} epochs of {s.receiver.interval:g} s" + ", shortened" * s.shortened,
        "Settling time": _span(s.settling),
        "Orbit": f"{orbit.altitude / 1e3:g} km, e = {orbit.eccentricity:g}, "
        f"i = {math.degrees(orbit.inclination):g}°",
        "Initial a·(δa, δλ, δex, δey, δix, δiy)": f"{_list(s.formation.initial)} m",
        "Constellation": source.name if source else "generated from the seed",
        "Signals": ", ".join(signal.name for signal in s.receiver.signals),
        "Uncertainties": _uncertainties(s),
        "Latency": f"local up to {s.latency.local:g} s, and {s.latency.link:g} s more on the link",
        "Navigation": _configuration(s.navigation.profile, s.navigation.settings),
        "Guidance": _guidance(s),
    }
    if effects := _effects(s):
        rows["Beyond the paper's world"] = effects
    for index, body in enumerate(s.bodies):
        if design := _design(body):
            rows[f"Spacecraft {index}"] = design
    for name, factor in dataclasses.asdict(s.scale).items():
        if factor != 1:
            rows[name.replace("_", " ").capitalize()] = f"{factor:g}× nominal"
    for name, shadow in s.shadows.items():
        setup = _configuration(shadow.profile or s.navigation.profile, shadow.settings)
        rows[f"Shadow: {name}"] = f"{setup}, on {_aboard(shadow.spacecraft)}"
    groups: dict[str, dict[str, Any]] = {
        "Loss": s.losses,
        "Slips": s.slips,
        "Clock jump": s.clock_jumps,
        "Slew": s.slews,
        "Thrust arc": s.thrust_arcs,
        "Telecommand": s.telecommands,
    }
    for kind, events in groups.items():
        for name, event in events.items():
            rows[f"{kind}: {name}"] = (
                f"{_what(event)}, on {_aboard(event.spacecraft)}, {_when(event)}"
            )
    for name, upload in s.pattern_uploads.items():
        origin = upload.file.name if upload.file else f"the telemetry since {_span(upload.since)}"
        rows[f"Antenna patterns: {name}"] = f"from {origin}, uploaded at {_span(upload.start)}"
    if s.probes.enabled:
        rows["Probes"] = f"one bad packet of each kind to each spacecraft, {_when(s.probes)}"
    return rows


def _span(seconds: float) -> str:
    for size, name in ((86400, "days"), (3600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{seconds / size:.4g} {name}"
    return f"{seconds:g} s"


def _list(values: tuple[float, ...]) -> str:
    return ", ".join(f"{value:g}" for value in values)


def _aboard(spacecraft: tuple[int, ...]) -> str:
    return "both spacecraft" if len(spacecraft) == 2 else f"spacecraft {spacecraft[0]}"


def _settings(settings: dict[str, Any]) -> list[str]:
    return [f"{name} = {str(value).lower()}" for name, value in settings.items()]


def _configuration(profile: str, settings: dict[str, Any]) -> str:
    return ", ".join([f"{profile} profile", *_settings(settings)])


def _uncertainties(scenario: Scenario) -> str:
    u = scenario.uncertainty
    return (
        f"mass {u.mass:g} kg, area {100 * u.area:g} %, centre of mass ±{1e3 * u.mass_centre:g} mm, "
        f"antenna bias {1e3 * u.antenna_bias:g} mm "
        f"({'common to both' if u.common_antenna_bias else 'independent'}), "
        f"phase centre {1e3 * u.antenna_noise:g} mm, "
        f"antenna direction {3600 * math.degrees(u.antenna_direction):g}″, "
        f"attitude {3600 * math.degrees(u.attitude):g}″, "
        f"impulses {100 * u.manoeuvre_magnitude:g} % and "
        f"{3600 * math.degrees(u.manoeuvre_direction):g}″, ephemerides {u.ephemeris:g} m"
    )


def _effects(scenario: Scenario) -> str:
    u, structure = scenario.uncertainty, scenario.environment.ionosphere_structure
    half_cycle = scenario.receiver.half_cycle
    effects = {
        "wind-up": scenario.environment.wind_up,
        f"{structure:g} TECU of ionospheric structure": structure,
        f"phase patterns of {1e3 * u.phase_pattern:g} mm": u.phase_pattern,
        f"code patterns of {u.code_pattern:g} m": u.code_pattern,
        f"gyro noise of {math.degrees(u.gyro):g}°/s": u.gyro,
        f"half cycles for up to {_span(half_cycle)}": half_cycle,
    }
    return ", ".join(text for text, size in effects.items() if size)


def _design(body: Body) -> str:
    """What differs from the paper's Sun-pointing sphere with its perfect impulses."""
    pointing, antex = body.attitude, body.antenna.file
    offset, spin = (
        _list(tuple(map(math.degrees, one))) for one in (pointing.offset, pointing.spin)
    )
    features = {
        f"{pointing.law} pointing": pointing.law != "sun",
        f"turned by ({offset})°": any(pointing.offset),
        f"spinning at ({spin})°/s": any(pointing.spin),
        f"a box with areas as ({_list(body.shape)})": any(body.shape),
        f"thrust {1e3 * (body.thrust or 0):g} mN": body.thrust,
        f"antenna {body.antenna.type} from {antex.name if antex else ''}": antex,
    }
    return ", ".join(text for text, present in features.items() if present)


def _guidance(scenario: Scenario) -> str:
    guidance = scenario.guidance
    phases = ", ".join(
        f"{'role switch, ' * phase.switch_roles}{phase.mode} "
        f"{phase.duration / scenario.orbit.period:.3g}"
        for phase in guidance.phases.values()
    )
    repeats = f"; {guidance.repeat} times" if guidance.repeat > 1 else ""
    return f"in orbits: {phases}{repeats}" if phases else "none: the formation drifts"


def _what(event: Loss | Slips | ClockJump | Slew | ThrustArc | Upload) -> str:
    if isinstance(event, ClockJump):
        return f"{1e3 * event.size:g} ms" + ", in the code only" * event.code_only
    if isinstance(event, ThrustArc):
        length = "" if event.duration is None else f" for {_span(event.duration)}"
        return f"({_list(event.acceleration)}) m/s² in RTN{length}"
    if isinstance(event, Upload):
        return ", ".join(_settings(event.settings))
    if isinstance(event, Slips):
        size = f"{event.cycles} to {event.up_to}" if event.up_to else event.cycles
        signals = "".join(f", {signal.name}" for signal in event.signals)
        return f"unflagged, cycles: {size}, channels: {event.channels or 'all'}{signals}"
    if isinstance(event, Slew):
        swing = f"{math.degrees(event.angle):g}° about body {event.axis}"
        return f"{event.swings} × {swing} in {_span(event.duration)}"
    text = _LOSSES[event.of]
    persistence = event.rate if event.persistence is None else event.persistence
    if min(event.rate, persistence) < 1:
        text += f" at a rate of {100 * event.rate:g} % with {100 * persistence:g} % persistence"
    return text if event.duration is None else f"{text} for {_span(event.duration)}"


def _when(event: Scheduled) -> str:
    repeats = "" if event.every is None else f", every {_span(event.every)}"
    return f"starting at {_span(event.start)}{repeats}"
