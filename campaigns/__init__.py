"""The verification campaigns T.1 to T.8, their testbed, and the `navrvm` command."""

import importlib

importlib.import_module(f"{__name__}._released")  # it answers for the import paths that have moved
