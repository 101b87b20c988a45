"""Every criterion passes on a sound record, and fails on one with the fault that it looks for."""

import copy
import dataclasses
import itertools
from unittest.mock import Mock

import numpy as np
import pytest

from campaigns.judging.cell import Cell
from campaigns.record.happenings import Burn
from campaigns.record.instance import Instance, Reference
from campaigns.record.outputs import Recorder
from nav import SIGNAL_CHANNEL, ChannelFlag, Counter, Flag, Role, Signal, Status

SECOND = 1_000_000_000
CALM = 150  # an epoch with no event near it
SLIP, ALL_SLIP, OUTAGE, RETURN, SWITCH, COMMAND = 192, 570, 504, 534, 300, 120


def put(column, where, value):
    column[where] = value


def add(column, where, value):
    column[where] += value


def miscount(counter):
    return lambda i: add(i.outputs.telemetry.counters, (-1, counter), -1)


def replace(record, **changes):
    for name, value in changes.items():
        object.__setattr__(record, name, value)


def without_row(columns, row):
    count = len(columns.time_ns)
    for field in dataclasses.fields(columns):
        column = getattr(columns, field.name)
        if isinstance(column, np.ndarray) and len(column) == count:
            replace(columns, **{field.name: np.delete(column, row, axis=0)})


def channels_at(i, row):
    return i.outputs.telemetry.channel_time_ns == i.reference.time_ns[row]


def reset_all(i, row):
    i.outputs.telemetry.channels["flags"][channels_at(i, row)] |= np.uint32(ChannelFlag.RESET)


def after_impulse(i):
    return np.searchsorted(i.reference.time_ns, [burn.time_ns for burn in i.reference.burns])


def hold_velocity_over_impulses(i):
    for row in after_impulse(i):
        i.outputs.relative_ecef[row, 3:] = 2 * i.outputs.relative_ecef[row - 1, 3:]
        i.outputs.relative_ecef[row, 3:] -= i.outputs.relative_ecef[row - 2, 3:]


def lag_attitude(i):
    used = i.outputs.telemetry.body_to_ecef
    used[1:] = used[:-1].copy()


def answer(i, delay=0, **changes):
    (time_ns, first), *rest = i.outputs.acknowledgements
    changed = time_ns + delay, dataclasses.replace(first, **changes)
    replace(i.outputs, acknowledgements=(changed, *rest))


def misfix(i):
    channels = i.outputs.telemetry.channels
    fixed = channels_at(i, CALM) & (channels["flags"] & ChannelFlag.FIXED > 0)
    channels["integer"][np.argmax(fixed)] += 1


def along_sun(i):
    i.outputs.relative_ecef[:, :3] += 0.02 * i.reference.sun_ecef


