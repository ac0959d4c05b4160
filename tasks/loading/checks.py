"""Great Expectations judges the load as a whole: each check is a measure with its bounds."""

from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY
from rbi_calc.inputs.frames import did_you_mean
from rbi_schemas.settings import Checks, Expectation
from rbi_tasks.errors import Refused
from rbi_tasks.loading import expectations
from rbi_tasks.loading.measures import Measure, Profile, measure, profile
from rbi_tasks.loading.validation import Load


@dataclass(frozen=True)
class CheckResult:
    check: str
    table: str
    column: str | None
    action: str
    passed: bool
    observed: float | str | None
    message: str


def judge_load(
    load: Load, before: Profile | None, as_of: date, checks: Checks
) -> tuple[Profile, list[CheckResult]]:
    """`before` is the profile of the last run's load."""
    now = profile(load)
    return now, run_checks(load, measure(load, now, before, as_of, checks), checks)


def run_checks(load: Load, measures: list[Measure], checks: Checks) -> list[CheckResult]:
    users = [own for own in checks.expectations if own.action != "off"]
    failed, verdicts = expectations.judge(
        [(m.low, m.observed, m.high) for m in measures],
        [(own.type, own.kwargs, _frame_for(load, own)) for own in users],
    )
    return _built_in(measures, failed) + list(map(_users, users, verdicts))


def _built_in(measures: list[Measure], failed: set[int]) -> list[CheckResult]:
    return [
        CheckResult(
            m.check,
            m.table,
            m.column,
            m.action,
            index not in failed,
            float(f"{m.observed:.6g}"),
            m.fact + (f" {m.cure}" if index in failed else ""),
        )
        for index, m in enumerate(measures)
    ]


def _frame_for(load: Load, own: Expectation) -> Any:
    rows = load.inputs.everything().get(own.table, pl.DataFrame())
    if KEY in rows and "component_id" not in rows:
        rows = rows.with_columns(load.inputs.components["component_id"].gather(rows[KEY]))
    rows = rows.select(pl.exclude("^_.*$"))
    column = own.kwargs.get("column")
    if column in rows.columns and "row_condition" not in own.kwargs:
        rows = rows[[column]]
    return rows.with_columns(
        pl.col(name).cast(pl.String) for name, dtype in rows.schema.items() if dtype == pl.Enum
    ).to_pandas()


def _users(own: Expectation, verdict: expectations.Verdict) -> CheckResult:
    if verdict.known_types:
        raise Refused(
            "rbi.toml: checks.expectations: there is no expectation "
            f'"{own.type}".{did_you_mean(own.type, verdict.known_types)}'
        )
    if verdict.wrong_kwargs:
        raise Refused(f"rbi.toml: the kwargs of {own.type} are wrong: {verdict.wrong_kwargs}")
    outcome, column = verdict.result or {}, own.kwargs.get("column")
    if "unexpected_count" in outcome:
        observed, fact = (
            outcome["unexpected_count"],
            f"{outcome['unexpected_count']:,} values are unexpected",
        )
    elif "observed_value" in outcome:
        observed = str(outcome["observed_value"])[:200]
        fact = f"the observed value is {observed}"
    else:
        observed, fact = (
            None,
            "it holds" if verdict.success else "it does not hold, or its column is not there",
        )
    cure = "" if verdict.success else " Correct the data, or the expectation in rbi.toml."
    return CheckResult(
        own.type,
        own.table,
        column,
        own.action,
        bool(verdict.success),
        observed,
        f"{own.type} on {own.table}: {fact}.{cure}",
    )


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
