import math

from campaigns.built_in import references


def test_an_infinite_rotation_at_the_last_date_alone_spoils_the_figures(monkeypatch):
    sound, last_ns = references._eci_to_ecef, references._time_ns(*references._DATES[-1])

    def overflowing(time_ns, *arguments):
        rotation = sound(time_ns, *arguments)
        if time_ns == last_ns:
            rotation[0, 1] = math.inf
        return rotation

    monkeypatch.setattr(references, "_eci_to_ecef", overflowing)
    errors = [error for name, error in references.frame_errors().items() if "inertial" in name]
    assert [math.isfinite(error) for error in errors] == [False, False]