ALL = slice(None)
FAULTS = {
    "measurement_interval": lambda i: put(i.outputs.flags, CALM, Flag.NO_LOCAL_MEASUREMENTS),
    "first_estimate_time": lambda i: put(i.outputs.status, slice(13), Status.INCAPABLE),
    "gnss_miscount": miscount(Counter.EPHEMERIS_ACCEPTED),
    "corrupt_frame_miscount": miscount(Counter.FRAME_REJECTED),
    "attitude_interval": lambda i: put(i.outputs.flags, CALM, Flag.NO_ATTITUDE),
    "attitude_miscount": miscount(Counter.ATTITUDE_ACCEPTED),
    "rateless_attitude_error": lag_attitude,
    "manoeuvre_miscount": miscount(Counter.REMOTE_MANOEUVRE_APPLIED),
    "manoeuvre_shortfall": hold_velocity_over_impulses,
    "worst_manoeuvre_shortfall": lambda i: add(
        i.outputs.relative_ecef, (after_impulse(i)[0], slice(3, 6)), 2e-3
    ),
    "send_interval": lambda i: replace(
        i.outputs, crosslink_sent_ns=np.delete(i.outputs.crosslink_sent_ns, CALM)
    ),
    "remote_measurement_interval": lambda i: put(
        i.outputs.flags, CALM, Flag.NO_REMOTE_MEASUREMENTS
    ),
    "crosslink_miscount": miscount(Counter.REMOTE_MEASUREMENTS_ACCEPTED),
    "misanswered_telecommands": lambda i: answer(i, settings={}),
    "acknowledgement_delay": lambda i: answer(i, delay=11 * SECOND),
    "output_interval": lambda i: without_row(i.outputs, -1),
    "output_latency": lambda i: add(i.outputs.emitted_ns, CALM, 9 * SECOND),
    "anomalous_outputs": lambda i: add(i.outputs.absolute_ecef, (CALM, 0), 60),
    "indefinite_covariances": lambda i: put(i.outputs.relative_covariance, (9, [0, 1], [1, 0]), 9),
    "errors_within_3_sigma": lambda i: add(
        i.outputs.absolute_covariance, ALL, -0.95 * i.outputs.absolute_covariance
    ),
    "worst_error_in_sigma": lambda i: add(i.outputs.relative_ecef, (OUTAGE + 1, 0), 5),
    "absolute_nees": lambda i: put(i.outputs.absolute_covariance, ALL, 100 * np.eye(6)),
    "relative_nees": lambda i: put(i.outputs.relative_covariance, ALL, 1e-7 * np.eye(6)),
    "false_manoeuvres": lambda i: put(i.outputs.flags, slice(20, 23), Flag.UNREPORTED_MANOEUVRE),
    "recovered_velocity_rms": lambda i: add(
        i.outputs.relative_ecef, (after_impulse(i) + 1, 3), 2e-3
    ),
    "covariance_pessimism": lambda i: add(i.outputs.relative_covariance, ALL, np.eye(6)),
    "unexplained_acceleration": lambda i: add(
        i.outputs.absolute_ecef, (slice(0, None, 2), 3), 2e-3
    ),
    "update_cpu_time": lambda i: put(i.outputs.cpu_seconds, slice(0, None, 50), 0.2),
    "longest_update_cpu_time": lambda i: put(i.outputs.cpu_seconds, CALM, 11),
    "cn0_screen_miscount": miscount(Counter.CN0_REJECTED),
    "time_tag_screen_miscount": miscount(Counter.TIME_TAG_REJECTED),
    "range_screen_miscount": lambda i: add(
        i.outputs.telemetry.counters, (-1, Counter.RANGE_REJECTED), 1
    ),
    "ephemeris_screen_miscount": miscount(Counter.EPHEMERIS_REJECTED),
    "attitude_screen_miscount": miscount(Counter.ATTITUDE_REJECTED),
    "telecommand_interruptions": lambda i: put(i.outputs.status, COMMAND + 1, Status.FLOAT),
    "telemetry_interval": lambda i: without_row(i.outputs.telemetry, CALM),
    "switch_interruptions": lambda i: add(
        i.outputs.absolute_covariance, SWITCH + 2, 99 * np.eye(6)
    ),
    "handshake_time": lambda i: put(i.outputs.telemetry.role, slice(SWITCH + 8), Role.CHIEF),
    "dual_deputy_epochs": lambda i: put(i.outputs.telemetry.role, CALM, Role.DEPUTY),
    "fallback_latency": lambda i: add(i.outputs.emitted_ns, OUTAGE + 1, 1_000_000),
    "fallback_availability": lambda i: put(i.outputs.status, slice(OUTAGE, RETURN), Status.FIXED),
    "recovery_time": lambda i: put(i.outputs.status, slice(RETURN, RETURN + 4), Status.ABSOLUTE),
    "recovery_fix_time": lambda i: put(i.outputs.status, slice(RETURN, None), Status.FLOAT),
    "local_attitude_error": lag_attitude,
    "remote_attitude_error": lambda i: put(i.outputs.telemetry.body_to_ecef, (CALM, 1), np.nan),
    "missed_slips": lambda i: put(
        i.outputs.telemetry.channels["flags"], channels_at(i, SLIP), ChannelFlag.DIFFERENCE_USED
    ),
    "needless_resets": lambda i: reset_all(i, SLIP),
    "slip_fix_time": lambda i: put(i.outputs.status, slice(ALL_SLIP, ALL_SLIP + 7), Status.FLOAT),
    "slip_position_rms": lambda i: add(i.outputs.relative_ecef, (SLIP, 0), 0.05),
    "wrong_integers": misfix,
    "position_rms": lambda i: add(i.outputs.absolute_ecef, (ALL, slice(3)), 3.5),
    "velocity_rms": lambda i: put(i.outputs.absolute_ecef, (CALM, 4), np.nan),
    "availability": lambda i: put(i.outputs.status, slice(CALM, CALM + 6), Status.INCAPABLE),
    "float_position_rms": lambda i: add(i.float_only.relative_ecef, (ALL, 2), 0.15),
    "float_velocity_rms": lambda i: add(i.float_only.relative_ecef, (ALL, 5), 1.2e-3),
    "float_availability": lambda i: put(i.float_only.status, ALL, Status.FIXED),
    "fixed_position_rms": lambda i: put(i.outputs.relative_ecef, CALM, np.nan),
    "fixed_velocity_rms": lambda i: add(i.outputs.relative_ecef, (ALL, 3), 1.2e-4),
    "fixed_availability": lambda i: put(i.outputs.status, slice(CALM, CALM + 6), Status.FLOAT),
    "final_position_error": lambda i: add(i.outputs.relative_ecef, (-1, 0), 0.05),
    "first_fix_time": lambda i: put(i.outputs.status, slice(49), Status.FLOAT),
    "fix_success_rate": lambda i: put(i.outputs.telemetry.success_rate, CALM, 0.98),
    "longitudinal_rms": along_sun,
    "lateral_rms": lambda i: add(i.outputs.relative_ecef, (ALL, 2), 0.03),
    "observation_availability": lambda i: put(i.outputs.status, slice(CALM, CALM + 6), 1),
    "open_loop_rms": lambda i: add(i.outputs.relative_ecef, (slice(OUTAGE, RETURN), 1), 1.1),
    "open_loop_availability": lambda i: put(i.outputs.relative_ecef, slice(OUTAGE, RETURN), np.nan),
    "injected_antenna_error": lambda i: replace(i.reference, antenna_error=0.049),
    "injected_actuation_error": lambda i: replace(i.reference, actuation_error=0.99),
    "injected_noise_excess": lambda i: replace(i.reference, noise_excess=2.0),
    "manoeuvre_resets": lambda i: reset_all(i, after_impulse(i)[-1]),
}


