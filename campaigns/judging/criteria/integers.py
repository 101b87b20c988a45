"""Fixed integers against the true ones, and the answer to cycle slips."""

from collections.abc import Mapping

import numpy as np

import nav
from campaigns.judging.tally import Tally
from campaigns.record.epochs import NO_TELEMETRY, POSITION, Epochs

_MANOEUVRE_EPOCHS = 2
_OF_FIXES = "wrong_integers", "fix_success_rate"
_OF_RESETS = "missed_slips", "needless_resets", "manoeuvre_resets"


def measure(epochs: Epochs, tally: Tally, parameters: Mapping[str, float]) -> None:
    time_ns = epochs.time_ns
    slipped = np.isin(time_ns, [slip.time_ns for slip in epochs.reference.slips]) & ~epochs.outage
    tally.unless_measured("no slip was injected", "slip_fix_time")
    tally.wait("slip_fix_time", time_ns, slipped, epochs.fixed, epochs.outage)
    recent = tally.age("slip", time_ns, time_ns[slipped]) <= parameters["tau_refix"]
    tally.unless_measured("no fixed solution soon after a slip", "slip_position_rms")
    tally.rms("slip_position_rms", epochs.relative.squared(POSITION, recent & epochs.fixed), "m")

    _withheld(epochs, tally)
    if not len(epochs.outputs.telemetry.channels):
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
        named = epochs.channels_with(flag).sum(axis=1) >= 2
        tally.withheld(f"telemetry of the {what}", claimed & ~named, *names)


def _integers(epochs: Epochs, tally: Tally) -> None:
    rates = epochs.of_telemetry(epochs.outputs.telemetry.success_rate)[epochs.fixed]
    tally.unless_measured("no fix was reported with its success rate", "fix_success_rate")
    tally.withheld("success rate of a fix", np.isnan(rates), "fix_success_rate")
    tally.least("fix_success_rate", 100 * rates[~np.isnan(rates)], "%")

    tally.unless_measured("no fix where the true integers are known", "wrong_integers")
    if (truth := epochs.reference.integers) is None:
        return
    compared = epochs.channels_with(nav.ChannelFlag.FIXED) & np.isfinite(truth)
    offsets = epochs.by_channel("integer", 0) - truth
    highest = np.max(offsets, axis=1, where=compared, initial=-np.inf)
    lowest = np.min(offsets, axis=1, where=compared, initial=np.inf)
    judged = epochs.fixed & (compared.sum(axis=1) >= 2)
    tally.count("wrong_integers", (highest != lowest)[judged], "fixed epochs")


def _resets(epochs: Epochs, tally: Tally) -> None:
    """Only a channel that was in use has an ambiguity to lose."""
    reference = epochs.reference
    in_use = tally.previous("in use", epochs.channels_with(nav.ChannelFlag.DIFFERENCE_USED), False)
    in_use &= ~epochs.outage[:, None]
    if reference.integers is not None:
        in_use &= np.isfinite(reference.integers)
    reset = epochs.channels_with(nav.ChannelFlag.RESET) & in_use
    slipped = np.zeros_like(reset)
    for slip in reference.slips:
        slipped[epochs.time_ns == slip.time_ns, np.array(slip.prns)[:, None]] = True

    single = (slipped.sum(axis=1) == 1) & (slipped & in_use).any(axis=1)
    tally.unless_measured("no slip hit one channel in use", "missed_slips", "needless_resets")
    tally.count("missed_slips", (slipped & ~reset)[single].any(axis=1), "slips")
    tally.count("needless_resets", (reset & ~slipped)[single].sum(axis=1), "slips")

    age = tally.age("impulse", epochs.time_ns, [burn.time_ns for burn in reference.burns])
    judged = (age <= _MANOEUVRE_EPOCHS * reference.interval) & ~slipped.any(axis=1)
    tally.unless_measured("there was no impulse", "manoeuvre_resets")
    tally.count("manoeuvre_resets", reset[judged].sum(axis=1), "epochs")
