"""On made-up telemetry, whose patterns are bumps and so are not of the fit's own kind."""

import dataclasses

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.spatial.transform import Rotation

import nav
from campaigns.calibration import NotEnoughTelemetry, calibrate, read_patterns, sky, write_patterns
from campaigns.cli import main
from verification import InputError

FIXED = nav.ChannelFlag.FIXED | nav.ChannelFlag.DIFFERENCE_USED
ALIGNED, TILTED = Rotation.identity(), Rotation.from_euler("x", 45, degrees=True)


def directions(random, count):
    vectors = random.normal(size=(count, 3))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


class World:
    """Satellites on great circles, seen by two antennas with patterns of `size` RMS."""

    def __init__(self, seed, size=0.003, tilt=ALIGNED, sharpness=25):
        self._random = random = np.random.default_rng(seed)
        self._tilt, self._sharpness = tilt, sharpness
        self._centres = directions(random, 300)
        self._heights = random.normal(size=(2, 300)) * size * np.sqrt(4 * sharpness / 300)

    def difference(self, sights):
        bumps = np.exp(self._sharpness * (sights @ self._centres.T - 1))
        return bumps[:, 1] @ self._heights[1] - bumps[:, 0] @ self._heights[0]

    def sights(self, first):
        return np.stack([first, self._tilt.apply(first)], axis=1)

    def telemetry(self, epochs, multipath=0.0):
        random, packets = self._random, []
        axes = directions(random, 24)
        now = np.cross(axes, directions(random, 24))
        now /= np.linalg.norm(now, axis=1, keepdims=True)
        lasting = lfilter([np.sqrt(1 - 0.9**2)], [1, -0.9], random.normal(size=(24, epochs)))
        for epoch in range(epochs):
            axes = Rotation.from_rotvec([0, 0, 0.002]).apply(axes)
            now = Rotation.from_rotvec(0.011 * axes).apply(now)
            seen = np.flatnonzero((self.sights(now)[..., 2] > 0).all(axis=1))
            rows = np.zeros(len(seen), nav.SIGNAL_CHANNEL)
            rows["prn"], rows["flags"] = seen + 1, FIXED
            rows["sight_body"] = sights = self.sights(now[seen])
            noise = random.normal(size=len(seen)) * 0.001 * (3 - 2 * now[seen, 2])
            shared = random.normal() + now[seen] @ random.normal(size=3) * 0.002
            errors = noise + shared + multipath * lasting[seen, epoch]
            rows["difference_postfit"] = self.difference(sights) + errors
            packets.append(telemetry(epoch * 10**10, rows))
        return packets

    def error(self, patterns):
        """RMS over the sky that both see, for each antenna."""
        sights = self.sights(directions(np.random.default_rng(0), 4000))
        sights = sights[(sights[..., 2] > 0).all(axis=1)]
        return np.std(modelled(patterns, sights) - self.difference(sights)) / np.sqrt(2)


def telemetry(time_ns, rows):
    arrays = np.zeros((2, 3, 3)), np.zeros((2, 3)), np.zeros(1, np.uint32), np.zeros(0, nav.CHANNEL)
    return nav.Telemetry(time_ns, nav.Mode.SCIENCE, nav.Role.CHIEF, 0, 1, 1, 0, 1, *arrays, rows)


def modelled(patterns, sights):
    first, second = (sky.interpolation(sights[:, p.spacecraft]) @ p.phase.ravel() for p in patterns)
    return second - first


def changed(packet, **columns):
    rows = packet.signal_channels.copy()
    for name, values in columns.items():
        rows[name] = values
    return dataclasses.replace(packet, signal_channels=rows)


@pytest.fixture(scope="module")
def orbit():
    packets = World(1).telemetry(570)
    return packets, calibrate(packets)


@pytest.mark.parametrize(
    ("world", "epochs", "multipath", "largest_error"),
    [
        pytest.param(World(1), 1100, 0.0, 0.0008, id="two orbits"),
        pytest.param(World(2), 70, 0.0, 0.003, id="twelve minutes"),
        pytest.param(World(3, tilt=TILTED), 1100, 0.0, 0.001, id="unlike attitudes"),
        pytest.param(World(4), 1100, 0.003, 0.0015, id="multipath"),
        pytest.param(World(5, sharpness=300), 1100, 0.0, 0.003, id="too fine to fit"),
        pytest.param(World(6, size=0.0), 570, 0.0, 0.0001, id="no pattern"),
    ],
)
def test_the_pattern_is_found_and_sigma_covers_the_rest(world, epochs, multipath, largest_error):
    result = calibrate(world.telemetry(epochs, multipath))
    error, sigma = world.error(result.patterns), result.patterns[1].remaining_sigma
    assert error < largest_error
    assert error < 1.25 * sigma < 2 * error + multipath + 0.0005