@pytest.fixture(scope="module")
def sound(instance):
    reference = dataclasses.replace(instance.reference, actuation_error=1.0, noise_excess=3.0)
    return dataclasses.replace(instance, reference=reference)


@pytest.fixture(scope="module")
def verdict(visors):
    """Judged in a scenario with the requirement's own limits."""

    def verdict(findings, name):
        (figure,) = findings.figures[name]
        link = next(
            link
            for link in visors.links.values()
            if name in visors.criteria(*link.key)
            and name not in (criterion.name for criterion in link.overrides)
        )
        return visors.judge(*link.key, name, figure.value, figure.unit).verdict

    return verdict


def test_each_criterion_of_the_simulated_campaigns_has_a_fault_here(visors):
    simulated = [
        key for key in visors.links if key[1].startswith(("T.2.3", "T.3", "T.4", "T.5", "T.6"))
    ]
    assert {name for key in simulated for name in visors.criteria(*key)} == FAULTS.keys()


def test_a_sound_record_meets_every_criterion(sound, findings_of, verdict):
    findings = findings_of(sound)
    assert {name: verdict(findings, name) for name in FAULTS} == dict.fromkeys(FAULTS, "pass")


@pytest.mark.parametrize("name", FAULTS)
def test_a_criterion_fails_on_its_fault(name, sound, findings_of, verdict):
    faulty = copy.deepcopy(sound)
    FAULTS[name](faulty)
    assert verdict(findings_of(faulty), name) == "fail"


