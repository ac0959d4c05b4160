"""Internal liners: a remaining life (Eq. 2.12), or a DF of their own (section 5, Eq. 2.4)."""

from functools import cache

import numpy as np
import polars as pl

from rbi_calc.expressions import (
    DAYS_PER_YEAR,
    KEY,
    Step,
    day_number,
    either,
    factor,
    given,
    step,
    surely,
    with_steps,
    years_between,
    yes,
)
from rbi_calc.findings import assumed
from rbi_calc.findings.catalogue.thinning import MONITORING_CUTS_LINER_LIFE
from rbi_calc.inputs.defaults import defaults
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import mapping, table
from rbi_calc.options.study import Factors
from rbi_calc.plant.inspections import last_date
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.probability import credit
from rbi_calc.probability.mechanism import Arrays, Curve, Mechanism

NEEDS = (
    "liner_type",
    "liner_date",
    "liner_fitted",
    "liner_condition",
    "liner_life_years",
    "liner_monitored",
    "liner_by_df",
)
_MONITORED_FACTOR = 0.1  # F_liner,OM of Eq. 2.12
_MOST_F_LC_OF_A_BOTTOM = 3.0  # Part 5, Table 4.2
_BASE_DF = "part2/section_5_lining"
_ORGANIC = ["organic_low", "organic_medium", "organic_high"]
_RESTARTING_GRADES = "AB"
_LAST_GOOD_INSPECTION = last_date(pl.col("effectiveness").is_in(list(_RESTARTING_GRADES)))

_PROTECTED_FROM = day_number(pl.max_horizontal("liner_fitted", "start_date"))
_UNLINED = step(
    f_lc=pl.lit(None, pl.Float64),
    f_liner_om=pl.lit(None, pl.Float64),
    protection_life_years=pl.lit(None, pl.Float64),
    protected_from=_PROTECTED_FROM,
    protected_until=_PROTECTED_FROM,
)


def remaining_life_steps(components: pl.DataFrame) -> list[Step]:
    """Return the steps that add the window in which a liner keeps corrosion off the wall.

    remaining life = (expected life - age) / F_LC x F_liner,OM    (Eq. 2.12)

    They need `NEEDS`, `start_date` and `rate_source`.
    """
    return _lined_steps() if components["liner_type"].count() else [_UNLINED]


@cache
def _lined_steps() -> list[Step]:
    is_bottom = pl.col("is_tank_bottom")
    # Only an assigned rate can be of a bottom's product side alone.
    is_not_of_soil = pl.col("thinning_mechanism").ne_missing("soil_side")
    is_of_product_side = surely((pl.col("rate_source") == "assigned") & is_not_of_soil)
    is_credited = given("liner_type") & ~pl.col("liner_by_df") & (~is_bottom | is_of_product_side)

    f_lc = pl.col("f_lc")
    f_lc_of_bottom = f_lc.clip(upper_bound=_MOST_F_LC_OF_A_BOTTOM)
    tabulated_years = factor("liner_type", mapping("part2/table_4_7", "life_years"))
    expected_years = pl.coalesce("liner_life_years", tabulated_years)
    age_years = years_between(pl.col("liner_fitted"), pl.col("start_date")).clip(0)
    remaining_years = ((expected_years - age_years) / f_lc * pl.col("f_liner_om")).clip(0)
    protected_days = pl.col("protection_life_years").fill_null(0) * DAYS_PER_YEAR
    is_monitored = is_credited & yes("liner_monitored")
    return [
        *_factor_steps(is_credited),
        step(f_lc=pl.when(is_bottom).then(f_lc_of_bottom).otherwise(f_lc)),
        step(
            MONITORING_CUTS_LINER_LIFE.where(is_monitored, "liner_monitored"),
            protection_life_years=remaining_years,
            protected_from=_PROTECTED_FROM,
        ),
        step(protected_until=pl.col("protected_from") + protected_days),
    ]


def _factor_steps(is_credited: pl.Expr) -> list[Step]:
    """Return the steps to the factors for condition, `f_lc` (Table 4.8), and for monitoring."""
    f_lc = factor("liner_condition", mapping("part2/table_4_8", "f_lc"))
    f_liner_om = either(yes("liner_monitored"), _MONITORED_FACTOR, 1.0)
    return [
        step(
            *defaults("liner_condition", when=is_credited),
            assumed("liner_date", "service_start_date", is_credited),
        ),
        step(
            f_lc=pl.when(is_credited).then(f_lc), f_liner_om=pl.when(is_credited).then(f_liner_om)
        ),
    ]


def _prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    inspected = plant.inspections_of("lining").group_by(KEY).agg(inspected=_LAST_GOOD_INSPECTION)
    return with_steps(attach(components, inspected), *_lining_df_steps())


@cache
def _lining_df_steps() -> list[Step]:
    """Return the fixed steps of the lining DF. Inspection restarts only an inorganic one's age."""
    is_inorganic = ~pl.col("liner_type").is_in(_ORGANIC)
    headings = table(_BASE_DF).columns[1:]
    column_of = {
        heading.removeprefix("df_"): float(index) for index, heading in enumerate(headings, start=1)
    }
    return [
        *_factor_steps(is_credited=pl.lit(True)),
        step(
            start_date=pl.max_horizontal("liner_fitted", pl.when(is_inorganic).then("inspected")),
            restartable=is_inorganic,
            table_column=factor("liner_type", column_of),
        ),
    ]


@cache
def _base_dfs() -> Floats:
    """Return the table whose columns are the age in years, and the DF of each kind of liner."""
    return table(_BASE_DF).to_numpy()


def _at(values: Arrays, day: Floats, factors: Factors) -> Arrays:
    """Return the lining DF: the base DF for its kind and age, x F_LC x F_liner,OM."""
    age_years = (day - values["start_date"]) / DAYS_PER_YEAR
    cells = _base_dfs()
    base_df = np.full(len(age_years), np.nan)
    columns = values["table_column"]
    for column in np.unique(columns[~np.isnan(columns)]).astype(int):
        rows = columns == column
        base_df[rows] = np.interp(age_years[rows], cells[:, 0], cells[:, column])
    return {
        "age_years": age_years,
        "base_df": base_df,
        "df": base_df * values["f_lc"] * values["f_liner_om"],
    }


LINING = Mechanism(
    name="lining",
    title="lining failure",
    clause="Part 2, section 5 (3rd edition)",
    group="thinning",
    screen={
        "there is a liner": given("liner_type"),
        'the study sets liner_method = "lining_df"': pl.col("liner_by_df"),
    },
    needs=NEEDS,
    prepare=_prepare,
    inspection_verdict=pl.when(pl.col("date") == pl.col("start_date"))
    .then(credit.verdict("restarts"))
    .otherwise(credit.verdict("no_restart")),
    curve=Curve(
        parameters=("start_date", "restartable", "table_column", "f_lc", "f_liner_om"),
        at=_at,
        restarted_by=_RESTARTING_GRADES,
    ),
    steps={
        "start_date": "step 1",
        "age_years": "step 1",
        "base_df": "the lining tables",
        "f_lc": "Table 4.8",
        "f_liner_om": "step 3",
    },
)
