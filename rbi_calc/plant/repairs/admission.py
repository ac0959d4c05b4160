"""Which repairs count, and which leaks and clamps they have closed."""

from datetime import date
from functools import cache

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, given, possibly, surely
from rbi_calc.findings import SOURCE, flag, warning
from rbi_calc.inputs.linking import ENTRY
from rbi_calc.inputs.specifications import find_specification
from rbi_calc.options.study import Options

ID = "component_id"
KIND = pl.col("kind")
IS_WHOLLY_NEW = (KIND == "replaced") & blank("cml_id")
MENDS = KIND.is_in(["replaced", "repaired"])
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
    owners = options.specifications()
    named = repairs["material_spec"].drop_nulls().unique()
    unknown = [text for text in named if not find_specification(text, owners)]
    is_unknown = surely(IS_WHOLLY_NEW & pl.col("material_spec").is_in(unknown))
    rows = repairs.filter(pl.col("date") <= as_of).with_columns(
        pl.col("kind", "mechanism").cast(pl.String),
        pl.col(SOURCE).cast(pl.String).fill_null("repairs"),
        flag(
            "error",
            "unknown_specification",
            is_unknown,
            "This specification is not in the built-in list, so the row is set aside. Correct it, "
            "or add it under [materials] in rbi.toml.",
            "material_spec",
        ),
    )
    found = findings.collect(rows, "repairs")
    rows = rows.filter(~is_unknown).drop(findings.flag_names(rows))
    rows = _with_closings(_with_mechanisms(rows.sort("date", MENDS, KIND != "leak", ENTRY)))
    return rows, found + findings.collect(rows.with_columns(_unused()), "repairs")


def _with_mechanisms(rows: pl.DataFrame) -> pl.DataFrame:
    """Work that names no mechanism is for the last leak or clamp since the work before it.

    That is so unless it is at another place. A repair that names no place either is at that one's.
    """
    by_its_place = pl.when(given("cml_id")).then(pl.lit("thinning"))
    is_a_leak = KIND == "leak"
    rows = rows.with_columns(
        spell=(MENDS.cum_sum() - MENDS).over(ID),
        mechanism=pl.coalesce("mechanism", pl.when(is_a_leak).then(by_its_place)),
    )

    def awaited(value: pl.Expr) -> pl.Expr:
        own = pl.when(KIND.is_in(["leak", "temporary_repair"])).then(value)
        return own.forward_fill().shift().over(ID, "spell")

    hole = pl.when(is_a_leak & (pl.col("mechanism") == "thinning")).then(LEAK_CML)
    is_there = pl.col("cml_id") == awaited(pl.col("cml_id"))
    inherits = ~is_a_leak & (KIND != "recoated") & possibly(is_there)
    inherits &= (KIND != "replaced") | blank("cml_id") | surely(is_there)
    is_bare = (KIND == "repaired") & blank("mechanism") & blank("cml_id")
    rows = rows.with_columns(
        mechanism=pl.coalesce("mechanism", pl.when(inherits).then(awaited(pl.col("mechanism")))),
        cml_id=pl.when(is_bare).then(awaited(pl.coalesce(hole, "cml_id"))).otherwise("cml_id"),
    )
    return rows.with_columns(pl.col("mechanism").fill_null(by_its_place))


def _with_closings(rows: pl.DataFrame) -> pl.DataFrame:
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
        .filter(mends | extends, is_new | agrees("mechanism") & agrees("cml_id"))
        .group_by(ENTRY)
        .agg(closed_on=pl.col("date_later").min())
    )
    return rows.join(closings, on=ENTRY, how="left", maintain_order="left").drop("spell")


@cache
def _unused() -> list[pl.Expr]:
    return [
        warning(
            "unknown_cause",
            (KIND == "leak") & blank("mechanism") & given(KEY),
            "This leak names no mechanism, so it raises no DF, and calls for no look at the rest "
            "of its loop. Name the mechanism.",
            "mechanism",
        ),
        warning(
            "unused_value",
            given("material_spec") & ~IS_WHOLLY_NEW,
            "Only the replacement of a whole item changes its material, so this is not used.",
            "material_spec",
        ),
        warning(
            "unused_value",
            given("thickness_mm") & ~MENDS,
            "Only a replacement or a repair gives a new wall, so this is not used. Enter a "
            "measured wall as a reading.",
            "thickness_mm",
        ),
        warning(
            "unused_value",
            given("expires") & (KIND != "temporary_repair"),
            "Only a temporary repair expires, so this is taken as permanent. If it is not, set "
            "kind to temporary_repair.",
            "expires",
        ),
    ]


def temporary_repairs(repairs: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Return the temporary ones among `admitted`, each with its `state`."""
    state = (
        pl.when(given("closed_on"))
        .then(pl.lit("closed"))
        .when(pl.col("expires") <= as_of)
        .then(pl.lit("expired"))
        .otherwise(pl.lit("in_force"))
    )
    return repairs.filter(kind="temporary_repair").with_columns(state=state)
