"""The wall-loss DF of Part 2, 4.5.7, which thinning, external corrosion and CUI share."""

from datetime import timedelta
from functools import cache

import numpy as np
import polars as pl
from scipy.special import ndtr

from rbi_calc.expressions import KEY, Step, blank, factor, step
from rbi_calc.findings import assumed
from rbi_calc.findings.catalogue.damage_factors import NO_STRENGTH_DATA
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import table
from rbi_calc.options.study import Factors
from rbi_calc.plant.inspections import COUNTS
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.probability import credit, protection
from rbi_calc.probability.mechanism import Arrays, Curve
from rbi_calc.wall.tolerances import CAMPAIGN_DAYS

_STATES = (1, 2, 3)  # the damage states of 4.5.3
_RATE_MULTIPLES = (1.0, 2.0, 4.0)  # D_S of each state, Eq. 2.18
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

_START_MM = pl.col("start_thickness_mm")
_STRENGTH_RATIO = step(
    NO_STRENGTH_DATA.where(
        blank("loaded_thickness_mm") & ~pl.col("is_tank_bottom"), "design_pressure_mpa"
    ),
    strength_ratio=pl.when(_START_MM > 0).then(pl.col("loaded_thickness_mm") / _START_MM),
)


def prepare(components: pl.DataFrame, plant: Plant, mechanism: str) -> pl.DataFrame:
    """Add the strength ratio, the inspection counts and the priors (4.5.7, steps 7 to 9).

    Needs `start_thickness_mm`, `start_date`, `confidence`, and what `strength.strength` adds.
    """
    components = components.with_columns(_counted_from(mechanism, plant.options.credit_inspections))
    inspections = inspections_of(components, plant, mechanism)
    counts = inspections.group_by(KEY).agg(credit.WALL_LOSS_COUNTS)
    return attach(components, counts).with_columns(
        credit.ZERO_IF_NONE, *_STRENGTH_RATIO, *_priors(plant.options.factors)
    )


def confidence_step(column: str, matters: pl.Expr) -> Step:
    """Return `confidence`: the word in `column`, or its default, with a flag where it `matters`."""
    default = str(COMPONENTS.columns[column].default)
    confidence = pl.col(column).cast(pl.String).fill_null(default)
    return step(assumed(column, default, matters), confidence=confidence)


@cache
def _counted_from(mechanism: str, credit_inspections: str) -> Step:
    """Return `counted_from`, the date of the earliest inspection that earns credit (4.5.5)."""
    if credit_inspections == "in_service":
        return step(counted_from=pl.col("service_start_date"))
    measured_on = pl.col("start_date")
    if mechanism == "thinning":
        # A floor's credit is so large that it may not hang on which location is the thinnest.
        measured_on = pl.max_horizontal(measured_on, pl.when("is_tank_bottom").then("last_survey"))
        # An inspection's readings are often dated days or weeks after it.
        measured_on -= timedelta(days=CAMPAIGN_DAYS)
    return step(counted_from=pl.max_horizontal(measured_on, "service_start_date"))


@cache
def _table_priors() -> dict[str, tuple[float, ...]]:
    return {row[0]: row[1:] for row in table("part2/table_4_5").rows()}


def _priors(factors: Factors) -> Step:
    """Return the prior probability of each state, by Table 4.5 or the study's own figures."""
    by_confidence = _table_priors() | factors.priors
    priors = []
    for index, state in enumerate(_STATES):
        of_state = {confidence: row[index] for confidence, row in by_confidence.items()}
        priors.append(factor("confidence", of_state).alias(f"prior_{state}"))
    return priors


def inspections_of(components: pl.DataFrame, plant: Plant, mechanism: str) -> pl.DataFrame:
    """Return the mechanism's inspections, with `counted_from` on those of these components."""
    rows = plant.inspections_of(mechanism)[[KEY, "date", "effectiveness"]]
    return attach(rows, components[[KEY, "counted_from"]])


@cache
def _log_conditionals() -> Floats:
    """Return the logarithms of Table 4.6, as [grade, state]."""
    return np.asarray(np.log(table("part2/table_4_6").drop("effectiveness").to_numpy()))


