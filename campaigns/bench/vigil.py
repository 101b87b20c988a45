"""Stops a run whose receiver sends bytes, but no measurements."""

import nav
from campaigns.bench.bench_file import Bench
from campaigns.bench.console import BenchFault
from campaigns.bench.receipt import UNTIMED
from campaigns.record.arrays import SECOND_NS

_OFF_TIME = (
    "its time is {:+.1f} s from the bench's; check the simulator's start time, and reset the "
    "receiver before the run"
)


class Vigil:
    """A range log is due within the bench's `silence`, and a usable epoch within its `patience`."""

    def __init__(
        self, index: int, decoder: nav.NovatelDecoder, bench: Bench, interval: float
    ) -> None:
        self._index, self._decoder = index, decoder
        self._silence, self._patience = bench.silence + interval, bench.patience + interval
        self._logs = self._logged_ns = 0

    def check(
        self, now_ns: int, usable_ns: int, size: int, tag_offset: float | None = None
    ) -> None:
        """Times are since the start: now, and the last usable epoch. `size` counts the bytes.

        `tag_offset` is that of the latest epoch, in s, if its time is not the bench's.
        """
        decoder = self._decoder
        # A receiver that is still searching for its first satellite may be slow, but is not wrong.
        logs = decoder.skipped[UNTIMED]
        logs += sum(count for name, count in decoder.decoded.items() if name.startswith("RANGE"))
        if logs != self._logs:
            self._logs, self._logged_ns = logs, now_ns
        waits = (
            ("range log", self._logged_ns, self._silence),
            ("usable epoch", usable_ns, self._patience),
        )
        for what, since_ns, longest in waits:
            if (seconds := (now_ns - since_ns) / SECOND_NS) > longest:
                why = self._sent(size) if tag_offset is None else _OFF_TIME.format(tag_offset)
                raise BenchFault(
                    f"receiver {self._index} gave no {what} for {seconds:.0f} s: {why}"
                )

    def _sent(self, size: int) -> str:
        decoder = self._decoder
        counts = [f"{count} {name}" for name, count in decoder.decoded.most_common(3)]
        counts += [f"{count} {cause}" for cause, count in decoder.skipped.most_common(3)]
        sent = f"it sent {size} bytes" + (f", with {', '.join(counts)}" if counts else "")
        return "; ".join([sent, *decoder.advice])
