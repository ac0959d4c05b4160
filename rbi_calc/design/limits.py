"""The thickness at which a wall retires, and the longest interval under API 510, 570 or 653."""

from functools import cache

import polars as pl

from rbi_calc.design import minimum_thickness as design
from rbi_calc.expressions import DAYS_PER_YEAR, blank, day_number, either, factor, given, yes
from rbi_calc.inputs.defaults import or_default
from rbi_calc.inputs.vocabulary import FERRITIC, PIPE_SIZES
from rbi_calc.lookup.tables import table
from rbi_calc.ranks import Rank

_STRUCTURAL_UP_TO_C = 205
_SHORT_LIFE_YEARS = 4
_RANK_OF_BASIS = {
    "given": Rank.GIVEN,
    "code_formula": Rank.MODELLED,
    "api574": Rank.MODELLED,
    "estimated_stress": Rank.ASSUMED,
    "corrosion_allowance": Rank.ASSUMED,
}


@cache
def structural_minimum() -> pl.Expr:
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
    """Return each component's `t_required_mm`, with its basis and rank, and its code's limits.

    `longest` and `longest_with_no_rate` are in years.
    """
    names = [*design.NEEDS, "thickness_mm", "piping_class", "injection_point"]
    components = design.estimated_minimum(design.minimum_thickness(components[names]))
    by_formula = blank("t_min_mm") & (given("t_code_mm") | given("t_estimated_mm"))
    structural = pl.when(by_formula & blank("t_structural_mm")).then(structural_minimum())
    by_pressure = pl.max_horizontal("t_required_mm", "t_estimated_mm")
    pipe = pl.col("is_pipe")
    bottom = pl.col("is_tank_bottom")
    tank = bottom | pl.col("is_tank_course")
    class_limit = factor("piping_class", {"1": 5.0, "2": 10.0, "3": 10.0, "4": None})
    rows = components.with_columns(or_default("piping_class")).select(
        is_guess=blank("joint_efficiency") & ~bottom,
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
        .then(either(yes("release_barrier"), 30.0, 20.0))
        .otherwise(either(tank, 15.0, 10.0)),
        longest_with_no_rate=pl.when(tank).then(either(bottom, 10.0, 5.0)),
        share_of_life=either(bottom, 1.0, 0.5),
    )
    basis = pl.col("t_required_basis")
    rank = (
        pl.when((basis == "code_formula") & pl.col("is_guess"))
        .then(Rank.ASSUMED.literal)
        .otherwise(basis.replace_strict(_RANK_OF_BASIS, return_dtype=pl.String))
    )
    return rows.with_columns(t_required_rank=rank).drop("is_guess")


def with_code_interval(locations: pl.DataFrame) -> pl.DataFrame:
    """Add `interval_years` and `interval_due_date` to locations with a life and `limits`."""
    life = pl.col("remaining_life_years")
    by_life = (
        pl.when((life < _SHORT_LIFE_YEARS) & (pl.col("interval_code") != "API 653"))
        .then(life.clip(upper_bound=2))
        .otherwise(life * pl.col("share_of_life"))
    )
    with_no_rate = pl.when(blank("long_term_rate_mm_y")).then("longest_with_no_rate")
    days = pl.col("interval_years").clip(upper_bound=1000) * DAYS_PER_YEAR
    due = (day_number(pl.col("last_date")) + days).floor()
    return (
        locations.with_columns(interval_years=pl.min_horizontal(by_life, "longest", with_no_rate))
        .with_columns(interval_due_date=due.cast(pl.Int32).cast(pl.Date))
        .drop("longest", "longest_with_no_rate", "share_of_life")
    )
