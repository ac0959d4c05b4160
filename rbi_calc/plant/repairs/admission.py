"""Which repairs count, and which leaks and clamps they have closed."""

from datetime import date
from functools import cache

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, given, possibly, rows_where, surely
from rbi_calc.findings import SOURCE
from rbi_calc.findings.catalogue import repair_records as repair_findings
from rbi_calc.inputs.linking import ENTRY
from rbi_calc.inputs.specifications import find_specification
from rbi_calc.options.study import Options

ID = "component_id"
KIND = pl.col("kind")
IS_WHOLLY_NEW = (KIND == "replaced") & blank("cml_id")
MENDS = KIND.is_in(["replaced", "repaired"])
# A leak at no named place gets a CML of its own.
LEAK_CML = pl.coalesce("cml_id", pl.format("leak of {}", "date"))


def admitted(
    repairs: pl.DataFrame, as_of: date, options: Options
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the linked repairs up to the date, in its order, and the findings on them.

    Adds `closed_on`: the day of the work that ended a leak, or took a clamp's place.
    """
    if repairs.is_empty():
        words = pl.col("kind", "mechanism", SOURCE).cast(pl.String)
        return repairs.with_columns(words, closed_on=pl.lit(None, pl.Date)), []
    of_the_study = options.specifications()
    named = repairs["material_spec"].drop_nulls().unique()
    unknown = [text for text in named if not find_specification(text, of_the_study)]
    is_unknown = surely(IS_WHOLLY_NEW & pl.col("material_spec").is_in(unknown))
    rows = repairs.filter(pl.col("date") <= as_of).with_columns(
        pl.col("kind", "mechanism").cast(pl.String),
        pl.col(SOURCE).cast(pl.String).fill_null("repairs"),
        repair_findings.UNKNOWN_SPECIFICATION.where(is_unknown, "material_spec"),
    )
    found = findings.collect(rows, "repairs")
    rows = rows.filter(~is_unknown).drop(findings.flag_names(rows))
    # Of one day's rows, a leak comes first and the work that mends it comes last.
    rows = rows.sort("date", MENDS, KIND != "leak", ENTRY)
    rows = _with_closings(_with_mechanisms(rows))
    return rows, found + findings.collect(rows.with_columns(_unused_values()), "repairs")


def _with_mechanisms(rows: pl.DataFrame) -> pl.DataFrame:
    """Fill a blank mechanism from the last leak or clamp since the work before it.

    Work at another place does not take it. A repair that names no place either takes that too.
    """
    by_its_place = pl.when(given("cml_id")).then(pl.lit("thinning"))
    is_a_leak = KIND == "leak"
    rows = rows.with_columns(
        # A spell is a component's rows up to and including a repair or a replacement.
        spell=(MENDS.cum_sum() - MENDS).over(ID),
        mechanism=pl.coalesce("mechanism", pl.when(is_a_leak).then(by_its_place)),
    )

    def of_open_damage(value: pl.Expr) -> pl.Expr:
        own = pl.when(KIND.is_in(["leak", "temporary_repair"])).then(value)
        return own.forward_fill().shift().over(ID, "spell")

    hole = pl.when(is_a_leak & (pl.col("mechanism") == "thinning")).then(LEAK_CML)
    is_there = pl.col("cml_id") == of_open_damage(pl.col("cml_id"))
    inherits = ~is_a_leak & (KIND != "recoated") & possibly(is_there)
    inherits &= (KIND != "replaced") | blank("cml_id") | surely(is_there)
    names_nothing = (KIND == "repaired") & blank("mechanism") & blank("cml_id")
    rows = rows.with_columns(
        mechanism=pl.coalesce(
            "mechanism", pl.when(inherits).then(of_open_damage(pl.col("mechanism")))
        ),
        cml_id=pl.when(names_nothing)
        .then(of_open_damage(pl.coalesce(hole, "cml_id")))
        .otherwise("cml_id"),
    )
    return rows.with_columns(pl.col("mechanism").fill_null(by_its_place))


def _with_closings(rows: pl.DataFrame) -> pl.DataFrame:
    """Add `closed_on` to each leak and clamp: the first later work that agrees with it."""

    def agrees(name: str) -> pl.Expr:
        return possibly(pl.col(name) == pl.col(f"{name}_later"))

    later = pl.col("kind_later")
    is_new = (later == "replaced") & blank("cml_id_later")
    mends = later.is_in(["replaced", "repaired"]) & (pl.col("date_later") >= pl.col("date"))
    extends = (
        (KIND == "temporary_repair")
        & (later == "temporary_repair")
        & (pl.col("date_later") > pl.col("date"))
        & pl.col("cml_id").eq_missing(pl.col("cml_id_later"))
    )
    closings = (
        rows.filter(KIND.is_in(["leak", "temporary_repair"]))
        .join(rows, on=ID, suffix="_later")
        .filter(mends | extends, is_new | (agrees("mechanism") & agrees("cml_id")))
        .group_by(ENTRY)
        .agg(closed_on=pl.col("date_later").min())
    )
    return rows.join(closings, on=ENTRY, how="left", maintain_order="left").drop("spell")


@cache
def _unused_values() -> list[pl.Expr]:
    return [
        repair_findings.LEAK_WITHOUT_MECHANISM.where(
            (KIND == "leak") & blank("mechanism") & given(KEY), "mechanism"
        ),
        repair_findings.UNUSED_MATERIAL.where(
            given("material_spec") & ~IS_WHOLLY_NEW, "material_spec"
        ),
        repair_findings.UNUSED_WALL.where(given("thickness_mm") & ~MENDS, "thickness_mm"),
        repair_findings.UNUSED_EXPIRY.where(
            given("expires") & (KIND != "temporary_repair"), "expires"
        ),
    ]


def temporary_repairs(repairs: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Return the temporary repairs among `admitted`, with a `state`: closed, expired, in_force."""
    state = (
        pl.when(given("closed_on"))
        .then(pl.lit("closed"))
        .when(pl.col("expires") <= as_of)
        .then(pl.lit("expired"))
        .otherwise(pl.lit("in_force"))
    )
    return rows_where(repairs, repairs["kind"] == "temporary_repair").with_columns(state=state)
