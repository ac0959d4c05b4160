"""The state of every decision and temporary repair, and the findings that were accepted."""

from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import blank, given, surely, yes
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.linking import ENTRY
from rbi_calc.inputs.record_tables import DECISIONS
from rbi_calc.planning.tasks import ID
from rbi_calc.plant.repairs.admission import temporary_repairs

# Of every component, relief device and bundle
ITEMS = pl.Schema(dict.fromkeys((ID, "unit", "description", "status"), pl.String()))
_STATES = ("in_force", "overtaken", "expired", "unmatched", "closed")
_NOTHING_TO_MATCH = {
    "fit_for_service": "Nothing on its date called for an assessment of this mechanism. It accepts "
    "no leak, relief device or bundle. Check its date and mechanism. Any other review is closed by "
    "review_closed.",
    "review_closed": "No review of this mechanism is due before it ends. Check the mechanism. A "
    "call for fitness for service is closed by fit_for_service.",
    "deferral": "No task of this mechanism that can be deferred is due before it ends. Legal work "
    "cannot be. Check the mechanism, or end the deferral if the work is done.",
    "accepted_finding": "No warning has this code and component_id. Check both, or end the "
    "decision if the cause is gone.",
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
        acceptance=pl.format("Accepted by {} until {}: {}", "approved_by", "until", "reason"),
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
    # Many a warning names no mechanism.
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
    is_ahead = pl.col("date") > as_of
    state = (
        pl.when(pl.col("until") <= as_of)
        .then(pl.lit("expired"))
        .when(given("overtaken"))
        .then(pl.lit("overtaken"))
        .when(yes("is_matched"))
        .then(pl.lit("in_force"))
        .otherwise(pl.lit("unmatched"))
    )
    is_of_an_item = given(ID) & (pl.col("kind") != "accepted_finding")
    note = (
        pl.when(state="overtaken")
        .then("overtaken")
        .when(pl.col("state") != "unmatched")
        .then(None)
        .when(is_ahead)
        .then(pl.lit("It is dated after the assessment date."))
        .when(given(ID) & blank("status"))
        .then(pl.lit("No component, relief device or bundle has this id. Correct it."))
        .when(_IS_RETIRED)
        .then(pl.lit("Its item is retired."))
        .when(is_of_an_item & (pl.col("status") == "rejected"))
        .then(pl.lit("Its item is rejected. Correct that first."))
        .otherwise(pl.col("kind").replace_strict(_NOTHING_TO_MATCH))
    )
    rows = rows.with_columns(state=state).with_columns(note=note)
    rows = _ending_first(rows, "until")
    unmatched = findings.shape(
        rows.filter(~is_ahead, ~_IS_RETIRED, state="unmatched"),
        severity="warning",
        code="unmatched_decision",
        table="decisions",
        column="kind",
        value=pl.col("kind"),
        message="This decision has no effect. " + pl.col("note"),
    )
    return rows.select(*DECISIONS.columns, *_ADDED, "note"), unmatched


def temporary_repair_states(
    repairs: pl.DataFrame, items: pl.DataFrame, as_of: date
) -> pl.DataFrame:
    """Return the rows of `temporary_repairs.parquet`, from the `admitted` repairs."""
    rows = _with_items(temporary_repairs(repairs, as_of), items).with_columns(
        state=pl.when(_IS_RETIRED).then(pl.lit("closed")).otherwise("state")
    )
    own = (ID, "date", "expires", "mechanism", "cml_id", "reference", "closed_on")
    return _ending_first(rows, "expires").select(*own, *_ADDED)


def _with_items(rows: pl.DataFrame, items: pl.DataFrame) -> pl.DataFrame:
    return rows.join(items.unique(ID, keep="first"), on=ID, how="left").with_columns(
        source=pl.col(SOURCE).cast(pl.String), row=pl.col(ROW).cast(pl.Int64)
    )


def _ending_first(rows: pl.DataFrame, end: str) -> pl.DataFrame:
    return rows.sort(pl.col("state").cast(pl.Enum(_STATES)), end, ENTRY)
