import pytest

from campaigns.formats.gps_time import parse_time
from campaigns.recordings.references import read_orbit
from verification import InputError

ROW = "27/7/2010,00:00:10.0,1.5,2,3,40,50,-60.5"


@pytest.mark.parametrize(
    "text",
    [
        ROW,
        f"Orbit,,\ndate,time,x,y,z,vx,vy,vz\n{ROW},\n,,,\n",
        ROW.replace(",", ";").replace(".", ","),
        ROW.replace(",", "\t"),
        '"' + ROW.replace(",", '","') + '"',
    ],
)
def test_an_orbit_as_spreadsheets_save_it(files, text):
    ((time_ns, state),) = read_orbit(files.save(text)).items()
    assert time_ns == parse_time(b"2010 7 27 0 0 10")
    assert state == pytest.approx([1500, 2000, 3000, 4, 5, -6.05])


@pytest.mark.parametrize(
    "row",
    [ROW.replace("1.5", ""), ROW.removesuffix(",-60.5"), ROW.replace("27/7", "7/27"), "Total,1"],
)
def test_a_reference_with_a_bad_row_is_refused(files, row):
    with pytest.raises(InputError, match="line 2: expected day/month/year"):
        read_orbit(files.save(f"{ROW}\n{row}\n"))
