"""Writers of small made-up files, so that most reader tests need no recordings."""

from datetime import datetime, timedelta

import pytest

from campaigns.formats.reading import read_recording


class Files:
    START = datetime(2021, 3, 6, 23, 59, 0)  # a minute before a GPS week ends
    START_NS = (2148 * 604_800 - 60) * 10**9
    PRNS = (3, 7, 11, 19, 28)

    def __init__(self, folder):
        self.folder = folder

    def save(self, content, name="file"):
        path = self.folder / name
        path.write_bytes(content.encode("latin-1") if isinstance(content, str) else content)
        return path

    def read(self, content, name="file"):
        return read_recording(self.save(content, name))

    @staticmethod
    def label(text, label):
        return f"{text:<60}{label}\n"

    @staticmethod
    def values(prn, second):
        """Pseudorange, phase, Doppler and C/N0."""
        pseudorange = 20e6 + 1e5 * prn + 100.125 * second
        return [pseudorange, round(pseudorange / 0.190293672798, 3), -526.25, 30.5 + prn / 2]

    def header(self, version, types, extra=""):
        text = self.label(f"{version:9.2f}{'':11}OBSERVATION DATA    M", "RINEX VERSION / TYPE")
        if version < 3:
            listed = "".join(f"{name:>6}" for name in types)
            text += self.label(f"{len(types):6}{listed}", "# / TYPES OF OBSERV")
        else:
            for system in "GER":
                text += self.label(
                    f"{system}{len(types):5} {' '.join(types)}", "SYS / # / OBS TYPES"
                )
        return text + extra + self.label("", "END OF HEADER")

    def epoch(self, version, second, satellites, flag=0):
        """`satellites` maps ids to fields: a value, a value and its indicator, or None."""
        time = self.START + timedelta(seconds=float(second))
        stamp = f"{time:%m %d %H %M}{time.second + time.microsecond / 1e6:11.7f}  {flag}"
        rows = [[self._field(value) for value in values] for values in satellites.values()]
        if version >= 3:
            lines = [f"> {time:%Y} {stamp}{len(rows):3}"]
            lines += [name + "".join(row) for name, row in zip(satellites, rows, strict=True)]
        else:
            names = "".join(satellites)
            lines = [f" {time:%y} {stamp}{len(rows):3}{names[:36]}"]
            lines += [" " * 32 + names[start : start + 36] for start in range(36, len(names), 36)]
            lines += ["".join(row[at : at + 5]) for row in rows for at in range(0, len(row), 5)]
        return "".join(line.rstrip() + "\n" for line in lines)

    def observations(self, version=3.04, seconds=(0, 30, 60, 90), extra="", edit=None):
        types = ["C1", "L1", "D1", "S1"] if version < 3 else ["C1C", "L1C", "D1C", "S1C"]
        text = self.header(version, types, extra)
        for second in seconds:
            satellites = {f"G{prn:02}": self.values(prn, second) for prn in self.PRNS}
            if edit:
                edit(second, satellites)
            text += self.epoch(version, second, satellites)
        return text

    def navigation(
        self,
        version=3.04,
        hours=(0,),
        transmitted=0.9999e9,
        accuracy=2,
        health=0,
        galileo_sources=0,
    ):
        """An ephemeris of each satellite, this many hours into the new week."""
        text = self.label(f"{version:9.2f}{'':11}N: GNSS NAV DATA    G", "RINEX VERSION / TYPE")
        text += self.label("", "END OF HEADER")
        letter, sqrt_a = ("E", 5440.6) if galileo_sources else ("G", 5153.6)
        message = {0: "LNAV", 258: "FNAV"}.get(galileo_sources, "INAV")
        for hour in hours:
            time = self.START + timedelta(seconds=round(3600 * hour) + 60)
            issue = round(hour) % 200
            for prn in self.PRNS:
                numbers = [1e-4, 2e-12, 0, issue, 10, 4e-9, prn / 10, 1e-6, 0.01, 2e-6, sqrt_a]
                numbers += [hour * 3600 % 604_800, 1e-8, 1.5, 2e-8, 0.96, 200, 0.5, -8e-9, 1e-10]
                numbers += [galileo_sources or 1, 100, 0, accuracy, health, -5e-9]
                numbers += [-6e-9 if galileo_sources else issue, transmitted]
                fields = [f"{number:19.12E}" for number in numbers]
                if version >= 4:
                    text += f"> EPH {letter}{prn:02} {message}\n"
                if version < 3:
                    fields = [field.replace("E", "D") for field in fields]
                    text += f"{prn:2} {time:%y %m %d %H %M}{time.second:5.1f}"
                else:
                    text += f"{letter}{prn:02} {time:%Y %m %d %H %M %S}"
                text += "".join(fields[:3]) + "\n"
                for start in range(3, len(fields), 4):
                    text += " " * (3 if version < 3 else 4) + "".join(fields[start : start + 4])
                    text += "\n"
        return text

    def sp3(self, quarters):
        """Samples at these quarter hours of the new week; x in km is 20,000 plus that number."""
        text = "#cP2021  3  7  0  0  0.00000000      96 d+D   IGS14 FIT TEST\n%c G  cc GPS ccc\n"
        for quarter in quarters:
            time = self.START + timedelta(minutes=15 * quarter + 1)
            text += f"*  {time:%Y %m %d %H %M}  0.00000000\n"
            for name in (*(f"G{prn:02}" for prn in self.PRNS), "R01"):
                text += f"P{name}{20000 + quarter:14.6f}{16000:14.6f}{-2:14.6f}{12.5:14.6f}\n"
        return text + "EOF\n"

    def antex(self, *antennas):
        text = self.label("     1.4            M", "ANTEX VERSION / SYST")
        text += self.label("A", "PCV TYPE / REFANT") + self.label("", "END OF HEADER")
        return text + "".join(antennas)

    def antenna(self, name, serial, offsets, years=(), variation=0):
        """In mm. The variation is that at the northern horizon, and 1 more for each 90° east."""
        text = self.label("", "START OF ANTENNA") + self.label(
            f"{name:20}{serial}", "TYPE / SERIAL NO"
        )
        text += self.label(f"{90 * bool(variation):8.1f}", "DAZI")
        text += self.label("     0.0  90.0  90.0", "ZEN1 / ZEN2 / DZEN")
        for year, label in zip(years, ("VALID FROM", "VALID UNTIL"), strict=False):
            text += self.label(f"{year:6}     1     1     0     0    0.0000000", label)
        for code, offset in offsets.items():
            text += self.label(f"   {code}", "START OF FREQUENCY")
            text += self.label("".join(f"{x:10.2f}" for x in offset), "NORTH / EAST / UP")
            text += f"   NOAZI{0:8.2f}{variation:8.2f}\n"
            for n in range(5 * bool(variation)):
                text += f"{90 * n:8.1f}{n % 4:8.2f}{variation + n % 4:8.2f}\n"
            text += self.label(f"   {code}", "END OF FREQUENCY")
        return text + self.label("", "END OF ANTENNA")

    @staticmethod
    def _field(value):
        value, indicator = value if isinstance(value, tuple) else (value, " ")
        return " " * 16 if value is None else f"{value:14.3f}{indicator} "


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)