def test_silence_at_the_first_epoch_is_a_gap(instance, findings_of):
    silent = copy.deepcopy(instance)
    without_row(silent.outputs, 0)
    assert findings_of(silent).largest("output_interval") == 20


def test_a_known_error_is_measured_as_its_3d_rms(instance, findings_of):
    biased = copy.deepcopy(instance)
    biased.outputs.absolute_ecef[:] = biased.reference.absolute_ecef + np.array([1, 2, 2, 0, 3, 4])
    biased.outputs.absolute_ecef[:60] += 1e3  # while settling
    biased.outputs.relative_ecef[:] = biased.reference.relative_ecef
    along_sun(biased)
    findings = findings_of(biased)
    assert findings.largest("position_rms") == pytest.approx(3)
    assert findings.largest("velocity_rms") == pytest.approx(5)
    assert findings.largest("longitudinal_rms") == pytest.approx(0.02)
    assert findings.largest("lateral_rms") == pytest.approx(0, abs=1e-9)


def exact(instance):
    """With no error, and a σ of 1 m on every axis."""
    made = copy.deepcopy(instance)
    made.outputs.status[:] = Status.FIXED
    made.outputs.absolute_ecef[:] = made.reference.absolute_ecef
    made.outputs.relative_ecef[:] = made.reference.relative_ecef
    made.outputs.absolute_covariance[:] = made.outputs.relative_covariance[:] = np.eye(6)
    return made


@pytest.mark.parametrize("row", [0, CALM, OUTAGE + 5])
def test_the_worst_error_is_found_at_start_up_and_in_outages(row, instance, findings_of):
    made = exact(instance)
    made.outputs.relative_ecef[row, 1] += 7
    (figure,) = findings_of(made).figures["worst_error_in_sigma"]
    assert figure.value == pytest.approx(7)
    assert figure.note.endswith(f"relative position, 7 m out at {10 * row} s")
    replace(made.reference, relative_accuracy=2.0)
    assert findings_of(made).largest("worst_error_in_sigma") == pytest.approx(5)
    made.outputs.absolute_covariance[row] = np.nan
    assert findings_of(made).largest("worst_error_in_sigma") == np.inf


def test_two_good_axes_do_not_cover_for_a_third(instance, findings_of):
    made = exact(instance)
    position = made.outputs.absolute_ecef[60:114, :3]
    position += 4 * position / np.linalg.norm(position, axis=1, keepdims=True)
    (figure,) = findings_of(made).figures["errors_within_3_sigma"]
    assert (figure.value, figure.note) == (90, "spacecraft 0: absolute position, radial")


def test_the_nees_weighs_an_error_by_the_whole_covariance(instance, findings_of):
    made = exact(instance)
    made.outputs.relative_covariance[:, [0, 1], [1, 0]] = 0.5
    made.outputs.relative_ecef[:, :2] += [1, -1]
    assert findings_of(made).largest("relative_nees") == pytest.approx(4 / 3)


def test_only_the_first_epoch_after_an_impulse_is_excused(instance, findings_of):
    made = exact(instance)
    made.outputs.relative_ecef[after_impulse(made), 3] += 1
    assert findings_of(made).largest("recovered_velocity_rms") == 0


