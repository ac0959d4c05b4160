"""The wall-loss DF of Part 2, 4.5.7, which thinning, external corrosion and CUI share."""

from datetime import timedelta
from functools import cache

import numpy as np
import polars as pl
from scipy.special import ndtr

from rbi_calc.expressions import KEY, blank, factor
from rbi_calc.findings import flag
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import table
from rbi_calc.options.study import Factors
from rbi_calc.plant.inspections import COUNTS
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.probability import credit, protection
from rbi_calc.probability.mechanism import Arrays, Curve
from rbi_calc.wall.tolerances import CAMPAIGN_DAYS

_STATES = (1, 2, 3)
_RATE_MULTIPLES = (1.0, 2.0, 4.0)  # D_S of each damage state
_COUNTED = credit.counts(credit.WALL_LOSS)
_REFERENCE_POF = 1.56e-4  # Eq. 2.19

STEPS = {
    "t_required_mm": "4.5.7 step 4",
    "a_rt": "Eq. 2.13",
    "design_yield_mpa": "Table 4.1",
    "design_tensile_mpa": "Table 4.1",
    "flow_stress_mpa": "Eq. 2.14",
    "strength_equation": "4.5.7 step 7",
    "strength_ratio": "Eq. 2.15 or 2.16",
    "counted_from": "4.5.5",
    **dict.fromkeys(COUNTS, "4.5.7 step 8"),
    "confidence": "Table 4.5",
    **{f"posterior_{state}": "Eq. 2.17, Table 4.6" for state in _STATES},
    **{f"beta_{state}": "Eq. 2.18" for state in _STATES},
    "base_df": "Eq. 2.19",
}


def prepare(components: pl.DataFrame, plant: Plant, mechanism: str) -> pl.DataFrame:
    """Add the strength ratio, priors and inspection counts.

    Needs `start_thickness_mm`, `start_date` and `confidence`.
    """
    priors = {
        row[0]: row[1:] for row in table("part2/table_4_5").rows()
    } | plant.options.factors.priors
    start = pl.col("start_thickness_mm")
    # An inspection's readings are often dated days or weeks after it.
    campaign = timedelta(days=CAMPAIGN_DAYS if mechanism == "thinning" else 0)
    measured_on = pl.col("start_date")
    if mechanism == "thinning":
        # A floor's credit is so large that it may not hang on which location is the thinnest.
        measured_on = pl.max_horizontal(measured_on, pl.when("is_tank_bottom").then("last_survey"))
    first = pl.max_horizontal(measured_on - campaign, "service_start_date")
    in_service = plant.options.credit_inspections == "in_service"
    components = components.with_columns(
        counted_from=pl.col("service_start_date") if in_service else first
    )
    counts = counted(components, plant, mechanism).group_by(KEY).agg(_COUNTED)
    return attach(components, counts).with_columns(
        pl.col(COUNTS).fill_null(0),
        flag(
            "error",
            "no_strength_data",
            blank("loaded_thickness_mm") & ~pl.col("is_tank_bottom"),
            "The strength ratio cannot be worked out. Give allowable_stress_mpa with t_min_mm; "
            "or, for a round pressure part, a positive design_pressure_mpa and a diameter; or, "
            "for a tank course, liquid_height_m and a diameter.",
            "design_pressure_mpa",
        ),
        strength_ratio=pl.when(start > 0).then(pl.col("loaded_thickness_mm") / start),
        **{
            f"prior_{state}": factor(
                "confidence", {name: p[state - 1] for name, p in priors.items()}
            )
            for state in _STATES
        },
    )


def counted(components: pl.DataFrame, plant: Plant, mechanism: str) -> pl.DataFrame:
    """4.5.5: the inspections from `counted_from` on."""
    rows = plant.inspections_of(mechanism)[[KEY, "date", "effectiveness"]]
    return rows.join(components[[KEY, "counted_from"]], on=KEY).filter(
        credit.verdict("too_early") != credit.WALL_LOSS
    )


@cache
def _log_conditionals() -> Floats:
    return np.asarray(np.log(table("part2/table_4_6").drop("effectiveness").to_numpy()))


def posteriors(values: Arrays) -> Arrays:
    """Eq. 2.17, in logarithms so that hundreds of inspections do not underflow."""
    logs = [
        np.log(values[f"prior_{state}"])
        + sum(
            values[count] * _log_conditionals()[grade, state - 1]
            for grade, count in enumerate(COUNTS)
        )
        for state in _STATES
    ]
    weights = np.exp(logs - np.max(logs, axis=0))
    shares = weights / weights.sum(axis=0)
    return {f"posterior_{state}": share for state, share in zip(_STATES, shares, strict=True)}


def at(values: Arrays, day: Floats, factors: Factors) -> Arrays:
    steps = protection.ages(values, day)
    exposed = np.maximum(
        steps["age_years"] - steps["protected_years"] - values["cladding_life_years"], 0
    )
    wall = values["start_thickness_mm"]
    gone = wall <= 0
    a_rt = values["rate_mm_y"] * exposed / np.where(gone, np.nan, wall)
    ratio = values["strength_ratio"]
    load_variance = (ratio * factors.cov_pressure) ** 2
    probability = np.zeros(len(wall))
    for state, multiple in zip(_STATES, _RATE_MULTIPLES, strict=True):
        lost = multiple * a_rt
        left = 1 - lost
        spread = np.sqrt(
            (lost * factors.cov_thinning) ** 2
            + (left * factors.cov_flow_stress) ** 2
            + load_variance
        )
        steps[f"beta_{state}"] = beta = (left - ratio) / spread
        probability += values[f"posterior_{state}"] * ndtr(-beta)
    base_df = np.where(gone, 1, probability) / _REFERENCE_POF
    return steps | {"exposed_years": exposed, "a_rt": a_rt, "base_df": base_df, "df": base_df}


def from_wall(values: Arrays, day: Floats, wall_mm: Floats) -> Arrays:
    """Return the parameters after a reading of `wall_mm`, which forgets earlier inspections."""
    used = protection.ages(values, day)
    bare_years = np.maximum(used["age_years"] - used["protected_years"], 0)
    loaded_mm = values["strength_ratio"] * values["start_thickness_mm"]
    return (
        values
        | dict.fromkeys(COUNTS, np.zeros(len(day)))
        | {
            "start_date": np.maximum(day, values["start_date"]),
            "start_thickness_mm": wall_mm,
            "strength_ratio": np.nan_to_num(loaded_mm) / np.where(wall_mm > 0, wall_mm, np.nan),
            "cladding_life_years": np.maximum(values["cladding_life_years"] - bare_years, 0),
        }
    )


def largest_fall(factors: Factors) -> float:
    """The most by which any DF can fall as time passes, as a share of itself.

    In a highly stressed part that is nearly gone, beta turns and climbs back toward a limit
    that the two COVs set.
    """
    return float(ndtr(-1 / np.hypot(factors.cov_thinning, factors.cov_flow_stress)))


CURVE = Curve(
    (
        *("rate_mm_y", "start_thickness_mm", "start_date", "cladding_life_years", "strength_ratio"),
        "thickness_mm",
        *protection.WINDOW,
        *COUNTS,
        *(f"prior_{state}" for state in _STATES),
    ),
    at,
    posteriors,
    from_wall=from_wall,
)
