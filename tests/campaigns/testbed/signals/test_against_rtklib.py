"""The conventions of wind-up and ANTEX, where a sign shared with the filter would cancel unseen."""

import numpy as np
import pyrtklib as rtk
import pytest

import nav
from campaigns.testbed import load_scenario
from campaigns.testbed.configuration import starting_settings
from campaigns.testbed.signals.antenna_file import RecordedPattern
from campaigns.testbed.signals.constellation import issue_at
from campaigns.testbed.signals.propagation import local_horizon
from campaigns.testbed.truth.motion import Motion
from campaigns.testbed.world import World
from verification import InputError

G1, G2 = nav.Signal.G1, nav.Signal.G2


def standing_on_the_ground(world):
    """One epoch of a receiver whose body is north, west and up, as RTKLIB takes it."""
    motion = world.trajectory.advance(1)
    states = np.tile([4075580.0, 931854.0, 4801568.0, 0, 0, 0], (1, 2, 1))
    east, north, up = local_horizon(states[0, :1, :3])[2][0]
    body_to_ecef = np.tile(np.column_stack([north, -east, up]), (1, 2, 1, 1))
    still = Motion(motion.time_ns, motion.elapsed, motion.frames, states, states, body_to_ecef)
    world.trajectory.advance = lambda *_: still
    return world.advance(1)[1][0]


def rtklibs_precise_positioning(rtklib, measurements, ephemerides):
    """The wind-up of each PRN, which it subtracts from the phase. Only this mode models it."""
    messages = rtk.nav_t()
    messages.eph, messages.n = rtk.Arr1Deph_t(len(ephemerides)), len(ephemerides)
    for index, ephemeris in enumerate(ephemerides):
        messages.eph[index] = rtklib.message(ephemeris)
    records = rtk.Arr1Dobsd_t(len(measurements.observations))
    for index, signal in enumerate(np.sort(measurements.observations, order="prn")):
        record = records[index]
        record.time, record.sat, record.rcv = rtklib.time(measurements.time_ns), signal["prn"], 1
        record.P[0], record.L[0] = signal["pseudorange"], signal["carrier_phase"]
        record.code[0] = rtk.CODE_L1C
    options = rtk.prcopt_t()
    options.mode, options.nf, options.navsys = rtk.PMODE_PPP_KINEMA, 1, rtk.SYS_GPS
    options.ionoopt, options.tropopt = rtk.IONOOPT_BRDC, rtk.TROPOPT_SAAS
    options.elmin, options.posopt[2] = np.radians(10), 1
    options.err[1], options.eratio[0], options.maxgdop = 0.1, 100, 30  # ours has no troposphere
    solver = rtk.rtk_t()
    rtk.rtkinit(solver, options)
    rtk.rtkpos(solver, records[0], len(measurements.observations), messages)
    return {prn: solver.ssat[prn - 1].phw for prn in range(1, 33) if solver.ssat[prn - 1].phw}


@pytest.mark.parametrize("seed", [1, 2])
def test_the_phase_holds_the_wind_up_that_rtklib_takes_out_of_it(rtklib, seed):
    def phases(wind_up):
        scenario = load_scenario("T.3.1", {"environment.wind_up": wind_up, "seed": seed})
        world = World(scenario)
        packet = standing_on_the_ground(world).measurements(0)
        return packet, world.constellation.broadcast(issue_at(packet.time_ns))

    (wound, ephemerides), (plain, _) = phases(True), phases(False)
    expected = rtklibs_precise_positioning(rtklib, wound, ephemerides)
    added = wound.observations["carrier_phase"] - plain.observations["carrier_phase"]
    by_prn = dict(zip(wound.observations["prn"].tolist(), added.tolist(), strict=True))
    assert len(expected) >= 6
    assert np.ptp(list(expected.values())) > 0.4
    # RTKLIB turns each satellite's x away from the Sun, which is half a cycle for all of them.
    assert [(by_prn[prn] - cycles) % 1 for prn, cycles in expected.items()] == pytest.approx(
        [0.5] * len(expected), abs=0.01
    )