@pytest.mark.parametrize(("lacking", "value"), [("attitude_lost", True), ("common_satellites", 3)])
def test_recovery_is_owed_only_once_differences_can_be_formed(
    lacking, value, instance, findings_of
):
    made = exact(instance)
    made.outputs.status[OUTAGE : RETURN + 12] = Status.ABSOLUTE
    assert findings_of(made).largest("recovery_time") == 120
    getattr(made.reference, lacking)[RETURN - 2 : RETURN + 10] = value
    assert findings_of(made).largest("recovery_time") == 20
    getattr(made.reference, lacking)[RETURN + 11 :] = value
    assert "recovery_time" not in findings_of(made).figures


def test_an_arc_is_owed_epoch_by_epoch(instance, findings_of):
    made = exact(instance)
    start_ns = int(made.reference.time_ns[CALM]) + 5 * SECOND
    delta_v = np.array([0, 0, 0.01])  # along the Earth's axis, which both frames share
    replace(made.reference, burns=(Burn(start_ns, 1, delta_v, delta_v, True, 100.0),))
    assert findings_of(made).largest("manoeuvre_shortfall") == 0
    done = np.clip((made.reference.time_ns - start_ns) / (100 * SECOND), 0, 1)
    made.outputs.relative_ecef[:, 5] -= 0.4 * 0.01 * done
    assert findings_of(made).largest("manoeuvre_shortfall") == pytest.approx(40, rel=1e-3)


def test_integers_are_judged_on_every_signal_with_an_offset_for_each(instance, findings_of):
    made = copy.deepcopy(instance)
    telemetry = made.outputs.telemetry
    second = np.zeros(len(telemetry.channels), SIGNAL_CHANNEL)
    for name in telemetry.channels.dtype.names:
        second[name] = telemetry.channels[name]
    second["signal"], second["integer"] = Signal.E5a, second["integer"] + 1000
    replace(telemetry, signal_channels=second, signal_channel_time_ns=telemetry.channel_time_ns)
    assert "no true integers" in findings_of(made).figures["wrong_integers"][0].gap
    replace(made.reference, signal_integers={Signal.E5a: made.reference.integers})
    assert findings_of(made).largest("wrong_integers") == 0
    second["integer"][np.argmax(channels_at(made, CALM) & (second["flags"] & 4 > 0))] += 1
    assert findings_of(made).largest("wrong_integers") == 1


def between(record, start_ns, end_ns):
    """The part of a record, or of any record inside it, that belongs to a stretch of time."""

    def within(time_ns):
        return (start_ns <= time_ns) & (time_ns < end_ns)

    changes = {}
    for field in dataclasses.fields(record):
        name, value = field.name, getattr(record, field.name)
        if dataclasses.is_dataclass(value):
            changes[name] = between(value, start_ns, end_ns)
        elif name == "acknowledgements":
            changes[name] = tuple(each for each in value if within(each[0]))
        elif isinstance(value, tuple):
            changes[name] = tuple(each for each in value if within(each.time_ns))
        elif isinstance(value, dict):
            changes[name] = value if within(record.end_ns) else {}
        elif name == "crosslink_sent_ns":
            changes[name] = value[within(value)]
        elif isinstance(value, np.ndarray):
            prefix = next((p for p in ("channel", "signal_channel") if name.startswith(p)), None)
            times = getattr(record, f"{prefix}_time_ns") if prefix else record.time_ns
            changes[name] = value[within(times)]
    return dataclasses.replace(record, **changes)


def test_figures_do_not_depend_on_where_a_run_is_cut(instance, findings_of):
    cuts = instance.reference.time_ns[[*range(2, 600, 19), SWITCH + 1, RETURN, ALL_SLIP + 1]]
    edges = [0, *np.unique(cuts), 2**62]
    whole = findings_of(instance)
    pieces = findings_of(*(between(instance, *span) for span in itertools.pairwise(edges)))
    assert pieces.unmeasured == whole.unmeasured
    assert pieces.figures.keys() == whole.figures.keys()
    for name, figures in whole.figures.items():
        expected = [(pytest.approx(figure.value, rel=1e-9), figure.note) for figure in figures]
        assert [(figure.value, figure.note) for figure in pieces.figures[name]] == expected, name


