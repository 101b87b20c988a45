"""`navrvm fetch-data`: download the public recordings and check their hashes."""

import argparse
import sys
from pathlib import Path

from campaigns.recordings.fetch import FetchError, fetch
from campaigns.recordings.manifest import load_manifest, manifest_paths


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder to give to --data")
    parser.add_argument(
        "--manifest", type=Path, metavar="FILE", help="fetch this manifest's files, and no others"
    )


def run(arguments: argparse.Namespace) -> int:
    paths = [arguments.manifest] if arguments.manifest else manifest_paths(arguments.folder)
    sources = load_manifest(*paths).sources
    arguments.folder.mkdir(parents=True, exist_ok=True)
    failures = 0
    for source in sources:
        try:
            state = "fetched" if fetch(source, arguments.folder) else "present"
            print(f"{state}  {source.name}", flush=True)
        except FetchError as error:
            failures += 1
            print(f"failed   {source.name}: {error}", file=sys.stderr)
    print(f"{len(sources) - failures} of {len(sources)} files are in {arguments.folder}")
    return 2 if failures else 0
