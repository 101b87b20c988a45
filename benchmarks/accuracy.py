"""The columns of the paper's performance table: medians over five seeds, of the worse spacecraft.

The mass-centre dispersion is off in T.3.2, as it alone would exceed the paper's relative error.
"""

import itertools
import statistics
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import nav
from benchmarks import Row
from campaigns.record.instance import FLIGHT
from campaigns.testbed import Run, load_scenario, simulate

_SEEDS = range(1, 6)
_FILTERS: dict[str, dict[str, object]] = {
    "default": {},
    "paper": {},
    "paper, sparse": {"navigation.settings.joseph_form": False},
    "legacy": {},
    "legacy-hybrid": {},
}
_COLUMNS = (  # name, unit, the paper's best
    ("absolute position", "m", "1.93"),
    ("absolute velocity", "mm/s", "8.76"),
    ("relative position", "mm", "1.79"),
    ("relative velocity", "mm/s", "0.040"),
    ("relative position in an outage", "m", "1.054"),
    ("relative velocity in an outage", "mm/s", "1.204"),
    ("observations", "of 10", "2; 4 with hardware"),
    ("epochs that those errors cover", "%", ""),
)


def run() -> Iterator[Row]:
    nav.prepare()
    with ProcessPoolExecutor() as pool:
        for profile in _FILTERS:
            results = list(pool.map(_figures, itertools.repeat(profile), _SEEDS))
            for (name, unit, paper), values in zip(
                _COLUMNS, zip(*results, strict=True), strict=True
            ):
                spread = f"{min(values):.3g} to {max(values):.3g}"
                yield f"{profile}: {name} ({spread})", statistics.median(values), unit, paper


def _figures(profile: str, seed: int) -> tuple[float, ...]:
    shared = {"seed": seed, "navigation.profile": profile.split(",")[0], "shadows": None}
    shared |= _FILTERS[profile]
    changes = {"uncertainty.mass_centre": "0 mm"}
    if _FILTERS[profile]:  # the scenario would switch the form back
        changes["telecommands.joseph_form.settings.joseph_form"] = "false"
    campaign = simulate(load_scenario("T.3.2", shared | changes))
    scenario = campaign.scenario
    settled = campaign.truth.time_ns >= scenario.start_ns + round(scenario.settling * 1e9)
    outage = simulate(load_scenario("T.4.1", shared))
    windows = (campaign, settled), (outage, outage.truth.crosslink_lost[:, 0])
    errors = [_errors(*window) for window in windows]
    covered = min(_coverage(*window) for window in windows)
    observations = sum(attempt.success for attempt in campaign.log.observations)
    return (*errors[0] * (1, 1e3, 1e3, 1e3), *errors[1][2:] * (1, 1e3), observations, covered)


def _coverage(flown: Run, epochs: np.ndarray) -> float:
    """In %. An RMS leaves out the epochs without a relative state, so they are counted here."""
    shares = [
        np.isin(flown.truth.time_ns[epochs], each.time_ns[np.isfinite(each.relative_ecef).all(1)])
        for each in flown.outputs[FLIGHT].values()
    ]
    return 100 * float(np.mean(shares, axis=1).min())


def _errors(flown: Run, epochs: np.ndarray) -> np.ndarray:
    """3-D RMS of absolute and relative position and velocity, at these epochs."""
    each = []
    for spacecraft, outputs in flown.outputs[FLIGHT].items():
        _, rows, truth_rows = np.intersect1d(
            outputs.time_ns, flown.truth.time_ns[epochs], return_indices=True
        )
        true = flown.truth.states_ecef[epochs][truth_rows]
        local, remote = true[:, spacecraft], true[:, 1 - spacecraft]
        misses = np.hstack(
            [outputs.absolute_ecef[rows] - local, outputs.relative_ecef[rows] - (remote - local)]
        )
        each.append(np.sqrt(np.nanmean((misses.reshape(-1, 4, 3) ** 2).sum(axis=2), axis=0)))
    return np.array(np.max(each, axis=0))
