"""Great Expectations judges the load as a whole: a suite of expectations for each table."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY
from rbi_calc.findings import Finding
from rbi_calc.findings.catalogue.load_checks import OWN_EXPECTATION
from rbi_calc.inputs.frames import did_you_mean
from rbi_schemas.settings import Checks, Expectation
from rbi_tasks.errors import Refused
from rbi_tasks.validate import expectations, frames
from rbi_tasks.validate.built_in import KINDS, BuiltIn, action_of, built_in_checks
from rbi_tasks.validate.expectations import Expected, Suite
from rbi_tasks.validate.frames import Profile
from rbi_tasks.validate.rows import Load

_LONGEST_OBSERVED = 200  # characters
_SOURCES_NAMED = 3


@dataclass(frozen=True)
class CheckResult:
    """The outcome of one check of one table."""

    check: str
    table: str
    column: str | None
    action: str
    passed: bool
    observed: float | str | None
    finding: Finding
    words: dict[str, Any]

    @property
    def message(self) -> str:
        """What was found and, if the check failed, its cure."""
        said = replace(self.finding, cure="") if self.passed else self.finding
        return said.message(table=self.table, column=self.column, **self.words)


@dataclass(frozen=True)
class Judgement:
    """The outcome of all the checks of a load."""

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
    return CheckResult(
        check=one.check,
        table=one.table,
        column=one.column,
        action=action_of(one.check, checks),
        passed=bool(verdict["success"]),
        observed=float(f"{one.observed:.6g}"),
        finding=one.finding,
        words=one.words,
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
        observed = str(outcome["observed_value"])[:_LONGEST_OBSERVED]
        fact = f"the observed value is {observed}"
    return CheckResult(
        check=own.type,
        table=own.table,
        column=own.kwargs.get("column"),
        action=own.action,
        passed=passed,
        observed=observed,
        finding=replace(OWN_EXPECTATION, code=OWN_EXPECTATION.code.format(expectation=own.type)),
        words={"expectation": own.type, "outcome": fact},
    )


def as_findings(results: list[CheckResult], load: Load) -> pl.DataFrame:
    """Return a finding for each failed check, in a run that goes on."""
    failed = [_as_record(result, load) for result in results if not result.passed]
    return findings.of_records(failed).drop(KEY)


def _as_record(result: CheckResult, load: Load) -> findings.Record:
    finding = result.finding
    if result.action == "block":
        finding = replace(finding, cure=f"{finding.cure} The load was accepted with --accept-load.")
    return finding.record(
        table=result.table,
        source=_sources(load, result.table),
        column=result.column,
        value=result.observed,
        **result.words,
    )


def _sources(load: Load, table: str) -> str | None:
    first = load.sources.get(table, [])[:_SOURCES_NAMED]
    return ", ".join(source["source"] for source in first) or None


def refuse_if_blocked(results: list[CheckResult], load: Load) -> None:
    """Raise `Refused` if any check that blocks has failed."""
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
    """Return the failed checks whose action is to block the load."""
    return [result for result in results if result.action == "block" and not result.passed]


def for_manifest(results: list[CheckResult]) -> list[dict[str, Any]]:
    """Return the results as the manifest's `load_checks` holds them."""
    names = ("check", "table", "column", "action", "passed", "observed", "message")
    return [{name: getattr(result, name) for name in names} for result in results]
