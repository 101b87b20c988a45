"""`Settings` in the form that compiled code reads."""

import dataclasses

import numpy as np

from nav.models.vectors import Record
from nav.settings import Settings

_PLAIN = {
    field.name: {bool: "?", int: "i8", float: "f8"}[field.type]
    for field in dataclasses.fields(Settings)
    if field.type in (bool, int, float) and isinstance(field.type, type)
}
TUNING = np.dtype(
    [
        *_PLAIN.items(),
        ("empirical_sigma_rtn", "f8", 3),
        ("area_per_mass", "f8", 2),
        ("lever_arms_body", "f8", 6),
        ("channel_timeout", "f8"),
        ("on_ground", "?"),
        ("always_still", "?"),
        ("never_still", "?"),
        ("zenith_attitude", "?"),
        ("lever_arms_estimated", "?"),
        ("lever_arms_ignored", "?"),
    ],
    align=True,
)


def set_tuning(tuning: Record, settings: Settings) -> None:
    for name in (*_PLAIN, "empirical_sigma_rtn"):
        tuning[name] = getattr(settings, name)
    tuning["area_per_mass"] = (
        settings.local_area / settings.local_mass,
        settings.remote_area / settings.remote_mass,
    )
    tuning["lever_arms_body"] = settings.local_lever_arm_body + settings.remote_lever_arm_body
    # Past this, the prediction may be too poor to show a slip that happened unseen.
    tuning["channel_timeout"] = max(65.0, 2.5 * settings.update_interval)
    on_ground = tuning["on_ground"] = settings.environment == "ground"
    tuning["always_still"] = on_ground and settings.motion == "static"
    tuning["never_still"] = on_ground and settings.motion == "moving"
    zenith = tuning["zenith_attitude"] = settings.attitude_source == "zenith"
    # Two upright antennas on the ground differ by a turn that all signals share.
    tuning["wind_up"] = settings.wind_up and not (on_ground and zenith)
    tuning["lever_arms_estimated"] = settings.lever_arm_mode == "estimated"
    tuning["lever_arms_ignored"] = settings.lever_arm_mode == "ignored"
