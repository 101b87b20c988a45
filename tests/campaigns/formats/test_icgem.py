import math

import pytest

from campaigns.formats.gps_time import calendar_time
from campaigns.formats.icgem import read_gravity
from verification import InputError

FIELD = """A made-up field
radius of curvature is free text
earth_gravity_constant 0.3986004415D+15
radius 6378136.3
max_degree 2
end_of_head =====
gfct 2 0 -4.8D-04 0.0 1e-12 1e-12 20050101
trnd 2 0 1e-11 0.0
gfc 2 2 2e-6 -1e-6
"""
HEADER = FIELD[: FIELD.index("gfct")]
YEAR_2005 = calendar_time(2005, 1, 1)


def test_static_terms(files):
    field, warnings = read_gravity(files.save(FIELD), YEAR_2005)
    assert (field.gm, field.radius, warnings) == (3.986004415e14, 6378136.3, [])
    assert (field.cosine[0, 0], field.cosine[2, 0], field.sine[2, 2]) == (1, -4.8e-4, -1e-6)


def test_unnormalised_terms_are_normalised(files):
    text = "norm unnormalized\n" + FIELD.replace("-4.8D-04", "-1.08e-3")
    field, _ = read_gravity(files.save(text), YEAR_2005)
    assert field.cosine[2, 0] == pytest.approx(-1.08e-3 / math.sqrt(5))
    assert field.cosine[2, 2] == pytest.approx(2e-6 / math.sqrt(5 / 12))


@pytest.mark.parametrize(
    ("year", "value", "warned"),
    [(2009, -4.81e-4 + 4e-8 + 1e-9, False), (2015, -4.82e-4, False), (2060, -4.82e-4, True)],
)
def test_the_dates_own_interval_trend_and_waves_in_a_zonal_field(files, year, value, warned):
    text = HEADER + (
        "gfct 2 0 -4.81e-4 0 20050101.0000 20150101.0000\n"
        "trnd 2 0 1e-8 0 20050101.0000 20150101.0000\n"
        "acos 2 0 1e-9 0 20050101.0000 20150101.0000 0.5\n"
        "gfct 2 0 -4.82e-4 0 20150101.0000 20500101.0000\n"
    )
    field, warnings = read_gravity(files.save(text), calendar_time(year, 1, 1))
    assert field.cosine[2, 0] == pytest.approx(value, abs=1e-14)
    assert bool(warnings) == warned


@pytest.mark.parametrize("damage", ["2,0e-6", "2e-0", "2"])
def test_a_damaged_term_is_left_out(files, damage):
    field, warnings = read_gravity(files.save(FIELD + f"gfc 2 1 {damage} 0\n"), YEAR_2005)
    assert field.cosine[2, 1] == 0
    assert "line 10: expected" in warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("end_of_head", "", "not an ICGEM gravity field"),
        ("6378136.3", "6378.1363", "line 4: radius '6378.1363' is not the Earth's"),
        ("-4.8D-04", "-4.8D-05", "line 7: expected"),
        ("A made-up field", "product_type topography", "line 1: product_type is 'topography'"),
        ("gfc 2 2", "gfc 2 1", "ends without the term of degree 2 and order 2"),
    ],
)
def test_bad_files(files, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_gravity(files.save(FIELD.replace(old, new)), YEAR_2005)


def test_ggm01s(data_folder):
    field, warnings = read_gravity(data_folder / "models/GGM01S.gfc", YEAR_2005)
    assert (field.cosine.shape, warnings) == ((121, 121), [])
    assert field.cosine[2, 0] == -4.841648521e-4
