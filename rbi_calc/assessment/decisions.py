"""The state of every decision and temporary repair, and the findings that were accepted."""

from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import blank, given, surely, yes
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.findings.catalogue import unmatched_decisions
from rbi_calc.findings.catalogue.whole_results import AFTER_AN_ACCEPTED_WARNING
from rbi_calc.inputs.linking import ENTRY
from rbi_calc.inputs.record_tables import DECISIONS
from rbi_calc.planning.tasks import ID
from rbi_calc.plant.repairs.admission import temporary_repairs

# Of every component, relief device and bundle
ITEMS = pl.Schema(dict.fromkeys((ID, "unit", "description", "status"), pl.String()))
_STATES = ("in_force", "overtaken", "expired", "unmatched", "closed")
# By why a decision matches nothing: the state of its item, or else its own kind
_WARNINGS = {
    "unknown_item": unmatched_decisions.UNKNOWN_ITEM,
    "rejected_item": unmatched_decisions.REJECTED_ITEM,
    "fit_for_service": unmatched_decisions.NOTHING_TO_ASSESS,
    "review_closed": unmatched_decisions.NO_REVIEW_TO_CLOSE,
    "deferral": unmatched_decisions.NO_TASK_TO_DEFER,
    "accepted_finding": unmatched_decisions.NO_WARNING_TO_ACCEPT,
}
_NOTES = {
    "dated_ahead": "It is dated after the assessment date.",
    "retired_item": "Its item is retired.",
} | {
    why: warning.template.removeprefix(unmatched_decisions.NO_EFFECT)
    for why, warning in _WARNINGS.items()
}
_ADDED = ("state", "unit", "description", "source", "row")
_IS_RETIRED = pl.col("status").eq_missing("retired")


def accepted_warnings(found: pl.LazyFrame, decisions: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Return the `place` of each warning, beside each decision that accepts it."""
    own = decisions.filter(
        pl.col("date") <= as_of, pl.col("until") > as_of, kind="accepted_finding"
    ).select(
        ENTRY,
        ID,
        pl.col("code").str.to_lowercase(),
        named=pl.col("mechanism").cast(pl.String),
        acceptance=pl.format(AFTER_AN_ACCEPTED_WARNING, "approved_by", "until", "reason"),
    )
    warnings = (
        (found if own.height else found.clear())
        .with_row_index("place")
        .filter(pl.col("severity") == "warning", pl.col("code").is_in(own["code"].implode()))
        .select("place", ID, "code", "mechanism")
        .collect()
    )
    pairs = [
        warnings.join(own, on=[ID, "code"]),
        warnings.join(own.filter(blank(ID)).drop(ID), on="code"),
    ]
    # A blank mechanism, on either side, matches any.
    return pl.concat(pairs).filter(~surely(pl.col("named") != pl.col("mechanism"))).sort(ENTRY)


def as_information(found: pl.LazyFrame, accepted: pl.DataFrame) -> pl.LazyFrame:
    """Return the findings, with those of `accepted_warnings` as information, with the reason."""
    if accepted.is_empty():
        return found
    reasons = accepted.unique("place", keep="last")[["place", "acceptance"]]
    information = pl.lit("info", found.collect_schema()["severity"])
    return (
        found.with_row_index("place")
        .join(reasons.lazy(), on="place", how="left", maintain_order="left")
        .with_columns(
            severity=pl.when(given("acceptance")).then(information).otherwise("severity"),
            message=pl.concat_str("message", "acceptance", separator=" ", ignore_nulls=True),
        )
        .drop("place", "acceptance")
    )


def decision_states(
    decisions: pl.DataFrame, judged: pl.DataFrame, items: pl.DataFrame, as_of: date
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the rows of `decisions.parquet`, and a warning for each that matches nothing.

    `judged` has the `ENTRY`, `overtaken` and `is_matched` of each that has an item to bear on.
    """
    verdicts = judged.group_by(ENTRY).agg(pl.col("overtaken").min(), pl.col("is_matched").any())
    rows = _with_items(decisions, items).join(verdicts, on=ENTRY, how="left")
    rows = rows.with_columns(pl.col("kind", "mechanism").cast(pl.String))
    state = (
        pl.when(pl.col("until") <= as_of)
        .then(pl.lit("expired"))
        .when(given("overtaken"))
        .then(pl.lit("overtaken"))
        .when(yes("is_matched"))
        .then(pl.lit("in_force"))
        .otherwise(pl.lit("unmatched"))
    )
    note = (
        pl.when(state="overtaken")
        .then("overtaken")
        .when(state="unmatched")
        .then(pl.col("why_unmatched").replace_strict(_NOTES))
    )
    rows = rows.with_columns(state=state, why_unmatched=_why_unmatched(as_of))
    rows = _by_state_and_end(rows.with_columns(note=note), "until")
    return rows.select(*DECISIONS.columns, *_ADDED, "note"), _unmatched_warnings(rows)


def _why_unmatched(as_of: date) -> pl.Expr:
    """Return the key of `_NOTES` that explains a decision, if it matches nothing."""
    is_of_an_item = given(ID) & (pl.col("kind") != "accepted_finding")
    return (
        pl.when(pl.col("date") > as_of)
        .then(pl.lit("dated_ahead"))
        .when(given(ID) & blank("status"))
        .then(pl.lit("unknown_item"))
        .when(_IS_RETIRED)
        .then(pl.lit("retired_item"))
        .when(is_of_an_item & (pl.col("status") == "rejected"))
        .then(pl.lit("rejected_item"))
        .otherwise("kind")
    )


def _unmatched_warnings(rows: pl.DataFrame) -> pl.DataFrame:
    """Return a warning for each unmatched decision whose reason has one."""
    unmatched = rows.filter(pl.col("why_unmatched").is_in(list(_WARNINGS)), state="unmatched")
    return findings.of_records(
        _WARNINGS[row["why_unmatched"]].record(
            table="decisions",
            source=row["source"],
            row=row["row"],
            column="kind",
            value=row["kind"],
            component_id=row[ID],
            mechanism=row["mechanism"],
        )
        for row in unmatched.iter_rows(named=True)
    )


def temporary_repair_states(
    repairs: pl.DataFrame, items: pl.DataFrame, as_of: date
) -> pl.DataFrame:
    """Return the rows of `temporary_repairs.parquet`, from the `admitted` repairs."""
    rows = _with_items(temporary_repairs(repairs, as_of), items).with_columns(
        state=pl.when(_IS_RETIRED).then(pl.lit("closed")).otherwise("state")
    )
    own = (ID, "date", "expires", "mechanism", "cml_id", "reference", "closed_on")
    return _by_state_and_end(rows, "expires").select(*own, *_ADDED)


def _with_items(rows: pl.DataFrame, items: pl.DataFrame) -> pl.DataFrame:
    """Add the `ITEMS` columns of each row's item, and the `source` and `row` that it came from."""
    return rows.join(items.unique(ID, keep="first"), on=ID, how="left").with_columns(
        source=pl.col(SOURCE).cast(pl.String), row=pl.col(ROW).cast(pl.Int64)
    )


def _by_state_and_end(rows: pl.DataFrame, end: str) -> pl.DataFrame:
    return rows.sort(pl.col("state").cast(pl.Enum(_STATES)), end, ENTRY)
