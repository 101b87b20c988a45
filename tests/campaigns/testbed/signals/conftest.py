import numpy as np
import pyrtklib as rtk
import pytest

WEEK_NS = 604800 * 10**9


class Rtklib:
    """RTKLIB's models, as the independent reference."""

    @staticmethod
    def array(values):
        result = rtk.Arr1Ddouble(len(values))
        for index, value in enumerate(values):
            result[index] = float(value)
        return result

    @staticmethod
    def time(time_ns, offset=0.0):
        week, rest_ns = divmod(int(time_ns), WEEK_NS)
        return rtk.timeadd(rtk.gpst2time(week, rest_ns / 1e9), offset)

    def message(self, e):
        eph = rtk.eph_t()
        eph.sat, eph.toe, eph.toc = e.prn, self.time(e.toe_ns), self.time(e.toc_ns)
        eph.toes, eph.A, eph.e = e.toe_ns % WEEK_NS / 1e9, e.sqrt_a**2, e.eccentricity
        eph.i0, eph.idot, eph.omg = e.inclination, e.inclination_rate, e.perigee_argument
        eph.OMG0, eph.OMGd = e.node_longitude, e.node_rate
        eph.M0, eph.deln = e.mean_anomaly, e.mean_motion_offset
        eph.cuc, eph.cus, eph.crc, eph.crs, eph.cic, eph.cis = (
            e.cuc,
            e.cus,
            e.crc,
            e.crs,
            e.cic,
            e.cis,
        )
        eph.f0, eph.f1, eph.f2 = e.af0, e.af1, e.af2
        eph.tgd[0] = e.group_delay
        return eph

    def satellite(self, e, time_ns, offset=0.0):
        """Position, and clock with relativity and group delay."""
        eph = self.message(e)
        position, clock = self.array([0] * 3), self.array([0])
        rtk.eph2pos(self.time(time_ns, offset), eph, position, clock, self.array([0]))
        return np.array([position[i] for i in range(3)]), clock[0] - e.group_delay

    def klobuchar(self, time_ns, latitude, longitude, azimuth, elevation):
        coefficients = [2.794e-8, -7.451e-9, -1.192e-7, 1.788e-7, 137200, -98300, 65540, -393200]
        place, sight = self.array([latitude, longitude, 500e3]), self.array([azimuth, elevation])
        return rtk.ionmodel(self.time(time_ns), self.array(coefficients), place, sight)

    def look_angles(self, position, direction):
        place, sight = self.array([0] * 3), self.array([0] * 2)
        rtk.ecef2pos(self.array(position), place)
        rtk.satazel(place, self.array(direction), sight)
        return place[0], place[1], sight[0], sight[1]


@pytest.fixture(scope="session")
def rtklib():
    return Rtklib()
