"""Remaining life of each CML, and the longest interval under API 510, 570 or 653."""

import polars as pl

from rbi_calc.design import minimum_thickness as design
from rbi_calc.expressions import (
    DAYS_PER_YEAR,
    KEY,
    blank,
    day_number,
    either,
    factor,
    given,
    surely,
    years_between,
    yes,
)
from rbi_calc.findings import collect, warning
from rbi_calc.inputs.defaults import or_default
from rbi_calc.inputs.vocabulary import FERRITIC, PIPE_SIZES
from rbi_calc.lookup.tables import table

_STRUCTURAL_UP_TO_C = 205
_FIRST_RATE_YEARS = 180 / DAYS_PER_YEAR
_SHORT_LIFE_YEARS = 4
_ACCELERATING = 2  # short-term over long-term rate


def _structural_minimum() -> pl.Expr:
    """API 574, Table 6. Between sizes, and past its end, the next larger or the last row."""
    rows = table("design/api574_table_6").select("nps_to", "structural_mm").rows()
    size = pl.coalesce("nps", pl.col("component_type").replace_strict(PIPE_SIZES, default=None))
    covered = (
        pl.col("is_pipe")
        & pl.col("material").is_in(FERRITIC)
        & (pl.coalesce("design_temperature_c", "max_temperature_c") <= _STRUCTURAL_UP_TO_C)
    )
    return pl.when(covered).then(
        pl.coalesce(*(pl.when(size <= largest).then(mm) for largest, mm in rows), rows[-1][1])
    )


def limits(components: pl.DataFrame) -> pl.DataFrame:
    """For each component: the thickness that its life ends at, and its code's limits."""
    names = [*design.NEEDS, "thickness_mm", "piping_class", "injection_point"]
    components = design.estimated_minimum(design.minimum_thickness(components[names]))
    by_formula = blank("t_min_mm") & (given("t_code_mm") | given("t_estimated_mm"))
    structural = pl.when(by_formula & blank("t_structural_mm")).then(_structural_minimum())
    by_pressure = pl.max_horizontal("t_required_mm", "t_estimated_mm")
    pipe, bottom = pl.col("is_pipe"), pl.col("is_tank_bottom")
    tank = bottom | pl.col("is_tank_course")
    class_limit = factor("piping_class", {"1": 5.0, "2": 10.0, "3": 10.0, "4": None})
    return components.with_columns(or_default("piping_class")).select(
        t_required_mm=pl.coalesce(
            pl.max_horizontal(by_pressure, structural),
            pl.col("thickness_mm") - pl.col("corrosion_allowance_mm"),
        ),
        t_required_basis=pl.when(structural > by_pressure)
        .then(pl.lit("api574"))
        .when(pl.col("t_estimated_mm") >= by_pressure)
        .then(pl.lit("estimated_stress"))
        .when(by_formula & (pl.col("t_code_mm") >= pl.col("t_required_mm")))
        .then(pl.lit("code_formula"))
        .when(given("t_required_mm"))
        .then(pl.lit("given"))
        .when(given("corrosion_allowance_mm"))
        .then(pl.lit("corrosion_allowance")),
        interval_code=pl.when(pipe)
        .then(pl.lit("API 570"))
        .otherwise(either(tank, "API 653", "API 510")),
        longest=pl.when(pipe & yes("injection_point"))
        .then(3.0)
        .when(pipe)
        .then(class_limit)
        .when(bottom)
        .then(20.0)
        .otherwise(either(tank, 15.0, 10.0)),
        longest_with_no_rate=pl.when(tank).then(either(bottom, 10.0, 5.0)),
        share_of_life=either(bottom, 1.0, 0.5),
    )


def _life_rate(cmls: pl.DataFrame, components: pl.DataFrame, rates: pl.DataFrame) -> pl.DataFrame:
    """Add `life_rate_mm_y` and its basis."""
    own = pl.concat([components[["thickness_mm", "service_start_date"]], rates], how="horizontal")[
        cmls[KEY]
    ]
    served = years_between(pl.lit(own["service_start_date"]), pl.col("last_date"))
    once = blank("long_term_rate_mm_y")
    from_new = (pl.lit(own["thickness_mm"]) - pl.col("last_thickness_mm")) / served
    candidates = {
        "long_term": pl.col("long_term_rate_mm_y"),
        "short_term": pl.col("short_term_rate_mm_y"),
        "furnished": pl.when(once & ~pl.col("renewed") & (served >= _FIRST_RATE_YEARS)).then(
            from_new
        ),
        "component": pl.when(once).then(own["expected_rate_mm_y"]),
    }
    largest = pl.col("largest")
    basis = pl.coalesce(pl.when(rate == largest).then(pl.lit(n)) for n, rate in candidates.items())
    in_use = pl.lit(own["rate_mm_y"])
    return (
        cmls.with_columns(largest=pl.max_horizontal(candidates.values()))
        .with_columns(
            life_rate_mm_y=pl.when(largest > 1e-12).then(largest).otherwise(in_use),
            life_rate_basis=pl.when(largest > 1e-12)
            .then(basis)
            .when(in_use.is_not_null())
            .then(pl.lit("component")),
        )
        .drop("largest")
    )


def remaining_life(
    cmls: pl.DataFrame, components: pl.DataFrame, rates: pl.DataFrame
) -> pl.DataFrame:
    """(last reading - required thickness) / rate, from the last reading.

    `rates` has a row for each component: the `rate_mm_y` in use, and `expected_rate_mm_y`, the
    assigned or calculated one.
    """
    long_term, short_term = pl.col("long_term_rate_mm_y"), pl.col("short_term_rate_mm_y")
    rate, life = pl.col("life_rate_mm_y"), pl.col("remaining_life_years")
    spare = (pl.col("last_thickness_mm") - pl.col("t_required_mm")).round(9)
    by_life = (
        pl.when((life < _SHORT_LIFE_YEARS) & (pl.col("interval_code") != "API 653"))
        .then(life.clip(upper_bound=2))
        .otherwise(life * pl.col("share_of_life"))
    )
    return (
        _life_rate(cmls, components, rates)
        .hstack(limits(components)[cmls[KEY]])
        .with_columns(
            remaining_life_years=pl.when(spare <= 0)
            .then(0.0)
            .when(rate > 1e-12)
            .then(spare / rate),
            at_minimum=spare <= 0,
            accelerating=surely(short_term > _ACCELERATING * long_term.clip(0) + 1e-12),
        )
        .with_columns(
            interval_years=pl.min_horizontal(
                by_life, "longest", pl.when(long_term.is_null()).then("longest_with_no_rate")
            )
        )
        .with_columns(
            interval_due_date=(
                day_number(pl.col("last_date"))
                + pl.col("interval_years").clip(upper_bound=1000) * DAYS_PER_YEAR
            )
            .floor()
            .cast(pl.Int32)
            .cast(pl.Date)
        )
        .drop("longest", "longest_with_no_rate", "share_of_life", "since_service_change")
    )


def cml_warnings(cmls: pl.DataFrame) -> list[pl.DataFrame]:
    flagged = cmls.with_columns(
        warning(
            "at_minimum",
            pl.col("at_minimum"),
            "This CML is at or under its required thickness. Repair it, or assess its fitness "
            "for service.",
            "thickness_mm",
            "last_thickness_mm",
        ),
        warning(
            "accelerating",
            pl.col("accelerating"),
            "This CML's short-term rate is over twice its long-term rate. "
            "Confirm the reading, and look for a change in service.",
            "thickness_mm",
            "last_thickness_mm",
        ),
    )
    return collect(flagged, "readings")
