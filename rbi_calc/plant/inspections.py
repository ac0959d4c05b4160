"""Which inspections count, and what they have found."""

from datetime import date
from functools import cache

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, given, rows_where, surely
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.findings.catalogue import inspection_records as inspection_findings
from rbi_calc.inputs.linking import REJECTED, after_as_of
from rbi_calc.inputs.record_tables import RETURNED_FOLDER
from rbi_calc.inputs.tables import INSPECTIONS, complete
from rbi_calc.inputs.vocabulary import GRADES
from rbi_calc.options.study import Options
from rbi_calc.plant import scopes
from rbi_calc.plant.joins import of_owner
from rbi_calc.plant.repairs.history import OUTSIDE

COUNTS = ("inspections_a", "inspections_b", "inspections_c", "inspections_d")
EFFECTIVE = pl.col("effectiveness").is_in(["A", "B", "C"])
# Table N-15 of the 2000 edition: the share stripped or radiographed that grades A to D must pass
_COVERAGE_OVER_PCT = (95, 60, 30, 5)


def in_service(
    rows: pl.DataFrame, components: pl.DataFrame, as_of: date, table: str
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the rows dated from the service start to the assessment date, and findings.

    `table` is the name under which the rows that are left out are reported.
    """
    is_rejected = of_owner(components, rows, REJECTED)
    is_later = rows["date"] > as_of
    is_earlier = rows["date"] < of_owner(components, rows, "service_start_date")
    is_left_out = is_rejected | is_later | is_earlier
    if not is_left_out.any():
        return rows, []
    flagged = rows.with_columns(
        inspection_findings.COMPONENT_REJECTED.where(pl.lit(is_rejected)),
        after_as_of(pl.lit(~is_rejected & is_later)),
        inspection_findings.BEFORE_SERVICE.where(pl.lit(~is_rejected & is_earlier), "date"),
    )
    return rows.filter(~is_left_out.fill_null(False)), findings.collect(flagged, table)


def admit(
    inspections: pl.DataFrame, components: pl.DataFrame, as_of: date, options: Options
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the inspections that count, each with a grade, and the findings on all of them.

    A blank `effectiveness` is graded from the technique and the coverage. A blank `cracks` becomes
    "none", and `cracks_stated` tells the two apart. Adds `leaves_cracks`.
    """
    rows, found = in_service(complete(INSPECTIONS, inspections), components, as_of, "inspections")
    grade = _grade_by_coverage()
    if rows["technique"].count():
        owners = components[list(scopes.SCOPE_NEEDS)][rows[KEY]]
        by_technique, about_scopes = scopes.graded(rows, owners, options.plan)
        by_coverage = pl.when(mechanism="cui").then(grade)
        grade = pl.coalesce(pl.lit(by_technique), by_coverage, pl.lit("E", by_technique.dtype))
        found += about_scopes
    rows = rows.with_columns(
        pl.col("effectiveness").fill_null(grade),
        pl.col("cracks").fill_null("none"),
        cracks_stated=given("cracks"),
    )
    rows, about_copies = _without_copies(rows, options)
    rows, about_field_packs = _credited_once(rows)
    return _with_open_cracks(rows), found + about_copies + about_field_packs + _misfiled(rows)


@cache
def _grade_by_coverage() -> pl.Expr:
    """Return the grade of a CUI inspection: one lower for each limit that its coverage misses."""
    missed = sum((pl.col("coverage_pct") <= limit).cast(pl.Int8) for limit in _COVERAGE_OVER_PCT)
    return pl.lit(pl.Series(GRADES, dtype=pl.Enum(GRADES))).gather(missed)


def _with_open_cracks(rows: pl.DataFrame) -> pl.DataFrame:
    """Add `leaves_cracks`: after this inspection, cracks of its mechanism stand unrepaired."""
    cracked_keys = rows[KEY].filter(rows["cracks"] == "unrepaired")
    if cracked_keys.is_empty():
        return rows.with_columns(leaves_cracks=pl.lit(False))
    cracked = rows[KEY].is_in(cracked_keys.implode())
    unrepaired = pl.col("cracks") == "unrepaired"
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
    """Return a warning for repaired cracks that are recorded under a mechanism of wall loss."""
    repaired = rows_where(rows, rows["cracks"] == "repaired")
    if repaired.is_empty():
        return []
    is_of_wall_loss = pl.col("mechanism").is_in(["thinning", *OUTSIDE])
    flag = inspection_findings.MISFILED_CRACKS.where(is_of_wall_loss, "cracks")
    return findings.collect(repaired.with_columns(flag), "inspections")


def _without_copies(
    rows: pl.DataFrame, options: Options
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Drop the copies that overlapping exports make, so that no inspection is credited twice.

    Equal rows of one source are further inspections, unless the study says to count them once.
    """
    occasion = pl.struct(KEY, "date", "mechanism")
    shares_a_day = rows.select(occasion.hash().is_duplicated()).to_series()
    if not shares_a_day.any():
        return rows, []
    cells = [KEY] + [name for name in INSPECTIONS.columns if name != "component_id"]
    equal_rows_above = pl.int_range(pl.len()).over(*cells, SOURCE)
    suspects = rows.filter(shares_a_day).sort(SOURCE, ROW).with_columns(repeat=equal_rows_above)
    identity = cells if options.repeated_inspections == "once" else [*cells, "repeat"]
    is_copy = ~pl.struct(identity).is_first_distinct()
    flagged = suspects.with_columns(
        inspection_findings.COPY.where(is_copy),
        inspection_findings.FURTHER_INSPECTION.where(~is_copy & (pl.col("repeat") > 0), "date"),
    )
    kept = pl.concat([rows.filter(~shares_a_day), suspects.filter(~is_copy).drop("repeat")])
    return kept, findings.collect(flagged, "inspections")


def _credited_once(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Credit a field pack's inspection once, if it came back twice or was also typed in.

    What each row found still counts. The plant's own row earns the credit, else the lowest of the
    grades A to C.
    """
    folder = f"{RETURNED_FOLDER}/"
    if not any(source and source.startswith(folder) for source in rows[SOURCE].unique()):
        return rows, []
    is_returned = surely(pl.col(SOURCE).cast(pl.String).str.starts_with(folder))
    lowest_grade_first = -pl.col("effectiveness").to_physical().cast(pl.Int8)
    order = [is_returned, ~EFFECTIVE, lowest_grade_first, ROW]
    place = pl.int_range(pl.len()).over(KEY, "date", "mechanism", order_by=order)
    is_second = is_returned & (place > 0)
    flagged = rows.with_columns(inspection_findings.ALREADY_ON_RECORD.where(is_second))
    no_credit = pl.lit("E", rows["effectiveness"].dtype)
    return (
        rows.with_columns(
            effectiveness=pl.when(is_second).then(no_credit).otherwise("effectiveness")
        ),
        findings.collect(flagged, "inspections"),
    )


def count_by_grade(when: pl.Expr) -> list[pl.Expr]:
    """Return the aggregations `COUNTS`: the inspections of grades A to D for which `when` holds."""
    return [
        ((pl.col("effectiveness") == grade) & when).sum().alias(name)
        for grade, name in zip(GRADES, COUNTS, strict=False)
    ]


def last_date(when: pl.Expr) -> pl.Expr:
    """Return an aggregation: the date of the latest inspection for which `when` holds."""
    return pl.when(when).then("date").max()
