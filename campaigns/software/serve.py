"""A Python object behind the pipe: `python -m campaigns.software.serve [module:factory]`.

It is the protocol's reference on the program's side. By default it serves navrvm's own `nav`.
"""

import argparse
import io
import os
import sys
from pathlib import Path

import nav
from campaigns.software.in_process import Outbox, load_factory
from campaigns.software.interface import Factory, Navigator
from campaigns.software.version_1 import NEWEST_VERSION, VERSION_KEY
from nav.packets import Turn
from verification import InputError

_READ_BYTES = 1 << 16


def serve(factory: Factory, source: io.BufferedReader, sink: io.BufferedWriter) -> None:
    """Answer turns until the source ends."""
    reader, outbox = nav.FrameReader(), Outbox()
    navigator: Navigator | None = None
    settings: nav.Settings | None = None
    while data := source.read1(_READ_BYTES):
        for packet in reader.feed(data):
            if navigator is None and isinstance(packet, nav.Telecommand):
                if packet.sequence == 0:  # the host answers with all of the settings
                    version = {VERSION_KEY: NEWEST_VERSION}
                    outbox.on_acknowledgement(nav.Acknowledgement(0, 0, True, "", version))
                settings = nav.Settings().changed(**packet.settings)
                navigator = factory(outbox, settings) if packet.sequence else None
            elif settings is None or not isinstance(packet, Turn):
                raise InputError("expected the settings as a Telecommand, and then only Turns")
            else:
                if navigator is None:  # a host of release 0.1.0 sends no second Telecommand
                    navigator = factory(outbox, settings)
                if packet.received:
                    navigator.receive(packet.received, packet.time_ns)
                else:
                    navigator.wake(packet.time_ns)
            sink.write(b"".join(outbox.end_turn()))
            sink.flush()
    if close := getattr(navigator, "close", None):
        close()


def _main() -> None:
    parser = argparse.ArgumentParser(description="Serve a Python object on standard input.")
    parser.add_argument("target", nargs="?", default="nav:Navigation", metavar="module:factory")
    target = parser.parse_args().target
    with os.fdopen(0, "rb") as source, os.fdopen(os.dup(1), "wb") as sink:
        os.dup2(2, 1)  # whatever the software prints must not get among the frames
        try:
            serve(load_factory(target, Path.cwd()).factory, source, sink)
        except InputError as error:
            print(error, file=sys.stderr)
            sys.exit(2)


if __name__ == "__main__":
    _main()
