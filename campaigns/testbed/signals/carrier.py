"""One signal in one receiver: its code, phase and Doppler, from the paths that it came by."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import nav
from campaigns.record.arrays import Floats, Integers
from campaigns.testbed.scenario import Scenario
from campaigns.testbed.seeds import stream_of
from campaigns.testbed.signals.antenna_file import RecordedPattern
from campaigns.testbed.signals.ephemeris import LIGHT_SPEED
from campaigns.testbed.signals.link_budget import carrier_to_noise, thermal_sigmas
from campaigns.testbed.signals.patterns import SeededPattern
from campaigns.testbed.signals.propagation import Paths

_RECEIVER_CODE_BIAS = 2.0  # m, 1σ; GPS L1's is the clock's by definition
_SATELLITE_CODE_BIAS = 0.3  # m, 1σ, that the broadcast group delay leaves on the lower bands


@dataclass(frozen=True, slots=True, eq=False)
class Sightings:
    """What all signals of a system share, for n epochs by c channels."""

    satellites: Integers  # each channel's place among the system's satellites
    paths: Paths
    sight_body: Floats  # (n, c, 3)
    antenna_elevation: Floats
    ionosphere: Floats  # m of code delay at 1575.42 MHz
    group_delay: Floats  # s, likewise; `paths` have it already
    wind_up: Floats  # cycles
    phase_clock: Floats  # (n, 1) s that the phase's clock is ahead of the code's


class Carrier:
    def __init__(self, scenario: Scenario, index: int, signal: nav.Signal, satellites: int) -> None:
        self.signal = signal
        self._row = nav.SIGNALS[signal]
        self._noise_scale = scenario.scale.measurement_noise

        def random(name: str, *numbers: int) -> np.random.Generator:
            return stream_of(signal, scenario.seed, name, *numbers)

        self._thermal_random = random("thermal noise", index)
        own_bias = random("phase bias", index).random()
        self._phase_biases = own_bias + random("satellite bias").random(satellites)
        self._code_biases = np.zeros(satellites)
        if signal != nav.Signal.G1:
            self._code_biases += random("code bias", index).normal(0, _RECEIVER_CODE_BIAS)
        if self._row.dispersion != 1:
            self._code_biases += random("code bias").normal(0, _SATELLITE_CODE_BIAS, satellites)

        def seeded(name: str, rms: float) -> list[Callable[[Floats], Floats]]:
            return [SeededPattern(scenario, index, signal, name, rms)] if rms else []

        self._code_patterns = seeded("code pattern", scenario.uncertainty.code_pattern)
        self._phase_patterns = seeded("phase pattern", scenario.uncertainty.phase_pattern)
        if (antenna := scenario.bodies[index].antenna).file:
            self._phase_patterns.append(RecordedPattern(antenna.file, antenna.type, signal))

    def measure(self, seen: Sightings, cycles: Floats) -> tuple[NDArray[Any], Floats, Floats]:
        """(n, c) observations with these cycles in their phase, and their noise's σ and draws."""
        wavelength, dispersion, paths = self._row.wavelength, self._row.dispersion, seen.paths
        cn0 = carrier_to_noise(seen.antenna_elevation, paths.distance, self.signal)
        sigmas = thermal_sigmas(cn0, self.signal)
        draws = self._noise_scale * self._thermal_random.standard_normal(sigmas.shape)
        code_noise, phase_noise, rate_noise = np.moveaxis(sigmas * draws, -1, 0)

        delay = dispersion * seen.ionosphere
        code = paths.apparent_range + delay + code_noise + self._code_biases[seen.satellites]
        code += (dispersion - 1) * LIGHT_SPEED * seen.group_delay
        code += sum(pattern(seen.sight_body) for pattern in self._code_patterns)
        phase = paths.apparent_range - delay + phase_noise + LIGHT_SPEED * seen.phase_clock
        phase += sum(pattern(seen.sight_body) for pattern in self._phase_patterns)

        observations = np.empty(cn0.shape, nav.OBSERVATION)
        observations["pseudorange"] = code
        observations["carrier_phase"] = (
            phase / wavelength + cycles + self._phase_biases[seen.satellites] + seen.wind_up
        )
        observations["doppler"] = -(paths.apparent_rate + rate_noise) / wavelength
        observations["cn0"] = cn0
        return observations, sigmas, draws