@pytest.fixture
def antex(tmp_path):
    """One antenna with offsets and variations that differ in every direction."""
    random, lines = np.random.default_rng(0), []

    def add(text, label):
        lines.append(f"{text:60}{label:20}")

    add("     1.4            M", "ANTEX VERSION / SYST")
    add("A", "PCV TYPE / REFANT")
    add("", "END OF HEADER")
    add("", "START OF ANTENNA")
    add("PATCH           NONE", "TYPE / SERIAL NO")
    add("    90.0", "DAZI")
    add("     0.0  90.0   5.0", "ZEN1 / ZEN2 / DZEN")
    add("     2", "# OF FREQUENCIES")
    for code, offset in [("G01", (3, -7, 60)), ("G02", (-9, 11, 85))]:
        add(f"   {code}", "START OF FREQUENCY")
        add("".join(f"{value:10.2f}" for value in offset), "NORTH / EAST / UP")
        row = "".join(f"{value:8.2f}" for value in random.uniform(-9, 9, 19))
        lines += [f"{head:>8}{row}" for head in ("NOAZI", 0.0, 90.0, 180.0, 270.0, 360.0)]
        add(f"   {code}", "END OF FREQUENCY")
    add("", "END OF ANTENNA")
    (tmp_path / "patch.atx").write_text("\n".join(lines) + "\n")
    return tmp_path / "patch.atx"


def test_an_antex_pattern_is_rtklibs_antenna_model_about_the_l1_phase_centre(rtklib, antex):
    antennas = rtk.pcvs_t()
    assert rtk.readpcv(str(antex), antennas)
    antenna = rtk.searchpcv(0, "PATCH NONE", rtklib.time(0), antennas)
    back_to_the_mount = rtklib.array([0.007, -0.003, -0.060])  # east, north, up
    for azimuth, elevation in np.random.default_rng(1).uniform(0, [6.28, 1.57], (20, 2)):
        expected = rtklib.array([0] * 8)
        rtk.antmodel(antenna, back_to_the_mount, rtklib.array([azimuth, elevation]), 1, expected)
        level = np.cos(elevation)
        sight = np.array([level * np.cos(azimuth), -level * np.sin(azimuth), np.sin(elevation)])
        found = [RecordedPattern(antex, "", signal)(sight) for signal in (G1, G2)]
        assert found == pytest.approx([expected[0], expected[1]], abs=1e-9)


def test_azimuth_runs_from_north_to_east_which_is_from_x_to_minus_y(antex):
    """RTKLIB leaves azimuth out, so this follows the format's own definition."""
    lines = antex.read_text().splitlines()
    row = next(
        number for number, line in enumerate(lines) if line[:8] == "    90.0" and "DAZI" not in line
    )
    lines[row] = "    90.0" + "   50.00" * 19
    antex.write_text("\n".join(lines) + "\n")
    east, west = RecordedPattern(antex, "patch", G1)(np.array([[0, -0.6, 0.8], [0, 0.6, 0.8]]))
    assert east == pytest.approx(0.05)
    assert abs(west) < 0.01


def test_a_scenario_flies_an_antex_pattern_and_navigation_is_told_its_size(antex):
    scenario = load_scenario("T.3.1", {"spacecraft_1.antenna.file": antex})
    phases = [
        World(one).advance(30)[1][1].observations["carrier_phase"]
        for one in (scenario, load_scenario("T.3.1"))
    ]
    added = nav.SIGNALS[G1].wavelength * (phases[0] - phases[1])
    told = starting_settings(scenario)["flight"][0].phase_pattern_sigma
    assert added.std() == pytest.approx(told, rel=0.4)
    assert scenario.data_files == (antex,)
    with pytest.raises(InputError, match=r"patch\.atx: unknown antenna type 'PACTH NONE'.*PATCH"):
        World(
            load_scenario("T.3.1", {"spacecraft_0.antenna": {"file": antex, "type": "PACTH NONE"}})
        )
