"""The questions that a run leaves open, ranked by how much risk or work each answer would move.

A blank is worth what `assumptions.parquet` says that its best value would save. A warning is worth
the risk and the tasks of the components that it is about. What may hide risk has no price. There,
a component with an error or with damage that is not evaluated counts as the riskiest one does, and
one with a lesser gap as an average one more.
"""

from dataclasses import dataclass
from typing import Any

import polars as pl

from rbi_calc.assessment.shared_causes import IS_A_TOTAL, SHARED_CODES
from rbi_calc.consequence.costs import PRICES
from rbi_calc.inputs.tables import COMPONENTS
from rbi_tasks.formatting import counted
from rbi_tasks.report.rows import ID
from rbi_tasks.store.runs import Run

MOST_ITEMS = 10
_UNEVALUATED = ("service_question",)
_LESSER_GAPS = (
    "toxic_not_modelled",
    "not_evaluated",
    "not_covered",
    "outside_table",
    "creep_range",
    "no_consequence",
)
_NO_CONSEQUENCE = "consequence_not_computed"
_UNREAD = "unknown_column"
_NO_QUESTION = ("after_as_of", "ffs_required")  # the second is a task
_HEADERS_SHOWN = 6
_LEAST_SHARE = 0.005
_GIVEN_ONCE = {
    "driver": "study",
    "detection_class": "consequence",
    "isolation_class": "consequence",
}


@dataclass(frozen=True)
class ToDo:
    """One open question, as the report's table shows it."""

    what: str
    where: str
    moves: str
    weight: float  # a share of the plant's risk or of its tasks, whichever is larger


def things_to_do(run: Run) -> list[ToDo]:
    """Return at most ten, the weightiest first."""
    stakes = _stakes(run)
    found = run.scan("findings")
    causes = [
        *_priced_blanks(run, found, stakes).iter_rows(named=True),
        *_faults(found, stakes).iter_rows(named=True),
    ]
    items = [_item(cause) for cause in causes]
    items.sort(key=lambda item: (-round(item.weight, 9), item.what))
    return items[:MOST_ITEMS]


def _stakes(run: Run) -> pl.DataFrame:
    """Return each component's share of the plant's `risk` and `work`, and its `tasks`."""
    area = pl.col("cof_area_m2")
    risk = (pl.col("pof") * area.fill_null(area.median()).fill_null(1.0)).fill_null(0.0)
    tasks = run.scan("schedule").group_by(ID).agg(tasks=pl.len())
    return (
        run.scan("pof")
        .select(ID, "pof", "area_risk", "financial_risk", risk=(risk / risk.sum()).fill_nan(0.0))
        .join(tasks, on=ID, how="left")
        .with_columns(pl.col("tasks").fill_null(0))
        .with_columns(work=(pl.col("tasks") / pl.col("tasks").sum()).fill_nan(0.0))
        .collect()
    )


def _priced_blanks(run: Run, found: pl.LazyFrame, stakes: pl.DataFrame) -> pl.DataFrame:
    """Return a cause for each blank column whose best value would save risk or work."""
    measures = ("pof", "area_risk", "financial_risk")
    shares = ((pl.col(f"{name}_saved") / pl.col(name)).fill_nan(0.0) for name in measures)
    saved = pl.max_horizontal(*shares, 0.0).clip(0, 1)
    plan = run.options.plan
    by_risk = plan.area_risk_target is not None or plan.financial_risk_target is not None
    spared = (
        saved if by_risk else (pl.col("pof_saved") / pl.col("pof")).fill_nan(0.0).fill_null(0.0)
    )
    wording = found.filter(severity="assumed").group_by("column").agg(pl.col("message").first())
    return (
        run.scan("assumptions")
        .join(stakes.lazy(), on=ID, maintain_order="left")
        .with_columns(saved=saved)
        .filter(pl.col("saved") > 0)
        .group_by("column")
        .agg(
            (pl.col("risk") * pl.col("saved")).sum(),
            (pl.col("work", "tasks") * spared).sum(),
            components=pl.len(),
            first=pl.col(ID).first(),
        )
        .filter(pl.max_horizontal("risk", "work") >= _LEAST_SHARE)
        .join(wording, on="column")
        .with_columns(kind=pl.lit("blank"))
        .collect()
    )


