"""A scenario's set-up in words, for reports."""

import dataclasses
import math
from typing import Any

from campaigns.testbed.scenario import Loss, Scenario, Scheduled, Slew, Slips, Upload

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
        "Constellation": source.name if source else "31 satellites, generated from the seed",
        "Uncertainties": _uncertainties(s),
        "Latency": f"local up to {s.latency.local:g} s, and {s.latency.link:g} s more on the link",
        "Navigation": _configuration(s.navigation.profile, s.navigation.settings),
        "Guidance": _guidance(s),
    }
    for name, factor in dataclasses.asdict(s.scale).items():
        if factor != 1:
            rows[name.replace("_", " ").capitalize()] = f"{factor:g}× nominal"
    for name, shadow in s.shadows.items():
        setup = _configuration(shadow.profile or s.navigation.profile, shadow.settings)
        rows[f"Shadow: {name}"] = f"{setup}, on {_aboard(shadow.spacecraft)}"
    groups: dict[str, dict[str, Any]] = {
        "Loss": s.losses,
        "Slips": s.slips,
        "Slew": s.slews,
        "Telecommand": s.telecommands,
    }
    for kind, events in groups.items():
        for name, event in events.items():
            rows[f"{kind}: {name}"] = (
                f"{_what(event)}, on {_aboard(event.spacecraft)}, {_when(event)}"
            )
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


def _guidance(scenario: Scenario) -> str:
    guidance = scenario.guidance
    phases = ", ".join(
        f"{'role switch, ' * phase.switch_roles}{phase.mode} "
        f"{phase.duration / scenario.orbit.period:.3g}"
        for phase in guidance.phases.values()
    )
    repeats = f"; {guidance.repeat} times" if guidance.repeat > 1 else ""
    return f"in orbits: {phases}{repeats}" if phases else "none: the formation drifts"


def _what(event: Loss | Slips | Slew | Upload) -> str:
    if isinstance(event, Upload):
        return ", ".join(_settings(event.settings))
    if isinstance(event, Slips):
        size = f"{event.cycles} to {event.up_to}" if event.up_to else event.cycles
        return f"unflagged, cycles: {size}, channels: {event.channels or 'all'}"
    if isinstance(event, Slew):
        swing = f"{math.degrees(event.angle):g}° about body {event.axis}"
        return f"{event.swings} × {swing} in {_span(event.duration)}"
    text = _LOSSES[event.of]
    if event.rate < 1:
        persistence = event.rate if event.persistence is None else event.persistence
        text += f" at a rate of {100 * event.rate:g} % with {100 * persistence:g} % persistence"
    return text if event.duration is None else f"{text} for {_span(event.duration)}"


def _when(event: Scheduled) -> str:
    repeats = "" if event.every is None else f", every {_span(event.every)}"
    return f"starting at {_span(event.start)}{repeats}"
