import os
from pathlib import Path

import pytest

pytest_plugins = ["pytester"]

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def data_folder():
    """The public recordings, which are not part of the project."""
    folder = os.environ.get("NAVRVM_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("no recordings: set NAVRVM_DATA to the folder that `navrvm fetch-data` fills")
    return Path(folder).resolve()
