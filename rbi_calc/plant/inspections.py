"""Which inspections count, and what they have found."""

from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, given, surely
from rbi_calc.findings import ROW, SOURCE, flag, warning
from rbi_calc.inputs.linking import REJECTED, after_as_of
from rbi_calc.inputs.record_tables import RETURNED_FOLDER
from rbi_calc.inputs.tables import INSPECTIONS, complete
from rbi_calc.inputs.vocabulary import GRADES
from rbi_calc.options.study import Options
from rbi_calc.plant import scopes
from rbi_calc.plant.joins import of_owner

COUNTS = ("inspections_a", "inspections_b", "inspections_c", "inspections_d")
EFFECTIVE = pl.col("effectiveness").is_in(["A", "B", "C"])
# Table N-15 of the 2000 edition: the share stripped or radiographed must be over these.
_COVERAGE_OVER_PCT = (95, 60, 30, 5)


def in_service(
    rows: pl.DataFrame, components: pl.DataFrame, as_of: date, table: str
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """The rows dated from the component's service start to the assessment date."""
    rejected = pl.lit(of_owner(components, rows, REJECTED))
    earlier = pl.col("date") < of_owner(components, rows, "service_start_date")
    flagged = rows.with_columns(
        flag(
            "info", "component_rejected", rejected, "Not used, because its component is rejected."
        ),
        after_as_of(~rejected & (pl.col("date") > as_of)),
        warning(
            "before_service",
            ~rejected & earlier,
            "Dated before service_start_date, so it is taken to be of a replaced part and is not "
            "used. Correct one of the dates if that is wrong.",
            "date",
        ),
    )
    found = findings.collect(flagged, table)
    if found:
        rows = rows.filter(
            ~flagged.select(pl.any_horizontal(findings.flag_names(flagged))).to_series()
        )
    return rows, found


def admit(
    inspections: pl.DataFrame, components: pl.DataFrame, as_of: date, options: Options
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    rows, found = in_service(complete(INSPECTIONS, inspections), components, as_of, "inspections")
    short_of = sum((pl.col("coverage_pct") <= limit).cast(pl.Int8) for limit in _COVERAGE_OVER_PCT)
    graded = pl.lit(pl.Series(GRADES, dtype=pl.Enum(GRADES))).gather(short_of)
    if rows["technique"].count():
        owners = components[list(scopes.SCOPE_NEEDS)][rows[KEY]]
        supported, about_scopes = scopes.graded(rows, owners, options.plan)
        for_cui = pl.when(mechanism="cui").then(graded)
        graded = pl.coalesce(pl.lit(supported), for_cui, pl.lit("E", supported.dtype))
        found += about_scopes
    rows = rows.with_columns(
        pl.col("effectiveness").fill_null(graded),
        pl.col("cracks").fill_null("none"),
        cracks_stated=given("cracks"),
    )
    rows, repeats = _without_copies(rows, options)
    rows, twice_entered = _credited_once(rows)
    return _with_open_cracks(rows), found + repeats + twice_entered + _misfiled(rows)


def _with_open_cracks(rows: pl.DataFrame) -> pl.DataFrame:
    """Add `leaves_cracks`: after this inspection, cracks of its mechanism stand unrepaired."""
    unrepaired = pl.col("cracks") == "unrepaired"
    cracked = rows[KEY].is_in(rows.filter(unrepaired)[KEY].implode())
    if not cracked.any():
        return rows.with_columns(leaves_cracks=pl.lit(False))
    state = pl.when(unrepaired).then(True).when(EFFECTIVE & pl.col("cracks_stated")).then(False)
    # Of one day's records, the one that found cracks overrules one that found none.
    history = rows.filter(cracked).sort(
        "date", ~pl.col("cracks_stated"), unrepaired, maintain_order=True
    )
    return pl.concat(
        [
            rows.filter(~cracked).with_columns(leaves_cracks=pl.lit(False)),
            history.with_columns(leaves_cracks=surely(state.forward_fill().over(KEY, "mechanism"))),
        ]
    )


def _misfiled(rows: pl.DataFrame) -> list[pl.DataFrame]:
    """Damage recorded under a mechanism that has no use for it."""
    outside = pl.col("mechanism").is_in(["external_corrosion", "cui"])
    flagged = rows.with_columns(
        warning(
            "unused_value",
            (pl.col("cracks") == "repaired") & (outside | (pl.col("mechanism") == "thinning")),
            "These cracks raise no DF. Record them under their cracking mechanism.",
            "cracks",
        ),
    )
    return findings.collect(flagged, "inspections")


def _without_copies(
    rows: pl.DataFrame, options: Options
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Overlapping exports must not double the credit for one inspection."""
    record = [KEY, *list(INSPECTIONS.columns)[1:]]
    suspect = rows.select(pl.struct(KEY, "date", "mechanism").hash().is_duplicated()).to_series()
    if not suspect.any():
        return rows, []
    turn = pl.int_range(pl.len()).over(*record, SOURCE)
    suspects = rows.filter(suspect).sort(SOURCE, ROW).with_columns(turn=turn)
    once = options.repeated_inspections == "once"
    copy = ~pl.struct(*record, *([] if once else ["turn"])).is_first_distinct()
    flagged = suspects.with_columns(
        flag("info", "repeated_row", copy, "A copy of an earlier row, so it is counted once."),
        findings.guess(
            ~copy & (pl.col("turn") > 0),
            "The same as an earlier row; assumed to be a further inspection, which earns its own "
            'credit. Delete it if it is a copy, or set repeated_inspections = "once".',
            "date",
        ),
    )
    kept = pl.concat([rows.filter(~suspect), suspects.filter(~copy).drop("turn")])
    return kept, findings.collect(flagged, "inspections")


def _credited_once(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """A field pack's inspection may be typed into the plant's own table too, or come back twice.

    What each row found still counts. The plant's own row earns the credit, else the lowest grade.
    """
    is_returned = surely(pl.col(SOURCE).cast(pl.String).str.starts_with(f"{RETURNED_FOLDER}/"))
    if not rows[[SOURCE]].unique().select(is_returned.any()).item():
        return rows, []
    order = [is_returned, ~EFFECTIVE, -pl.col("effectiveness").to_physical().cast(pl.Int8), ROW]
    turn = pl.int_range(pl.len()).over(KEY, "date", "mechanism", order_by=order)
    is_second = is_returned & (turn > 0)
    message = "This inspection is on record already, so it is credited once."
    flagged = rows.with_columns(flag("info", "repeated_row", is_second, message))
    no_credit = pl.lit("E", rows["effectiveness"].dtype)
    return (
        rows.with_columns(
            effectiveness=pl.when(is_second).then(no_credit).otherwise("effectiveness")
        ),
        findings.collect(flagged, "inspections"),
    )


def count_by_grade(when: pl.Expr) -> list[pl.Expr]:
    """Aggregations that count the A to D inspections for which `when` holds."""
    grade = pl.col("effectiveness")
    return [((grade == g) & when).sum().alias(n) for g, n in zip(GRADES, COUNTS, strict=False)]


def last_date(when: pl.Expr) -> pl.Expr:
    return pl.when(when).then("date").max()