def _faults(found: pl.LazyFrame, stakes: pl.DataFrame) -> pl.DataFrame:
    """Return a cause for each kind of error or warning, with what is at stake behind it."""
    code = pl.col("code")
    is_error = pl.col("severity") == "error"
    is_warning = (pl.col("severity") == "warning") & ~code.is_in(_NO_QUESTION)
    # A cause that many share is one warning, and information on each of them.
    is_one_of_many = (pl.col("severity") == "info") & code.is_in(SHARED_CODES)
    is_unknown = is_error | code.is_in(_UNEVALUATED) | pl.col(ID).is_null()
    has_no_risk = (code == _NO_CONSEQUENCE) & pl.col("area_risk").is_null()
    hidden = (
        pl.when(is_unknown)
        .then(pl.lit(stakes["risk"].max() or 1.0))
        .when(code.is_in(_LESSER_GAPS) | has_no_risk)
        .then(1 / max(stakes.height, 1))
    )
    is_priced = code != _NO_CONSEQUENCE  # a missing price moves no task
    is_first = pl.col(ID).is_first_distinct()
    # One specification gives both strengths.
    lacks_yield = (is_error & pl.col("column").eq_missing("yield_strength_mpa")).any().over(ID)
    is_the_other_strength = pl.col("column").eq_missing("tensile_strength_mpa") & lacks_yield
    is_one_question = pl.col("column").is_in(list(PRICES)) | (code == _UNREAD)
    subject = pl.when(~is_one_question).then("column").alias("subject")
    return (
        found.filter(is_error | is_one_of_many | (is_warning & ~IS_A_TOTAL))
        .filter(~is_the_other_strength)
        .join(stakes.lazy(), on=ID, how="left", maintain_order="left")
        .group_by("code", "table", subject, is_error.alias("is_error"))
        .agg(
            (pl.col("risk", "work", "tasks") * is_priced).filter(is_first).sum(),
            pl.col("message", "source", "row").first(),
            columns=pl.col("column").drop_nulls().unique(maintain_order=True),
            components=pl.col(ID).drop_nulls().n_unique(),
            first=pl.col(ID).drop_nulls().first(),
            count=pl.len(),
            hidden=hidden.filter(is_first).sum(),
        )
        .with_columns(kind=pl.lit("fault"))
        .collect()
    )


def _item(cause: dict[str, Any]) -> ToDo:
    weight = max(cause["risk"] + cause.get("hidden", 0.0), cause["work"])
    return ToDo(_what(cause), _where(cause), _moves(cause), weight)


def _what(cause: dict[str, Any]) -> str:
    message: str = cause["message"]
    if cause["kind"] == "blank":
        return _about_a_blank(cause["column"], message)
    if cause["code"] == _UNREAD:
        return _about_unread(cause["columns"])
    if others := cause.get("columns", [])[1:]:
        return f"{message} So are {', '.join(others)}."
    return message


def _about_unread(headers: list[str]) -> str:
    named = ", ".join(f'"{header}"' for header in headers[:_HEADERS_SHOWN])
    more = f" and {len(headers) - _HEADERS_SHOWN} more" if headers[_HEADERS_SHOWN:] else ""
    return (
        f"Not read, but could change a result: {named}{more}. In rbi.toml, map each to a column, "
        'or to "ignore".'
    )


def _about_a_blank(name: str, message: str) -> str:
    if column := COMPONENTS.columns.get(name):
        message = f"{column.meaning.rstrip('.')}: {message}"
    if section := _GIVEN_ONCE.get(name):
        return f"{message} It can be given once, under [{section}] in rbi.toml."
    return message


def _where(cause: dict[str, Any]) -> str:
    count = cause["components"]
    components = cause["first"] if count == 1 else f"{count:,} components, first {cause['first']}"
    if cause["kind"] == "blank" or (count and not cause["is_error"]):
        return str(components)
    place = [cause["source"] or cause["table"]]
    if cause["row"]:
        place.append(f"row {cause['row']}")
    if cause["subject"]:
        place.append(f"column {cause['subject']}")
    if cause["count"] > 1:
        place.append(f"and {cause['count'] - 1:,} more")
    return ", ".join(filter(None, place)) or "The study"


def _moves(cause: dict[str, Any]) -> str:
    if cause.get("hidden"):
        return "Not known: it may hide risk" if cause["components"] else "Not known"
    if cause.get("code") == _NO_CONSEQUENCE:
        return "Adds the financial risk"
    share = f"{cause['risk']:.0%}" if cause["risk"] >= _LEAST_SHARE else "under 1%"
    verb = "Up to" if cause["kind"] == "blank" else "Affects"
    tasks = round(cause["tasks"])
    if not tasks:
        return f"{verb} {share} of the risk"
    return f"{verb} {share} of the risk, and {counted(tasks, 'task')}"
