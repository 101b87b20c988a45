"""Telecommands and switches: their answers, the handshake, and navigation going on meanwhile."""

import math
from collections.abc import Mapping

import numpy as np

import nav
from campaigns.judging.tally import Tally
from campaigns.record.arrays import SECOND_NS, Booleans, Floats, Integers, nanoseconds, norm
from campaigns.record.epochs import NO_TELEMETRY, POSITION, Epochs
from campaigns.record.happenings import Command

_SWITCHES = frozenset({"mode", "role"})
_WATCHED_EPOCHS = 3


def measure(epochs: Epochs, tally: Tally, parameters: Mapping[str, float]) -> None:
    _answers(epochs, tally)
    _obedience(epochs, tally, parameters)
    _interruptions(epochs, tally, parameters)
    _handshake(epochs, tally)


def _is_switch(command: Command) -> bool:
    return command.valid and not _SWITCHES.isdisjoint(command.packet.settings)


def _answers(epochs: Epochs, tally: Tally) -> None:
    reference = epochs.reference
    tally.unless_measured("no telecommand was sent", "misanswered_telecommands")
    tally.unless_measured("no telecommand was answered", "acknowledgement_delay")
    waiting = tally.state("unanswered", list[Command])
    waiting += [sent for sent in reference.commands if sent.spacecraft == reference.spacecraft]
    wrong = []
    for time_ns, answer in epochs.outputs.acknowledgements:
        for command in waiting:
            if command.packet.sequence == answer.sequence and command.time_ns <= time_ns:
                waiting.remove(command)
                wrong.append(not _is_right_answer(command, answer))
                delay = (time_ns - command.time_ns) / SECOND_NS
                tally.largest("acknowledgement_delay", [delay], "s")
                break
    if epochs.time_ns[-1] == reference.end_ns:
        wrong += [True] * len(waiting)
    tally.count("misanswered_telecommands", np.array(wrong), "telecommands")


def _is_right_answer(command: Command, answer: nav.Acknowledgement) -> bool:
    if not command.valid:
        return not answer.accepted and bool(answer.reason)
    # A switch is in force only after the handshake, which has criteria of its own.
    sent = {name: value for name, value in command.packet.settings.items() if name not in _SWITCHES}
    return answer.accepted and all(
        np.array_equal(answer.settings.get(name, math.nan), value) for name, value in sent.items()
    )


def _obedience(epochs: Epochs, tally: Tally, parameters: Mapping[str, float]) -> None:
    """A read-back may be a mere echo. Integer resolution is the setting that estimates show."""
    reference = epochs.reference

    def age(resolving: bool, time_ns: Integers) -> Floats:
        sent_ns = [
            sent.time_ns
            for sent in reference.commands
            if sent.valid and sent.spacecraft == reference.spacecraft
            if sent.packet.settings.get("integer_resolution") is resolving
        ]
        return tally.age(f"integer resolution {resolving}", time_ns, sent_ns)

    # An epoch may still be waiting for its packets when the command to resume arrives.
    wait = parameters["tau_outage"]
    since_off, since_on = age(False, epochs.time_ns), age(True, epochs.time_ns + nanoseconds(wait))
    due = since_off >= _WATCHED_EPOCHS * reference.interval
    ignored = epochs.fixed & due & (since_off < since_on - wait)
    began = ignored & ~tally.previous("fixed against orders", ignored, False)
    tally.count("misanswered_telecommands", began[began], "telecommands")


def _interruptions(epochs: Epochs, tally: Tally, parameters: Mapping[str, float]) -> None:
    reference, time_ns = epochs.reference, epochs.time_ns
    own = [sent for sent in reference.commands if sent.spacecraft == reference.spacecraft]

    def age(key: str, commands: list[Command]) -> Floats:
        # An epoch may still be waiting for its packets when a later command arrives.
        processed_ns = time_ns + nanoseconds(parameters["tau_outage"])
        return tally.age(key, processed_ns, [command.time_ns for command in commands])

    watched = _WATCHED_EPOCHS * reference.interval
    unfixing = [sent for sent in own if sent.packet.settings.get("integer_resolution") is False]
    judged, interrupted = _interrupted(epochs, tally, age("unfixing", unfixing) < watched)

    after = judged & (age("telecommand", own) < watched)
    tally.unless_measured("no telecommand came while navigating", "telecommand_interruptions")
    tally.count("telecommand_interruptions", interrupted[after], "epochs after telecommands")
    switches = [command for command in reference.commands if _is_switch(command)]
    after = judged & (age("switch", switches) <= parameters["tau_handshake"])
    tally.unless_measured("no switch came while navigating", "switch_interruptions")
    tally.count("switch_interruptions", interrupted[after], "epochs after switches")


def _interrupted(epochs: Epochs, tally: Tally, may_unfix: Booleans) -> tuple[Booleans, Booleans]:
    """The epochs with no injected fault to excuse an interruption, and those that had one."""
    reference = epochs.reference
    before = tally.previous("status", epochs.status, nav.Status.INCAPABLE)
    owed = np.where(may_unfix, np.minimum(before, nav.Status.FLOAT), before)
    sigma = norm(epochs.absolute.sigma[:, POSITION])
    interrupted = (epochs.status < owed) | (sigma > 2 * tally.previous("sigma", sigma, np.nan))
    excused = epochs.outage | epochs.slipped | epochs.mask(reference.attitude_lost)
    return (before >= nav.Status.ABSOLUTE) & ~excused, interrupted


def _handshake(epochs: Epochs, tally: Tally) -> None:
    reference, telemetry, peer = epochs.reference, epochs.outputs.telemetry, epochs.instance.peer
    names = "handshake_time", "dual_deputy_epochs"
    role = epochs.of_telemetry(telemetry.role, -1)
    tally.withheld("telemetry of its role", epochs.estimated & (role < 0), *names)
    if not epochs.has_telemetry:
        tally.unless_measured(f"{NO_TELEMETRY} of its mode and role", *names)
        return
    tally.unless_measured("no switch was commanded", *names)
    if reference.mode is None or reference.deputy is None or peer is None:
        return
    peer_role = epochs.placed(peer.telemetry.time_ns, peer.telemetry.role, -1)
    both_report = (role >= 0) & (peer_role >= 0)
    dual = (role == nav.Role.DEPUTY) & (peer_role == nav.Role.DEPUTY)
    tally.count("dual_deputy_epochs", dual[both_report], "epochs")

    switches = [command.time_ns for command in reference.commands if _is_switch(command)]
    switched = np.isfinite(tally.age("first switch", epochs.time_ns, switches))
    owed_role = np.where(reference.deputy == reference.spacecraft, nav.Role.DEPUTY, nav.Role.CHIEF)
    agreed = (epochs.of_telemetry(telemetry.mode, -1) == reference.mode) & (role == owed_role)
    excused = ~switched | epochs.mask(reference.link_lost)
    tally.interval("handshake_time", epochs.time_ns, agreed, excused, reference.interval)
