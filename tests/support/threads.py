"""Small frames are quicker on one thread. Commands, and the thorough profile, keep them all."""

import importlib
import os

THOROUGH = os.environ.get("RBI_TEST_PROFILE") == "thorough"

if not THOROUGH and "POLARS_MAX_THREADS" not in os.environ:
    os.environ["POLARS_MAX_THREADS"] = "1"
    importlib.import_module("polars").thread_pool_size()
    del os.environ["POLARS_MAX_THREADS"]
