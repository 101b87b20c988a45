"""T.2.1's real recording: a receiver on the ground, from the first epoch after its cold start."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path

import numpy as np

import nav
from campaigns.formats.reading import read_recording
from campaigns.mission import screen_settings
from campaigns.record.arrays import SECOND_NS
from campaigns.record.instance import Instance
from campaigns.recordings.faults import with_probes
from campaigns.recordings.settings import replay_settings
from campaigns.recordings.timeline import build_timeline
from campaigns.recordings.trial import run_trial
from campaigns.software.interface import Factory

FILES = tuple(f"rinex/16dBatt_no_interference_coldstart.{kind}.gz" for kind in ("obs", "nav"))
LABEL = "recorded cold start"

# The file gives when each message began. Its first three subframes take this long.
_DOWNLOAD_NS = 18 * SECOND_NS
_SETTLING = 120


def replay_cold_start(folder: Path, parameters: Mapping[str, float], factory: Factory) -> Instance:
    """The whole recording, with bad packets among the good. It has no reference position."""
    observations, navigation = (read_recording(folder / name) for name in FILES)
    timeline = build_timeline([observations], [navigation], parameters["ephemeris_age"])
    began_ns = {item.ephemeris: item.received_ns or 0 for item in navigation.broadcasts}
    timeline.others[:] = [
        item._replace(time_ns=max(item.time_ns, began_ns[item.packet] + _DOWNLOAD_NS))
        for item in timeline.others
        if isinstance(item.packet, nav.Ephemeris)
    ]
    settings = replay_settings(timeline, True, **screen_settings(parameters))
    faults = with_probes(timeline, timeline.start_ns + _SETTLING * SECOND_NS, settings[0])
    (instance,) = run_trial(faults, settings, factory)
    # Halfway through, every signal fades and loses its carrier. That is an outage.
    usable_ns = [
        time_ns
        for time_ns, epoch in timeline.epochs[0].items()
        if np.isfinite(epoch.observations["carrier_phase"]).any()
    ]
    lost = ~np.isin(instance.reference.time_ns, usable_ns)
    reference = dataclasses.replace(instance.reference, settling=_SETTLING, local_lost=lost)
    return dataclasses.replace(instance, reference=reference, label=LABEL)
