"""The thickness at which a wall retires, and the longest interval under API 510, 570 or 653."""

from functools import cache

import polars as pl

from rbi_calc.design import minimum_thickness as design
from rbi_calc.design.strength_at_temperature import DESIGN_TEMPERATURE
from rbi_calc.expressions import DAYS_PER_YEAR, blank, day_number, either, given, yes
from rbi_calc.inputs.defaults import or_default
from rbi_calc.inputs.vocabulary import FERRITIC, PIPE_SIZES
from rbi_calc.lookup.tables import table
from rbi_calc.ranks import Rank

_STRUCTURAL_UP_TO_C = 205  # API 574, Table 6

# The longest intervals in years
_VESSEL_YEARS = 10.0  # API 510
_PIPING_CLASS_YEARS = {"1": 5.0, "2": 10.0, "3": 10.0, "4": None}  # API 570
_INJECTION_POINT_YEARS = 3.0
_COURSE_YEARS = 15.0  # API 653
_COURSE_WITH_NO_RATE_YEARS = 5.0
_BOTTOM_YEARS = 20.0
_BOTTOM_WITH_BARRIER_YEARS = 30.0
_BOTTOM_WITH_NO_RATE_YEARS = 10.0
# API 510 and 570: a wall with a short life may run for all of it, up to a limit
_SHORT_LIFE_YEARS = 4
_SHORT_LIFE_INTERVAL_YEARS = 2
_LAST_DUE_YEARS = 1000  # keeps a date within the calendar

_RANK_OF_BASIS = {
    "given": Rank.GIVEN,
    "code_formula": Rank.MODELLED,
    "api574": Rank.MODELLED,
    "estimated_stress": Rank.ASSUMED,
    "corrosion_allowance": Rank.ASSUMED,
}


@cache
def structural_minimum() -> pl.Expr:
    """Return the structural minimum of steel pipe in mm (API 574, Table 6); null for other parts.

    Between sizes it takes the next larger, and past the end of the table the last row.
    """
    rows = table("design/api574_table_6").select("nps_to", "structural_mm").rows()
    size = pl.coalesce("nps", pl.col("component_type").replace_strict(PIPE_SIZES, default=None))
    covered = (
        pl.col("is_pipe")
        & pl.col("material").is_in(FERRITIC)
        & (DESIGN_TEMPERATURE <= _STRUCTURAL_UP_TO_C)
    )
    return pl.when(covered).then(
        pl.coalesce(*(pl.when(size <= largest).then(mm) for largest, mm in rows), rows[-1][1])
    )


@cache
def _required_thickness() -> dict[str, pl.Expr]:
    """Return the largest minimum that is known, else the wall less its allowance; and its basis."""
    is_by_formula = blank("t_min_mm") & (given("t_code_mm") | given("t_estimated_mm"))
    structural_mm = pl.when(is_by_formula & blank("t_structural_mm")).then(structural_minimum())
    by_pressure_mm = pl.max_horizontal("t_required_mm", "t_estimated_mm")
    by_allowance_mm = pl.col("thickness_mm") - pl.col("corrosion_allowance_mm")
    basis = (
        pl.when(structural_mm > by_pressure_mm)
        .then(pl.lit("api574"))
        .when(pl.col("t_estimated_mm") >= by_pressure_mm)
        .then(pl.lit("estimated_stress"))
        .when(is_by_formula & (pl.col("t_code_mm") >= pl.col("t_required_mm")))
        .then(pl.lit("code_formula"))
        .when(given("t_required_mm"))
        .then(pl.lit("given"))
        .when(given("corrosion_allowance_mm"))
        .then(pl.lit("corrosion_allowance"))
    )
    required_mm = pl.coalesce(pl.max_horizontal(by_pressure_mm, structural_mm), by_allowance_mm)
    return {"t_required_mm": required_mm, "t_required_basis": basis}


@cache
def _required_rank() -> pl.Expr:
    """Return the rank of `t_required_basis`. A formula with a blank joint efficiency is a guess."""
    basis = pl.col("t_required_basis")
    is_guess = (basis == "code_formula") & blank("joint_efficiency") & ~pl.col("is_tank_bottom")
    by_basis = basis.replace_strict(_RANK_OF_BASIS, return_dtype=pl.String)
    return pl.when(is_guess).then(Rank.ASSUMED.literal).otherwise(by_basis)


@cache
def _code_limits() -> dict[str, pl.Expr]:
    """Return the inspection code of each part, and what it allows."""
    is_pipe = pl.col("is_pipe")
    is_bottom = pl.col("is_tank_bottom")
    is_tank = is_bottom | pl.col("is_tank_course")
    code = pl.when(is_pipe).then(pl.lit("API 570")).otherwise(either(is_tank, "API 653", "API 510"))
    by_class = or_default("piping_class").replace_strict(
        _PIPING_CLASS_YEARS, return_dtype=pl.Float64
    )
    longest_years = (
        pl.when(is_pipe & yes("injection_point"))
        .then(_INJECTION_POINT_YEARS)
        .when(is_pipe)
        .then(by_class)
        .when(is_bottom)
        .then(either(yes("release_barrier"), _BOTTOM_WITH_BARRIER_YEARS, _BOTTOM_YEARS))
        .otherwise(either(is_tank, _COURSE_YEARS, _VESSEL_YEARS))
    )
    with_no_rate = either(is_bottom, _BOTTOM_WITH_NO_RATE_YEARS, _COURSE_WITH_NO_RATE_YEARS)
    return {
        "interval_code": code,
        "longest_years": longest_years,
        "longest_with_no_rate_years": pl.when(is_tank).then(with_no_rate),
        "share_of_life": either(is_bottom, 1.0, 0.5),
    }


def limits(components: pl.DataFrame) -> pl.DataFrame:
    """Return each component's `t_required_mm`, with its basis and rank, and its code's limits.

    `longest_years` and `longest_with_no_rate_years` are intervals. `share_of_life` is the part of
    the remaining life that an interval may take.
    """
    names = [*design.NEEDS, "thickness_mm", "piping_class", "injection_point"]
    rows = design.estimated_minimum(design.minimum_thickness(components[names]))
    columns = _required_thickness() | _code_limits()
    rows = rows.with_columns(**columns).with_columns(t_required_rank=_required_rank())
    return rows[[*columns, "t_required_rank"]]


def with_code_interval(locations: pl.DataFrame) -> pl.DataFrame:
    """Add `interval_years` and `interval_due_date` to locations with a life and `limits`."""
    life = pl.col("remaining_life_years")
    by_life = (
        pl.when((life < _SHORT_LIFE_YEARS) & (pl.col("interval_code") != "API 653"))
        .then(life.clip(upper_bound=_SHORT_LIFE_INTERVAL_YEARS))
        .otherwise(life * pl.col("share_of_life"))
    )
    with_no_rate = pl.when(blank("long_term_rate_mm_y")).then("longest_with_no_rate_years")
    days = pl.col("interval_years").clip(upper_bound=_LAST_DUE_YEARS) * DAYS_PER_YEAR
    due = (day_number(pl.col("last_date")) + days).floor()
    return (
        locations.with_columns(
            interval_years=pl.min_horizontal(by_life, "longest_years", with_no_rate)
        )
        .with_columns(interval_due_date=due.cast(pl.Int32).cast(pl.Date))
        .drop("longest_years", "longest_with_no_rate_years", "share_of_life")
    )
