"""The libraries that the steps import only when they need them."""

import importlib

_SLOW = ("rbi_schemas.validation", "rbi_schemas.result_checks", "great_expectations")


def import_slow_libraries() -> None:
    for module in _SLOW:
        importlib.import_module(module)
