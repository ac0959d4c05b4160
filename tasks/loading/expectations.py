"""Great Expectations, which takes longer to import than a small plant takes to assess.

So a command starts it early, in a process of its own, which answers once and ends.
This module must itself stay quick to import.
"""

import atexit
import contextlib
import gc
import importlib
import io
import logging
import os
import pickle
import subprocess
import sys
import warnings
from dataclasses import dataclass
from typing import Any

Bounds = list[tuple[float, float, float]]  # the lowest allowed, the observed, the highest allowed
Own = list[tuple[str, dict[str, Any], Any]]  # an expectation's type, its kwargs and a pandas frame


@dataclass(frozen=True)
class Verdict:
    success: bool = False
    result: dict[str, Any] | None = None
    known_types: list[str] | None = None  # if its type is none of them
    wrong_kwargs: str | None = None


_started: list[subprocess.Popen[bytes]] = []


def start_early() -> None:
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", f"import {__name__} as own; own.answer_once()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )
    _started.append(process)
    atexit.register(process.kill)


def judge(bounds: Bounds, own: Own) -> tuple[set[int], list[Verdict]]:
    """The places of the bounds that are broken, and a verdict on each of the user's own."""
    if _started:
        process = _started.pop()
        answer, _ = process.communicate(pickle.dumps((bounds, own)))
        if process.returncode == 0:
            verdicts: tuple[set[int], list[Verdict]] = pickle.loads(answer)
            return verdicts
    return _judge_here(bounds, own)  # where any fault shows too


class _Deferred:
    """A module that is imported when it is first used."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        return getattr(importlib.import_module(self._name), attribute)


def answer_once() -> None:
    gc.disable()
    # A third of the import is scipy.stats, which only three rare expectations use.
    vars(importlib.import_module("scipy"))["stats"] = _Deferred("scipy.stats")
    with contextlib.redirect_stdout(io.StringIO()):
        _judge_here([(0, 0, 0)], [])  # warms it up while the command reads its files
        answer = _judge_here(*pickle.load(sys.stdin.buffer))
    sys.stdout.buffer.write(pickle.dumps(answer))
    sys.stdout.flush()
    os._exit(0)


def _judge_here(bounds: Bounds, own: Own) -> tuple[set[int], list[Verdict]]:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    logging.getLogger("great_expectations").setLevel(logging.CRITICAL)
    with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
        warnings.simplefilter("ignore")
        import great_expectations as gx
        from great_expectations.data_context.types.base import ProgressBarsConfig

        context = gx.get_context(mode="ephemeral")
        context.variables.progress_bars = ProgressBarsConfig(globally=False)
        frames = (
            context.data_sources.add_pandas("load")
            .add_dataframe_asset("frame")
            .add_batch_definition_whole_dataframe("whole")
        )
        return _broken(frames, bounds), [_verdict(frames, *expectation) for expectation in own]


def _broken(frames: Any, bounds: Bounds) -> set[int]:
    import pandas
    from great_expectations import ExpectationSuite
    from great_expectations.expectations import ExpectColumnPairValuesAToBeGreaterThanB as AtLeast

    if not bounds:
        return set()
    frame = pandas.DataFrame(bounds, columns=["low", "observed", "high"], dtype=float)
    pairs = (("observed", "low"), ("high", "observed"))
    suite = ExpectationSuite(
        "load", expectations=[AtLeast(column_A=a, column_B=b, or_equal=True) for a, b in pairs]
    )
    batch = frames.get_batch(batch_parameters={"dataframe": frame})
    verdicts = batch.validate(suite, result_format="COMPLETE").results
    # A check that crashed has no list, and the KeyError fails the run: it must not pass.
    return {int(index) for verdict in verdicts for index in verdict.result["unexpected_index_list"]}


def _verdict(frames: Any, kind: str, kwargs: dict[str, Any], frame: Any) -> Verdict:
    from great_expectations.expectations import registry

    if kind not in (known := registry.list_registered_expectation_implementations()):
        return Verdict(known_types=list(known))
    try:
        expectation = registry.get_expectation_impl(kind)(**kwargs)
    except (ValueError, TypeError) as error:
        return Verdict(wrong_kwargs=" ".join(str(error).split()))
    verdict = frames.get_batch(batch_parameters={"dataframe": frame}).validate(expectation)
    return Verdict(bool(verdict.success), dict(verdict.result))
