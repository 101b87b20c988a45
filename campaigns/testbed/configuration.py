"""The settings that each navigation instance starts with: design values only, never truth."""

import nav
from campaigns.testbed.record import FLIGHT
from campaigns.testbed.scenario import BOTH, Scenario, Shadow


def starting_settings(scenario: Scenario) -> dict[str, dict[int, nav.Settings]]:
    """By instance name, then spacecraft."""
    instances = {FLIGHT: Shadow(spacecraft=BOTH), **scenario.shadows}
    return {
        name: {index: _settings(scenario, shadow, index) for index in shadow.spacecraft}
        for name, shadow in instances.items()
    }


def _settings(scenario: Scenario, shadow: Shadow, index: int) -> nav.Settings:
    local, remote = scenario.bodies[index], scenario.bodies[1 - index]
    design = {
        "spacecraft": index,
        "local_mass": local.mass,
        "remote_mass": remote.mass,
        "local_area": local.area,
        "remote_area": remote.area,
        "local_lever_arm_body": local.lever_arm,
        "remote_lever_arm_body": remote.lever_arm,
        "drag_coefficient": scenario.environment.drag_coefficient,
        "update_interval": scenario.receiver.interval,
    }
    changes = design | scenario.navigation.settings | shadow.settings
    return nav.Settings.profile(shadow.profile or scenario.navigation.profile, **changes)
