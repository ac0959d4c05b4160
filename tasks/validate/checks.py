"""Great Expectations judges the load as a whole: a suite of expectations for each table."""

from collections import defaultdict
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY
from rbi_calc.inputs.frames import did_you_mean
from rbi_schemas.settings import Checks, Expectation
from rbi_tasks.errors import Refused
from rbi_tasks.validate import expectations, frames
from rbi_tasks.validate.built_in import KINDS, BuiltIn, action_of, built_in_checks
from rbi_tasks.validate.expectations import Expected, Suite
from rbi_tasks.validate.frames import Profile
from rbi_tasks.validate.rows import Load


@dataclass(frozen=True)
class CheckResult:
    check: str
    table: str
    column: str | None
    action: str
    passed: bool
    observed: float | str | None
    message: str


@dataclass(frozen=True)
class Judgement:
    profile: Profile
    results: list[CheckResult]
    validations: list[dict[str, Any]]  # each suite's result, as Great Expectations writes it


def judge_load(load: Load, before: Profile | None, as_of: date, checks: Checks) -> Judgement:
    """Return the verdict of each check. `before` is the profile of the last run's load."""
    values = frames.sound_values(load)
    now = frames.profile(load, values)
    rows = {
        table: frames.every_row(load, table, as_of) for table in [*load.sources, *(before or {})]
    }
    tables = {"rows": rows, "values": values}
    built_in = built_in_checks(load, tables, now, before, as_of, checks)
    users = [own for own in checks.expectations if own.action != "off"]
    suites = _built_in_suites(built_in, tables, checks) + _own_suites(users, load, len(built_in))
    validations = _validated(suites)
    by_number = {
        verdict["expectation_config"]["meta"]["number"]: verdict
        for validation in validations
        for verdict in validation["results"]
    }
    # A check with no verdict fails the run here: it must not pass.
    results = [_of_built_in(one, by_number[n], checks) for n, one in enumerate(built_in)]
    results += [_of_own(own, by_number[n]) for n, own in enumerate(users, start=len(built_in))]
    return Judgement(now, results, validations)


def expectation_of(check: str) -> str:
    """Return the name that Great Expectations has for a check."""
    return KINDS[check].expectation if check in KINDS else check


def _built_in_suites(
    built_in: list[BuiltIn], tables: dict[str, dict[str, pl.DataFrame]], checks: Checks
) -> list[Suite]:
    by_frame: dict[tuple[str, str], list[Expected]] = defaultdict(list)
    for number, one in enumerate(built_in):
        kind = KINDS[one.check]
        action = action_of(one.check, checks)
        expected = Expected(kind.expectation, one.kwargs, one.check, action, number)
        by_frame[one.table, kind.frame].append(expected)
    return [
        Suite(f"{table}.{frame}", frames.as_arrow(tables[frame][table]), expected)
        for (table, frame), expected in by_frame.items()
    ]


def _own_suites(users: list[Expectation], load: Load, first_number: int) -> list[Suite]:
    return [
        Suite(
            f"{own.table}.own-{index + 1}",
            frames.as_arrow(frames.for_own_expectation(load, own.table, own.kwargs)),
            [Expected(own.type, own.kwargs, own.type, own.action, first_number + index)],
        )
        for index, own in enumerate(users)
    ]


def _validated(suites: list[Suite]) -> list[dict[str, Any]]:
    try:
        return expectations.validate(suites)
    except expectations.UnknownType as error:
        kind, known = error.args
        raise Refused(
            f'rbi.toml: checks.expectations: there is no expectation "{kind}".'
            + did_you_mean(kind, known)
        ) from None
    except expectations.WrongKwargs as error:
        kind, fault = error.args
        raise Refused(f"rbi.toml: the kwargs of {kind} are wrong: {fault}") from None


def _of_built_in(one: BuiltIn, verdict: dict[str, Any], checks: Checks) -> CheckResult:
    passed = bool(verdict["success"])
    return CheckResult(
        one.check,
        one.table,
        one.column,
        action_of(one.check, checks),
        passed,
        float(f"{one.observed:.6g}"),
        one.fact if passed else f"{one.fact} {one.cure}",
    )


def _of_own(own: Expectation, verdict: dict[str, Any]) -> CheckResult:
    outcome = verdict["result"]
    passed = bool(verdict["success"])
    observed = None
    fact = "it holds" if passed else "it does not hold, or its column is not there"
    if "unexpected_count" in outcome:
        observed = outcome["unexpected_count"]
        fact = f"{observed:,} values are unexpected"
    elif "observed_value" in outcome:
        observed = str(outcome["observed_value"])[:200]
        fact = f"the observed value is {observed}"
    cure = "" if passed else " Correct the data, or the expectation in rbi.toml."
    message = f"{own.type} on {own.table}: {fact}.{cure}"
    column = own.kwargs.get("column")
    return CheckResult(own.type, own.table, column, own.action, passed, observed, message)


def as_findings(results: list[CheckResult], load: Load) -> pl.DataFrame:
    """For a run that goes on, so a check that blocks has been overruled."""
    return findings.gather(
        findings.single(
            "warning",
            f"load_{result.check}",
            result.message
            + " The load was accepted with --accept-load." * (result.action == "block"),
            table=result.table,
            source=_sources(load, result.table),
            column=result.column,
            value=None if result.observed is None else str(result.observed),
        )
        for result in results
        if not result.passed
    ).drop(KEY)


def _sources(load: Load, table: str) -> str | None:
    return ", ".join(source["source"] for source in load.sources.get(table, [])[:3]) or None


def refuse_if_blocked(results: list[CheckResult], load: Load) -> None:
    if blocked := blocking(results):
        lines = [
            f"  {result.check}, {_sources(load, result.table) or result.table}: {result.message}"
            for result in blocked
        ]
        cure = (
            "If the data is right as it is, run once with --accept-load, or change [checks] in "
            "rbi.toml."
        )
        raise Refused(
            "\n".join(["The load checks block this load:", *lines, cure]),
            load_checks=for_manifest(results),
        )


def blocking(results: list[CheckResult]) -> list[CheckResult]:
    return [result for result in results if result.action == "block" and not result.passed]


def for_manifest(results: list[CheckResult]) -> list[dict[str, Any]]:
    return [asdict(result) for result in results]
