"""What a program behind the pipe is sent, unless it says that it reads later frames."""

import struct

import nav

VERSION_KEY = "frame_version"  # in the `Acknowledgement` with which a program says so
NEWEST_VERSION = 2
# The fields of `nav.Settings` in release 0.1.0, whose own `serve` refuses any other.
SETTINGS = frozenset(
    """
    spacecraft environment local_mass remote_mass local_area remote_area drag_coefficient
    local_lever_arm_body remote_lever_arm_body attitude_source pointing_tolerance update_interval
    epoch_step local_buffer remote_buffer leap_seconds ut1_minus_utc polar_motion_x polar_motion_y
    cn0_floor elevation_mask ephemeris_max_age gate fault_isolation unreported_impulse_sigma
    manoeuvre_gate manoeuvre_odds monitor_window monitor_threshold joseph_form regularised_gain
    code_differences differential_ionosphere integer_resolution success_rate discrimination_ratio
    lever_arm_mode lever_arm_sigma lever_arm_shared_sigma noise_factor adaptive_noise
    least_noise_scale phase_centre_sigma code_multipath phase_multipath multipath_time
    atmosphere_gradient atmosphere_time ionosphere_delay ionosphere_spread ephemeris_wander
    gravity_degree third_bodies correlated_noise empirical_sigma_rtn empirical_own_sigma
    empirical_time correlation_length density_sigma drag_sigma thrust_sigma impulse_size_sigma
    impulse_direction_sigma
    """.split()  # noqa: SIM905
)
HEADER = struct.Struct("<2sBxHH")  # sync, version, then the payload's length and its complement
SYNC = b"NV"
CHECKSUM_BYTES = 4


def in_version_1(received: bytes) -> bytes:
    """Each later frame as its nearest version 1 frame, or left out. All else stays as it is."""
    parts, at = [], 0
    while len(received) - at >= HEADER.size:
        sync, version, length, complement = HEADER.unpack_from(received, at)
        if sync != SYNC or length ^ complement != 0xFFFF:
            break
        frame = received[at : at + HEADER.size + length + CHECKSUM_BYTES]
        parts.append(frame if version == 1 else _converted(frame))
        at += len(frame)
    return b"".join(parts) + received[at:]


def _converted(frame: bytes) -> bytes:
    try:
        packet = nav.as_version_1(nav.decode(frame))
    except nav.FrameError:  # damaged on purpose, for the program to refuse
        return frame
    return b"" if packet is None else nav.encode(packet)