def test_the_grid_is_laid_out_as_the_packet_says():
    grid = np.zeros(nav.PATTERN_SHAPE)
    grid[18, 18], grid[6, 71] = 1, 2
    half_a_step = np.radians(-2.5)
    sights = [[0, 1, 0], [np.cos(half_a_step) / 2, np.sin(half_a_step) / 2, np.sqrt(0.75)]]
    assert sky.interpolation(np.array(sights)) @ grid.ravel() == pytest.approx([1, 1])


def test_the_other_spacecrafts_telemetry_after_an_upload_gives_the_same(orbit):
    packets, first = orbit
    upload = [dataclasses.replace(p, time_ns=packets[200].time_ns) for p in first.patterns]
    mirrored = []
    for number, packet in enumerate(packets):
        values, sights = (packet.signal_channels[k] for k in ("difference_postfit", "sight_body"))
        values = values - (number >= 200) * modelled(upload, sights.astype(float))
        mirrored.append(changed(packet, difference_postfit=-values, sight_body=sights[:, ::-1]))
    again = calibrate([*mirrored, *upload], spacecraft=1)
    assert again.difference == pytest.approx(first.difference, abs=2e-5)


def test_float_phases_and_wrong_integers_are_left_out(orbit):
    packets, first = orbit
    floating = [changed(p, flags=nav.ChannelFlag.DIFFERENCE_USED) for p in packets]
    with pytest.raises(NotEnoughTelemetry, match="holds 0 carrier phases with fixed integers"):
        calibrate(floating)
    slipped = [
        changed(p, difference_postfit=rows["difference_postfit"] + 0.19 * (rows["prn"] == 3))
        for p in packets
        for rows in [p.signal_channels]
    ]
    result = calibrate(slipped)
    assert result.count < first.count
    assert World(1).error(result.patterns) < 1.2 * World(1).error(first.patterns)


def test_the_command_writes_a_file_that_reads_back_and_a_plot(orbit, tmp_path, capsys):
    packets, expected = orbit
    (tmp_path / "telemetry.frames").write_bytes(b"".join(map(nav.encode, packets)) + b"NV")
    assert main(["calibrate", str(tmp_path), "--out", str(tmp_path / "new/pattern.yaml")]) == 0
    assert "1 damaged" in capsys.readouterr().err
    assert (tmp_path / "new/pattern.png").read_bytes().startswith(b"\x89PNG")
    read = read_patterns(tmp_path / "new/pattern.yaml", 7)
    for index, (pattern, written) in enumerate(zip(read, expected.patterns, strict=True)):
        assert (pattern.time_ns, pattern.spacecraft) == (7, index)
        assert pattern.phase == pytest.approx(written.phase, abs=6e-6)
        assert pattern.remaining_sigma == pytest.approx(written.remaining_sigma, abs=1e-6)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "no telemetry.frames"), (b"", "no lines of sight"), (b"a,b\n" * 9, "not a file of")],
)
def test_a_run_without_telemetry_is_refused(tmp_path, capsys, content, cause):
    if content is not None:
        (tmp_path / "telemetry.frames").write_bytes(content)
    assert main(["calibrate", str(tmp_path), "--out", str(tmp_path / "pattern.yaml")]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "pattern.yaml").exists()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format: 1", "format: 2", "format"),
        ("[0.00, ", "[", ":7: .*expected 72 numbers"),
        ("[0.00, ", "[190, ", ":7: .*within ±100 mm"),
        ("1.000 mm", "1 kg", ":5: "),
    ],
)
def test_a_bad_pattern_file_is_refused_with_its_line(tmp_path, old, new, cause):
    path = tmp_path / "pattern.yaml"
    write_patterns(path, [nav.AntennaPattern(0, 1, np.zeros(nav.PATTERN_SHAPE, np.float32), 0.001)])
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=cause):
        read_patterns(path, 0)