def posteriors(values: Arrays) -> Arrays:
    """Return the posterior probability of each damage state (4.5.7, steps 9 and 10).

    I = prior x the product, over grades A to D, of conditional ^ count
    posterior = I / (I_1 + I_2 + I_3)    (Eq. 2.17)

    It works in logarithms, so that hundreds of inspections do not underflow.
    """
    logs = []
    for index, state in enumerate(_STATES):
        conditionals = _log_conditionals()[:, index]
        evidence = sum(values[count] * conditionals[grade] for grade, count in enumerate(COUNTS))
        logs.append(np.log(values[f"prior_{state}"]) + evidence)
    weights = np.exp(logs - np.max(logs, axis=0))
    shares = weights / weights.sum(axis=0)
    return {f"posterior_{state}": share for state, share in zip(_STATES, shares, strict=True)}


def at(values: Arrays, day: Floats, factors: Factors) -> Arrays:
    """Return the base DF on each `day`, and the steps behind it (4.5.7, steps 5, 11 and 12).

    A_rt = rate x exposed years / starting thickness        (Eq. 2.13)
    D_fB = the sum of posterior x Phi(-beta) / 1.56e-4      (Eq. 2.19)

    Where no wall is left, failure is certain.
    """
    steps = protection.ages(values, day)
    unprotected_years = steps["age_years"] - steps["protected_years"]
    exposed_years = np.maximum(unprotected_years - values["cladding_life_years"], 0)
    wall_mm = values["start_thickness_mm"]
    is_gone = wall_mm <= 0
    a_rt = values["rate_mm_y"] * exposed_years / np.where(is_gone, np.nan, wall_mm)
    probability = np.zeros(len(wall_mm))
    for state, multiple in zip(_STATES, _RATE_MULTIPLES, strict=True):
        beta = _reliability_index(multiple * a_rt, values["strength_ratio"], factors)
        steps[f"beta_{state}"] = beta
        probability += values[f"posterior_{state}"] * ndtr(-beta)
    base_df = np.where(is_gone, 1, probability) / _REFERENCE_POF
    return steps | {"exposed_years": exposed_years, "a_rt": a_rt, "base_df": base_df, "df": base_df}


def _reliability_index(lost: Floats, strength_ratio: Floats, factors: Factors) -> Floats:
    """Return beta of Eq. 2.18, where `lost` is D_S x A_rt."""
    left = 1 - lost
    variance = (
        (lost * factors.cov_thinning) ** 2
        + (left * factors.cov_flow_stress) ** 2
        + (strength_ratio * factors.cov_pressure) ** 2
    )
    return (left - strength_ratio) / np.sqrt(variance)


def from_wall(values: Arrays, day: Floats, wall_mm: Floats) -> Arrays:
    """Return the parameters after a reading of `wall_mm`, which forgets earlier inspections."""
    ages = protection.ages(values, day)
    unprotected_years = np.maximum(ages["age_years"] - ages["protected_years"], 0)
    loaded_mm = values["strength_ratio"] * values["start_thickness_mm"]
    # Where there is no strength ratio, or no wall is left, that is NaN. It must not spread.
    loaded_mm = np.nan_to_num(loaded_mm)
    no_inspections = dict.fromkeys(COUNTS, np.zeros(len(day)))
    new_start = {
        "start_date": np.maximum(day, values["start_date"]),
        "start_thickness_mm": wall_mm,
        "strength_ratio": loaded_mm / np.where(wall_mm > 0, wall_mm, np.nan),
        "cladding_life_years": np.maximum(values["cladding_life_years"] - unprotected_years, 0),
    }
    return values | no_inspections | new_start


def largest_fall(factors: Factors) -> float:
    """Return the most by which any DF can fall as time passes, as a share of itself.

    In a highly stressed part that is nearly gone, beta turns and climbs back toward a limit
    that the two COVs set.
    """
    return float(ndtr(-1 / np.hypot(factors.cov_thinning, factors.cov_flow_stress)))


CURVE = Curve(
    parameters=(
        "rate_mm_y",
        "start_thickness_mm",
        "start_date",
        "cladding_life_years",
        "strength_ratio",
        "thickness_mm",
        *protection.WINDOW,
        *COUNTS,
        *(f"prior_{state}" for state in _STATES),
    ),
    at=at,
    credit=posteriors,
    from_wall=from_wall,
)