def test_a_first_chunk_without_telemetry_is_a_gap_in_it(instance, findings_of):
    cut_ns = instance.reference.time_ns[CALM]
    first, rest = between(instance, 0, cut_ns), between(instance, cut_ns, 2**62)
    replace(first.outputs, telemetry=Recorder().take().telemetry)
    assert findings_of(first, rest).largest("telemetry_interval") == 10 * (CALM + 1)


def test_without_telemetry_its_criteria_are_unmeasured_and_say_why(instance, findings_of):
    outputs = dataclasses.replace(instance.outputs, telemetry=Recorder().take().telemetry)
    findings = findings_of(dataclasses.replace(instance, outputs=outputs))
    missing = FAULTS.keys() - findings.figures.keys()
    assert {"wrong_integers", "gnss_miscount", "handshake_time", "local_attitude_error"} < missing
    assert {name for name in missing if "no telemetry" not in findings.unmeasured[name]} == set()
    assert {"fixed_position_rms", "errors_within_3_sigma", "recovery_time"}.isdisjoint(missing)


def test_software_that_says_nothing_fails_and_earns_no_pass(sound, findings_of, verdict):
    silence = Recorder().take()
    findings = findings_of(Instance(silence, sound.reference, silence, silence))
    measured = FAULTS.keys() & findings.figures.keys()
    assert {"availability", "output_interval", "misanswered_telecommands"} < measured
    passed = {name for name in measured if verdict(findings, name) == "pass"}
    assert all(name.startswith("injected_") for name in passed), passed


def test_without_truth_only_what_needs_none_is_measured(instance, findings_of):
    time_ns = instance.reference.time_ns
    bare = Reference(time_ns=time_ns, start_ns=time_ns[0], end_ns=time_ns[-1], interval=10)
    findings = findings_of(Instance(instance.outputs, bare))
    assert findings.largest("indefinite_covariances") == 0
    assert findings.largest("output_interval") == 10
    assert {"position_rms", "wrong_integers", "gnss_miscount"} < findings.unmeasured.keys()


def without_flag(i, row, flag):
    i.outputs.telemetry.channels["flags"][channels_at(i, row)] &= ~np.uint32(flag)


@pytest.mark.parametrize(
    ("name", "withhold"),
    [
        ("wrong_integers", lambda i: without_flag(i, CALM, ChannelFlag.FIXED)),
        ("manoeuvre_resets", lambda i: without_flag(i, CALM, ChannelFlag.DIFFERENCE_USED)),
        ("fix_success_rate", lambda i: put(i.outputs.telemetry.success_rate, CALM, np.nan)),
        ("local_attitude_error", lambda i: without_row(i.outputs.telemetry, CALM)),
        ("dual_deputy_epochs", lambda i: without_row(i.outputs.telemetry, CALM)),
    ],
)
def test_a_figure_says_what_the_software_kept_from_it(name, withhold, sound, findings_of):
    assert not any(each.gap for found in findings_of(sound).figures.values() for each in found)
    secretive = copy.deepcopy(sound)
    withhold(secretive)
    (figure,) = findings_of(secretive).figures[name]
    assert figure.gap.endswith("at 1 epochs")


def test_one_spacecraft_does_not_cover_for_the_others_silence(instance, findings_of, visors):
    outputs = dataclasses.replace(instance.outputs, telemetry=Recorder().take().telemetry)
    other = Instance(outputs, dataclasses.replace(instance.reference, spacecraft=1))
    measure = Mock()
    Cell("R2.3", "T.3.1", measure, visors).judge(findings_of(instance, other))
    (reason,) = measure.leave_open.call_args.args
    assert "measured only in part: spacecraft 1: the software gives no telemetry" in reason
