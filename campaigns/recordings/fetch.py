"""Downloads the manifest's files. Nothing else in the project uses the network unasked."""

import hashlib
import http.client
import urllib.request
from pathlib import Path

from campaigns.formats import streams
from campaigns.recordings.manifest import Source
from verification import open_atomically

_TIMEOUT_S = 60.0
_BLOCK_BYTES = 1 << 16


class FetchError(Exception):
    """One file could not be had. Whatever was on disk is untouched."""


def sha256_of(path: Path) -> str:
    """A file's hash, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def fetch(source: Source, folder: Path) -> bool:
    """Bring one file into the folder. False if it was there already."""
    target = folder / source.name
    if target.exists():
        if target.is_file() and sha256_of(target) == source.sha256:
            return False
        raise FetchError("differs from the manifest's hash; move it away to fetch it again")
    try:
        with (
            urllib.request.urlopen(source.url, timeout=_TIMEOUT_S) as response,
            open_atomically(target) as file,
        ):
            digest = hashlib.sha256()
            while block := response.read(_BLOCK_BYTES):
                digest.update(block)
                file.write(block)
                if file.tell() > streams.MAX_BYTES:
                    raise FetchError(f"larger than the limit of {streams.MAX_BYTES >> 20:,} MiB")
            if digest.hexdigest() != source.sha256:
                raise FetchError(
                    f"{source.url} has the SHA-256 {digest.hexdigest()}, not {source.sha256}"
                )
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise FetchError(f"{source.url}: {error}") from error
    return True
