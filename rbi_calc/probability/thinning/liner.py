"""Internal liners: a remaining life (Eq. 2.12), or a DF of their own (section 5, Eq. 2.4)."""

from functools import cache

import numpy as np
import polars as pl

from rbi_calc.expressions import (
    DAYS_PER_YEAR,
    KEY,
    day_number,
    either,
    factor,
    given,
    surely,
    years_between,
    yes,
)
from rbi_calc.findings import assumed, warning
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
_BLANK = pl.lit(None, pl.Float64)
_POOR_BOTTOM_LINER = 3.0  # Part 5, Table 4.2
_BASE_DF = "part2/section_5_lining"


def _factors(components: pl.DataFrame, credited: pl.Expr) -> pl.DataFrame:
    return components.with_columns(
        *defaults("liner_condition", when=credited),
        assumed("liner_date", "service_start_date", credited),
    ).with_columns(
        f_lc=pl.when(credited).then(factor("liner_condition", mapping("part2/table_4_8", "f_lc"))),
        f_liner_om=pl.when(credited).then(either(yes("liner_monitored"), 0.1, 1.0)),
    )


def remaining_life(components: pl.DataFrame) -> pl.DataFrame:
    """Add the window in which the liner keeps corrosion off the wall. Needs `start_date`."""
    if not components["liner_type"].count():
        start = day_number(pl.max_horizontal("liner_fitted", "start_date"))
        blanks = dict.fromkeys(("f_lc", "f_liner_om", "protection_life_years"), _BLANK)
        return components.with_columns(**blanks, protected_from=start, protected_until=start)
    bottom = pl.col("is_tank_bottom")
    # Only an assigned rate can be of a bottom's product side alone.
    inside = (pl.col("rate_source") == "assigned") & pl.col("thinning_mechanism").ne_missing(
        "soil_side"
    )
    credited = given("liner_type") & ~pl.col("liner_by_df") & (~bottom | surely(inside))
    expected = pl.coalesce(
        "liner_life_years", factor("liner_type", mapping("part2/table_4_7", "life_years"))
    )
    age = years_between(pl.col("liner_fitted"), pl.col("start_date")).clip(0)
    return (
        _factors(components, credited)
        .with_columns(
            f_lc=pl.when(bottom)
            .then(pl.col("f_lc").clip(upper_bound=_POOR_BOTTOM_LINER))
            .otherwise("f_lc")
        )
        .with_columns(
            warning(
                "liner_monitoring",
                credited & yes("liner_monitored"),
                "As printed, Eq. 2.12 cuts a monitored liner's remaining life to a tenth. That is "
                'conservative and probably unintended; liner_method = "lining_df" avoids it.',
                "liner_monitored",
            ),
            protection_life_years=((expected - age) / pl.col("f_lc") * pl.col("f_liner_om")).clip(
                0
            ),
            protected_from=day_number(pl.max_horizontal("liner_fitted", "start_date")),
        )
        .with_columns(
            protected_until=pl.col("protected_from")
            + pl.col("protection_life_years").fill_null(0) * DAYS_PER_YEAR
        )
    )


def _prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    good = last_date(pl.col("effectiveness").is_in(["A", "B"]))
    inspected = plant.inspections_of("lining").group_by(KEY).agg(inspected=good)
    inorganic = ~pl.col("liner_type").is_in(["organic_low", "organic_medium", "organic_high"])
    columns = {
        name.removeprefix("df_"): float(i) for i, name in enumerate(table(_BASE_DF).columns) if i
    }
    return _factors(attach(components, inspected), pl.lit(True)).with_columns(
        start_date=pl.max_horizontal("liner_fitted", pl.when(inorganic).then("inspected")),
        restartable=inorganic,
        table_column=factor("liner_type", columns),
    )


@cache
def _base_dfs() -> Floats:
    """The age in years, and then the DF of each kind of liner, as columns."""
    return table(_BASE_DF).to_numpy()


def _at(values: Arrays, day: Floats, factors: Factors) -> Arrays:
    age = (day - values["start_date"]) / DAYS_PER_YEAR
    cells = _base_dfs()
    base_df = np.full(len(age), np.nan)
    columns = values["table_column"]
    for column in np.unique(columns[columns > 0]).astype(int):
        rows = columns == column
        base_df[rows] = np.interp(age[rows], cells[:, 0], cells[:, column])
    return {
        "age_years": age,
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
        ("start_date", "restartable", "table_column", "f_lc", "f_liner_om"), _at, restarted_by="AB"
    ),
    steps={
        "start_date": "step 1",
        "age_years": "step 1",
        "base_df": "the lining tables",
        "f_lc": "Table 4.8",
        "f_liner_om": "step 3",
    },
)
