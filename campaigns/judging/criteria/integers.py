"""Fixed integers against the true ones, and the answer to cycle slips."""

from collections.abc import Mapping

import numpy as np

import nav
from campaigns.judging.criteria.manoeuvres import thrust_changes
from campaigns.judging.tally import Tally
from campaigns.record.arrays import Booleans
from campaigns.record.epochs import NO_TELEMETRY, POSITION, Epochs

_MANOEUVRE_EPOCHS = 2
_OF_FIXES = "wrong_integers", "fix_success_rate"
_OF_RESETS = "missed_slips", "needless_resets", "manoeuvre_resets"


def measure(epochs: Epochs, tally: Tally, parameters: Mapping[str, float]) -> None:
    time_ns = epochs.time_ns
    slipped = epochs.slipped & ~epochs.outage
    tally.unless_measured("no slip was injected", "slip_fix_time")
    tally.wait("slip_fix_time", time_ns, slipped, epochs.fixed, epochs.outage)
    recent = tally.age("slip", time_ns, time_ns[slipped]) <= parameters["tau_refix"]
    tally.unless_measured("no fixed solution soon after a slip", "slip_position_rms")
    tally.rms("slip_position_rms", epochs.relative.squared(POSITION, recent & epochs.fixed), "m")

    _withheld(epochs, tally)
    if not epochs.signals:
        tally.unless_measured(f"{NO_TELEMETRY} of its channels", *_OF_FIXES, *_OF_RESETS)
        return
    _integers(epochs, tally)
    _resets(epochs, tally)


def _withheld(epochs: Epochs, tally: Tally) -> None:
    """A solution that does not name its channels cannot be checked, and so must not count."""
    for what, flag, claimed, names in (
        ("integers of a fix", nav.ChannelFlag.FIXED, epochs.fixed, _OF_FIXES),
        ("channels in use", nav.ChannelFlag.DIFFERENCE_USED, epochs.differential, _OF_RESETS),
    ):
        named = epochs.mask(None)
        for signal in epochs.signals:
            named |= epochs.channels_with(flag, signal).sum(axis=1) >= 2
        tally.withheld(f"telemetry of the {what}", claimed & ~named, *names)


def _integers(epochs: Epochs, tally: Tally) -> None:
    rates = epochs.of_telemetry(epochs.outputs.telemetry.success_rate)[epochs.fixed]
    tally.unless_measured("no fix was reported with its success rate", "fix_success_rate")
    tally.withheld("success rate of a fix", np.isnan(rates), "fix_success_rate")
    tally.least("fix_success_rate", 100 * rates[~np.isnan(rates)], "%")

    tally.unless_measured("no fix where the true integers are known", "wrong_integers")
    judged, wrong, unknown = (epochs.mask(None) for _ in range(3))
    for signal in epochs.signals:
        fixed = epochs.channels_with(nav.ChannelFlag.FIXED, signal)
        if (truth := epochs.true_integers(signal)) is None:
            unknown |= fixed.sum(axis=1) >= 2
            continue
        compared = fixed & np.isfinite(truth)
        offsets = epochs.by_channel("integer", 0, signal) - truth
        highest = np.max(offsets, axis=1, where=compared, initial=-np.inf)
        lowest = np.min(offsets, axis=1, where=compared, initial=np.inf)
        judged |= compared.sum(axis=1) >= 2
        wrong |= highest > lowest
    tally.withheld("true integers of a fixed signal", unknown & epochs.fixed, "wrong_integers")
    tally.count("wrong_integers", wrong[judged & epochs.fixed], "fixed epochs")


def _channel_states(epochs: Epochs, tally: Tally, signal: nav.Signal) -> list[Booleans]:
    """By epoch and PRN: in use at the epoch before, reset, and slipped.

    Only a channel that was in use has an ambiguity to lose.
    """
    used = epochs.channels_with(nav.ChannelFlag.DIFFERENCE_USED, signal)
    in_use = tally.previous(f"{signal.name} in use", used, False) & ~epochs.outage[:, None]
    if (truth := epochs.true_integers(signal)) is not None:
        in_use &= np.isfinite(truth)
    slipped = np.zeros_like(in_use)
    of_gps = nav.SIGNALS[signal].system is nav.System.GPS
    for slip in epochs.reference.slips:
        if slip.signal == signal or (slip.signal is None and of_gps):
            slipped[epochs.time_ns == slip.time_ns, np.array(slip.prns, int)[:, None]] = True
    return [in_use, epochs.channels_with(nav.ChannelFlag.RESET, signal) & in_use, slipped]


def _resets(epochs: Epochs, tally: Tally) -> None:
    reference = epochs.reference
    states = [_channel_states(epochs, tally, signal) for signal in epochs.signals]
    in_use, reset, slipped = np.stack(states, axis=2)  # by epoch, signal and PRN

    # Whether the satellite slipped on any of its signals. In each system, only one may have.
    systems = np.array([nav.SIGNALS[signal].system for signal in epochs.signals])
    hit = np.stack([slipped[:, systems == system].any(axis=1) for system in systems], axis=1)
    single = (hit.sum(axis=2).max(axis=1) == 1) & (slipped & in_use).any(axis=(1, 2))
    missed = (slipped & in_use & ~reset).any(axis=(1, 2))
    needless = (reset & ~hit).sum(axis=(1, 2))
    tally.unless_measured("no slip hit one channel in use", "missed_slips", "needless_resets")
    tally.count("missed_slips", missed[single], "slips")
    tally.count("needless_resets", needless[single], "slips")

    age = tally.age("impulse", epochs.time_ns, thrust_changes(reference.burns))
    judged = (age <= _MANOEUVRE_EPOCHS * reference.interval) & ~slipped.any(axis=(1, 2))
    tally.unless_measured("there was no impulse", "manoeuvre_resets")
    tally.count("manoeuvre_resets", reset[judged].sum(axis=(1, 2)), "epochs")
