"""The libraries that the steps import only when they need them."""

import importlib

from rbi_tasks.loading import expectations


def import_schemas() -> None:
    importlib.import_module("rbi_schemas.result_checks")


def import_slow_libraries() -> None:
    import_schemas()
    expectations.judge([(0, 0, 0)], [])
