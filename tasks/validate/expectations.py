"""Running suites of Great Expectations on frames.

The library takes longer to import than a small plant takes to assess. So a command runs it in a
second process, which imports it while the first reads the study.
"""

import contextlib
import io
import logging
import multiprocessing
import os
import sys
import warnings
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, wait
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from rbi_tasks.spawning import spawned

if TYPE_CHECKING:
    import pyarrow


@dataclass(frozen=True)
class Expected:
    """One expectation, by the name and the arguments that Great Expectations gives it."""

    type: str
    kwargs: dict[str, Any]
    check: str  # its name in rbi.toml
    action: str
    number: int  # among all those of the load


@dataclass(frozen=True)
class Suite:
    """The expectations on one frame."""

    name: str
    rows: "pyarrow.Table"
    expectations: list[Expected]


class UnknownType(ValueError):
    """No expectation has this type. The arguments are the type, and all known types."""


class WrongKwargs(ValueError):
    """An expectation refuses its kwargs. The arguments are its type, and what is wrong."""


_WAIT_SECONDS = 0.1
_executors: list[Executor] = []
_asked: list[Future[Any]] = []  # what the second process was last given to do


@contextlib.contextmanager
def second_process() -> Iterator[None]:
    """Within this block, the next load's suites run in a process that is started now.

    A program that has imported the library already would gain nothing, and starts none.
    """
    if "great_expectations" in sys.modules:
        yield
        return
    executor = spawned(1)
    _asked.append(executor.submit(import_library))
    _executors.append(executor)
    try:
        yield
    finally:
        # A refusal need not wait for the import, nor Ctrl-C for an expectation that never ends.
        if not _asked.pop().done():
            for process in multiprocessing.active_children():
                process.kill()
        _executors.clear()
        executor.shutdown()


def import_library() -> None:
    """Load Great Expectations now, so that the first load need not wait for it."""
    with _quietly():
        _whole_frames()


def validate(suites: list[Suite]) -> list[dict[str, Any]]:
    """Return each suite's `ExpectationSuiteValidationResult`, in its JSON form."""
    if _executors:
        executor = _executors.pop()
        try:
            answer = executor.submit(_validate_here, suites)
            _asked[-1] = answer
            executor.shutdown(wait=False)  # its memory goes back while the run goes on
            while wait([answer], _WAIT_SECONDS).not_done:  # Ctrl-C is seen only between waits
                pass
            results: list[dict[str, Any]] = answer.result()
            return results
        except BrokenExecutor:
            if not _asked:  # it was killed on purpose
                raise
    return _validate_here(suites)


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    logging.getLogger("great_expectations").setLevel(logging.CRITICAL)
    with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
        warnings.simplefilter("ignore")
        yield


@cache
def _whole_frames() -> Any:
    """Return a batch definition that takes any pandas frame whole."""
    import great_expectations as gx
    from great_expectations.data_context.types.base import ProgressBarsConfig

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("load").add_dataframe_asset("table")
    return asset.add_batch_definition_whole_dataframe("whole")


def _validate_here(suites: list[Suite]) -> list[dict[str, Any]]:
    with _quietly():
        from great_expectations import ExpectationSuite

        frames = _whole_frames()
        results = []
        for suite in suites:
            built = ExpectationSuite(suite.name, list(map(_expectation, suite.expectations)))
            batch = frames.get_batch(batch_parameters={"dataframe": suite.rows.to_pandas()})
            results.append(batch.validate(built, result_format="BASIC").to_json_dict())
    return results


def _expectation(expected: Expected) -> Any:
    from great_expectations.expectations import registry

    known = registry.list_registered_expectation_implementations()
    if expected.type not in known:
        raise UnknownType(expected.type, list(known))
    own = {"check": expected.check, "action": expected.action, "number": expected.number}
    severity = "critical" if expected.action == "block" else "warning"
    try:
        meta = expected.kwargs.get("meta", {}) | own
        kwargs: dict[str, Any] = {"severity": severity} | expected.kwargs | {"meta": meta}
        return registry.get_expectation_impl(expected.type)(**kwargs)
    except (ValueError, TypeError) as error:
        raise WrongKwargs(expected.type, " ".join(str(error).split())) from None
