"""A testbed run, as each of its instances sees it."""

from collections.abc import Iterator

import numpy as np

import nav
from campaigns.record.arrays import SECOND_NS, Booleans, norm
from campaigns.record.happenings import Burn
from campaigns.record.instance import Instance, Reference
from campaigns.testbed import Run
from campaigns.testbed.record import FLIGHT, Item

FLOAT_SHADOW = "float"

_LEAST_NOTICE_NS = 20 * SECOND_NS  # that guidance gives of a burn


def flying_instances(run: Run) -> Iterator[Instance]:
    """Spacecraft 0's instance, then spacecraft 1's."""
    flying, floating = run.outputs[FLIGHT], run.outputs.get(FLOAT_SHADOW, {})
    for local, outputs in flying.items():
        resolves = run.settings[FLIGHT][local].integer_resolution
        yield Instance(
            outputs,
            reference_of(run, local),
            float_only=floating.get(local, None if resolves else outputs),
            peer=flying.get(1 - local),
        )


def shadow_instances(run: Run) -> Iterator[Instance]:
    """All but the float-only shadow, whose outputs go with the flying pair's."""
    for name, pair in run.outputs.items():
        for local, outputs in pair.items() if name not in (FLIGHT, FLOAT_SHADOW) else ():
            yield Instance(outputs, reference_of(run, local), pair=name)


def reference_of(run: Run, local: int) -> Reference:
    scenario, truth, log, remote = run.scenario, run.truth, run.log, 1 - local
    blind = truth.gnss_lost | truth.receiver_error
    remote_lost = blind[:, remote] | truth.crosslink_lost[:, local]
    integers = {signal: one.differences(local) for signal, one in truth.signals.items()}
    usable = [one.cn0 >= run.settings[FLIGHT][local].cn0_floor for one in truth.signals.values()]
    borderline = sum(
        injection.spacecraft == local and injection.item is Item.BORDERLINE_ATTITUDE
        for injection in log.injections
    )
    return Reference(
        time_ns=truth.time_ns,
        start_ns=scenario.start_ns,
        end_ns=scenario.start_ns + (scenario.epochs - 1) * scenario.interval_ns,
        interval=scenario.receiver.interval,
        settling=scenario.settling,
        spacecraft=local,
        absolute_ecef=truth.states_ecef[:, local],
        relative_ecef=truth.states_ecef[:, remote] - truth.states_ecef[:, local],
        body_to_ecef=truth.body_to_ecef[:, [local, remote]],
        sun_ecef=truth.sun_ecef,
        integers=integers.pop(nav.Signal.G1),
        signal_integers=integers,
        mode=truth.mode,
        deputy=truth.deputy,
        local_lost=blind[:, local],
        remote_lost=remote_lost,
        link_lost=truth.crosslink_lost[:, local] | truth.crosslink_lost[:, remote],
        attitude_lost=truth.attitude_lost[:, local] | truth.attitude_lost[:, remote],
        rates_lost=truth.rates_lost[:, local],
        common_satellites=np.max([each.all(axis=1).sum(axis=1) for each in usable], axis=0),
        observing=_observing(run),
        slips=log.slips,
        burns=log.burns,
        commands=log.commands,
        expected_counts=_expected_counts(run, local, remote_lost),
        optional_counts={
            nav.Counter.POINTING_WARNING: borderline,
            nav.Counter.REMOTE_MANOEUVRE_APPLIED: _remote_plans(run, local).count(False),
        },
        antenna_error=float(norm(run.spacecraft[local].antenna_bias_body)),
        actuation_error=max((_actuation_error(run, burn) for burn in log.burns), default=None),
        noise_excess=scenario.scale.measurement_noise / run.settings[FLIGHT][local].noise_factor
        - 1,
    )


def _observing(run: Run) -> Booleans:
    """The epochs within each observation, and the one on either side of it."""
    time_ns, step_ns = run.truth.time_ns, run.scenario.interval_ns
    observing = np.zeros(len(time_ns), np.bool_)
    for attempt in run.log.observations:
        observing |= (time_ns > attempt.time_ns - step_ns) & (time_ns < attempt.end_ns + step_ns)
    return observing


def _expected_counts(run: Run, local: int, remote_lost: Booleans) -> dict[nav.Counter, int]:
    """The testbed's ledger, and what a conforming crosslink adds to it."""
    counter = nav.Counter
    counts = dict.fromkeys(counter, 0) | run.expected_counts(local)
    counts[counter.REMOTE_MEASUREMENTS_ACCEPTED] = int((~remote_lost).sum())
    counts[counter.REMOTE_STATUS_ACCEPTED] = counts[counter.CROSSLINK_ACCEPTED]
    counts[counter.REMOTE_MANOEUVRE_APPLIED] = _remote_plans(run, local).count(True)
    return counts


def _remote_plans(run: Run, local: int) -> list[bool]:
    """For each that the remote was given, whether the link was up while it surely had it."""
    time_ns, lost = run.truth.time_ns, run.truth.crosslink_lost[:, local]
    notice_ns = max(_LEAST_NOTICE_NS, run.scenario.interval_ns)
    return [
        not lost[(time_ns >= burn.time_ns - notice_ns) & (time_ns < burn.time_ns)].all()
        for burn in run.log.burns
        if burn.reported and burn.spacecraft != local
    ]


def _actuation_error(run: Run, burn: Burn) -> float:
    """The systematic part alone: the scatter of execution would only flatter the figure."""
    return abs(run.scenario.scale.actuation - 1) if burn.reported else 1.0
