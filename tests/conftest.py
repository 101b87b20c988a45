import contextlib
import os
from pathlib import Path

import pytest

pytest_plugins = ["pytester"]

# This backport, which Dask brings, swaps Python's finder of installed packages for its own. If it
# were first imported under `pytester`, which restores sys.meta_path, no finder would be left.
with contextlib.suppress(ImportError):
    import importlib_metadata  # noqa: F401

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def data_folder():
    """The public recordings, which are not part of the project."""
    folder = os.environ.get("NAVRVM_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("no recordings: set NAVRVM_DATA to the folder that `navrvm fetch-data` fills")
    return Path(folder).resolve()
