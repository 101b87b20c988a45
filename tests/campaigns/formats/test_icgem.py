import math

import pytest

from campaigns.formats.icgem import read_gravity
from verification import InputError

FIELD = """A made-up field
radius of curvature is free text
earth_gravity_constant 0.3986004415D+15
radius 6378136.3
max_degree 2
end_of_head =====
gfct 2 0 -1.0D-03 0.0 1e-12 1e-12 20050101
trnd 2 0 1e-11 0.0
gfc 2 2 2e-6 -1e-6
"""


def test_static_terms(files):
    field = read_gravity(files.save(FIELD))
    assert (field.gm, field.radius) == (3.986004415e14, 6378136.3)
    assert (field.cosine[0, 0], field.cosine[2, 0], field.sine[2, 2]) == (1, -1e-3, -1e-6)


def test_unnormalised_terms_are_normalised(files):
    field = read_gravity(files.save("norm unnormalized\n" + FIELD))
    assert field.cosine[2, 0] == pytest.approx(-1e-3 / math.sqrt(5))
    assert field.cosine[2, 2] == pytest.approx(2e-6 / math.sqrt(5 / 12))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("end_of_head", "", "not an ICGEM gravity field"),
        ("6378136.3", "6378.1363", "line 4: radius '6378.1363' is not the Earth's"),
        ("2e-6", "2,0e-6", "line 9: expected"),
        ("gfc 2 2 2e-6 -1e-6\n", "", "ends without the term of degree 2 and order 2"),
    ],
)
def test_bad_files(files, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_gravity(files.save(FIELD.replace(old, new)))


def test_ggm01s(data_folder):
    field = read_gravity(data_folder / "models/GGM01S.gfc")
    assert field.cosine.shape == (121, 121)
    assert field.cosine[2, 0] == -4.841648521e-4
