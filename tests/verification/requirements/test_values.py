"""Values that cannot be what their criterion means."""

import pytest

from verification import InputError, load_requirements


def judge(tmp_path, limits, value, unit):
    (tmp_path / "r.yaml").write_text(
        f"requirements: [{{id: R, title: T, criteria: {{x: {{{limits}}}}}}}]", encoding="utf-8"
    )
    return load_requirements(tmp_path).judge("R", "test", "x", value, unit).verdict


@pytest.mark.parametrize(
    ("limits", "value", "unit"),
    [
        ("max: 5 °C", 40, "delta_degC"),
        ("max: 5 °C", 40, "K"),
        ("max: 40 °F", 40, "Δ°F"),
        ("min: 5 K", 2, "°C"),
        ("min: 5 delta_degC", 2, "°C"),
        ("min: 5 delta_degC", 275, "K"),
        ("max: 300 K", 40, "delta_degC"),
        ("max: 20 °C, min: 5 K", 10, "°C"),
        ("min: 99 %, ideal: 100 %", 42, ""),
        ("min: 99 %, ideal: 100 %", 100.1, "%"),
        ("min: 0.99, ideal: 1", 42, ""),
        ("min: 99 %", 42, ""),
        ("max: 5 m, ideal: 0 m", -7, "m"),
    ],
)
def test_refused(tmp_path, limits, value, unit):
    with pytest.raises(InputError, match=r"r\.yaml:1"):
        judge(tmp_path, limits, value, unit)


@pytest.mark.parametrize(
    ("limits", "value", "unit", "verdict"),
    [
        ("max: 5 °C", 278, "K", "pass"),
        ("max: 5 °C", 42, "deg F", "fail"),
        ("max: -190 °C", 77, "K", "pass"),
        ("max: 300 K", 28, "°C", "fail"),
        ("max: 5 K", 8, "delta_degF", "pass"),
        ("max: 5 delta_degC", 6, "K", "fail"),
        ("max: 2 °C/min", 0.04, "K/s", "fail"),
        ("min: 99 %, ideal: 100 %", 0.1 * 3 / 0.3, "", "pass"),
        ("min: 300 %, ideal: 300 %", 3.2, "", "pass"),
        ("min: 1 V, max: 3 V, ideal: 2 V", 2.5, "V", "pass"),
    ],
)
def test_judged(tmp_path, limits, value, unit, verdict):
    assert judge(tmp_path, limits, value, unit) == verdict


def test_a_stored_value_that_is_now_impossible_fails(project):
    project.suite()
    project.run()
    project.edit("{max: e_abs}", "{max: e_abs, ideal: 4 m}")
    assert "is impossible" in project.report("out").cell()["reason"]
