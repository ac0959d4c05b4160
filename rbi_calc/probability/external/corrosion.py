"""External corrosion (2.D.2) and corrosion under insulation (2.D.3) of ferritic steel.

rate = base rate x max(F_EQ, F_IF)                          (Eq. 2.D.1)
rate = base rate x F_INS x F_CM x F_IC x max(F_EQ, F_IF)    (Eq. 2.D.14)

From the rate and the starting thickness on, the DF is that of `wall_loss`.
"""

from functools import cache

import polars as pl

from rbi_calc.expressions import (
    DAYS_PER_YEAR,
    Step,
    blank,
    day_number,
    either,
    factor,
    given,
    positive,
    step,
    surely,
    with_steps,
    yes,
)
from rbi_calc.findings import Finding, rests_on_a_guess
from rbi_calc.findings.catalogue.external_corrosion import (
    BARE_TABLE_AGAINST_WALL,
    CUI_TABLE_AGAINST_WALL,
    EXTERNAL_RATE_NOT_USED,
)
from rbi_calc.inputs.defaults import defaults
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.lookup.tables import mapping
from rbi_calc.plant.external_losses import faster_than_expected
from rbi_calc.plant.state import Plant
from rbi_calc.probability import credit, protection, strength, wall_loss
from rbi_calc.probability.external import base_rate, cui_2000, exposure
from rbi_calc.probability.external.base_rate import IS_BY_TABLE, with_base_rate
from rbi_calc.probability.mechanism import Mechanism
from rbi_calc.ranks import Rank, modelled_unless
from rbi_calc.wall.tolerances import GAUGE_ERROR_MM

# Eq. 2.D.1 and 2.D.14
_F_CM = factor("complexity", {"below_average": 0.75, "average": 1.0, "above_average": 1.25})
_F_IC = factor(
    "insulation_condition", {"below_average": 1.25, "average": 1.0, "above_average": 0.75}
)
_F_EQ_IF = either(yes("water_trap") | yes("interface"), 2.0, 1.0)  # the larger of F_EQ and F_IF
_F_INS_TABLE = "annex_2d/table_2_d_3_3"
_FAR_ABOVE = 2  # times the loss that the readings show (ours)
_ROUNDING_MM = 1e-9

_IS_CORRODING = pl.col("base_rate_mm_y") > 0
_INSULATION_DEFAULTS = defaults("complexity", "insulation_condition", when=_IS_CORRODING)
_INSULATION_TYPE_DEFAULT = defaults("insulation_type", when=_IS_CORRODING)
_COATING_STEPS = protection.coating_steps(matters=pl.col("rate_mm_y") > 0)
_NEEDS = (
    "thickness_mm",
    "service_start_date",
    "water_trap",
    "interface",
    "temperature_series",
    "sampled_in_external_range",
    "external_rate_mm_y",
    "external_rate_confidence",
    "external_type",
    "external_loss_mm",
    "loss_date",
    "loss_source",
    "loss_rank",
    "loss_rate_mm_y",
    "thinnest_reading_mm",
    "thinnest_date",
    "inside_start_mm",
    "inside_start_date",
    "inside_start_source",
)
_INSULATION_NEEDS = ("insulation_condition", "complexity", "insulation_astm_c1617")


def _prepare_bare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    components = with_base_rate(components, plant, base_rate.bare_table)
    components = _with_rate(components.with_columns(exposure.GUESSES), {"f_eq_if": _F_EQ_IF})
    components = with_steps(
        components,
        _start_step(from_readings=plant.options.external_start == "readings"),
        *_COATING_STEPS,
        _table_against_wall(BARE_TABLE_AGAINST_WALL),
    )
    return wall_loss.prepare(components, plant, "external_corrosion")


def _prepare_insulated(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    by_2000_edition = plant.options.cui_model == "api581_2000"
    if by_2000_edition:
        components = with_base_rate(components, plant, cui_2000.base_rate)
        guesses = _INSULATION_DEFAULTS
        factors = {"f_cm": _F_CM, **cui_2000.FACTORS}
    else:
        components = with_base_rate(components, plant, base_rate.insulated_table)
        guesses = _INSULATION_DEFAULTS + _INSULATION_TYPE_DEFAULT
        factors = {"f_cm": _F_CM, "f_ins": _f_ins(plant), "f_ic": _F_IC, "f_eq_if": _F_EQ_IF}
    components = _with_rate(with_steps(components, guesses, exposure.GUESSES), factors)
    components = with_steps(
        components,
        _start_step(from_readings=False),  # CMLs can miss CUI
        *_COATING_STEPS,
        _table_against_wall(CUI_TABLE_AGAINST_WALL),
    )
    if by_2000_edition:
        components = components.with_columns(cui_2000.PROTECTED_FROM_THE_START)
    return wall_loss.prepare(components, plant, "cui")


def _f_ins(plant: Plant) -> pl.Expr:
    """Return the factor for the type of insulation: Table 2.D.3.3, or the study's own figure."""
    if_tested = factor("insulation_type", mapping(_F_INS_TABLE, "f_ins_astm_c1617"))
    by_type = mapping(_F_INS_TABLE, "f_ins") | plant.options.factors.insulation
    return pl.coalesce(
        pl.when(yes("insulation_astm_c1617")).then(if_tested), factor("insulation_type", by_type)
    )


def _with_rate(components: pl.DataFrame, factors: dict[str, pl.Expr]) -> pl.DataFrame:
    """Add the strength, the `factors` on the base rate, and `rate_mm_y`, its source and rank."""
    # Taken first, since a guess at the strength has no bearing on the rate.
    table_rank = modelled_unless(rests_on_a_guess(components))
    factors_used = {name: pl.when(IS_BY_TABLE).then(value) for name, value in factors.items()}
    table_rate = pl.col("base_rate_mm_y")
    for name in factors:
        table_rate = table_rate * pl.col(name)
    return with_steps(
        strength.strength(components),
        step(table_rank=table_rank, **factors_used),
        step(expected_rate_mm_y=pl.coalesce("external_rate_mm_y", table_rate)),
        *_rate_steps(),
    )


@cache
def _rate_steps() -> list[Step]:
    """Return the steps to the rate: the table's or the assigned one, or a higher measured one."""
    expected = pl.col("expected_rate_mm_y")
    is_measured = surely(pl.col("loss_rate_mm_y") > expected)
    expected_source = either(IS_BY_TABLE, "table", "assigned")
    expected_rank = pl.when(IS_BY_TABLE).then("table_rank").otherwise(Rank.GIVEN.literal)
    return [
        wall_loss.confidence_step("external_rate_confidence", matters=~IS_BY_TABLE),
        step(
            faster_than_expected(expected),
            rate_mm_y=pl.when(is_measured).then("loss_rate_mm_y").otherwise(expected),
            rate_source=pl.when(is_measured).then(pl.lit("measured")).otherwise(expected_source),
            rate_rank=pl.when(is_measured).then(Rank.MEASURED.literal).otherwise(expected_rank),
            cladding_life_years=pl.lit(0.0),
        ),
    ]


@cache
def _start_step(*, from_readings: bool) -> Step:
    """Return the starting thickness and date: the furnished wall less the loss (Eq. 2.D.2).

    With `from_readings`, a later reading is the start for general loss, since it sees both sides.
    """
    left_mm = pl.col("thickness_mm") - pl.col("external_loss_mm").fill_null(0)
    measured_on = pl.coalesce("loss_date", "service_start_date")
    by_reading = surely(
        pl.lit(from_readings)
        & pl.col("external_type").ne_missing("local")
        & (pl.col("inside_start_date") >= measured_on)
    )
    is_measured = by_reading | positive("external_loss_mm")
    rank_of_loss = pl.col("loss_rank").fill_null(Rank.GIVEN.value)
    return step(
        start_thickness_mm=pl.min_horizontal(left_mm, pl.when(by_reading).then("inside_start_mm")),
        start_date=pl.when(by_reading).then("inside_start_date").otherwise(measured_on),
        start_source=pl.when(by_reading).then("inside_start_source").otherwise("loss_source"),
        start_rank=pl.when(is_measured).then(Rank.MEASURED.literal).otherwise(rank_of_loss),
    )


@cache
def _table_against_wall(finding: Finding) -> Step:
    """Return the flag for a table's rate that would have taken far more than the readings show."""
    start = day_number(pl.col("start_date"))
    measured_on = day_number(pl.col("thinnest_date"))
    coated_from = pl.max_horizontal(start, "protected_from")
    coated_until = pl.min_horizontal(measured_on, "protected_until")
    exposed_days = measured_on - start - (coated_until - coated_from).clip(0)
    implied_mm = pl.col("rate_mm_y") * exposed_days / DAYS_PER_YEAR
    lost_mm = pl.col("thickness_mm") - pl.col("thinnest_reading_mm")
    shown_mm = lost_mm.clip(GAUGE_ERROR_MM / _FAR_ABOVE)  # no warning within the gauge's error
    is_table_alone = (pl.col("rate_source") == "table") & blank("external_loss_mm")
    is_far_above = is_table_alone & (implied_mm > _FAR_ABOVE * shown_mm)
    return step(finding.where(is_far_above, "external_rate_mm_y", quote="rate_mm_y"))


def _reported_steps(section: str, *, insulated: bool) -> dict[str, str]:
    equation = "Eq. 2.D.14" if insulated else "Eq. 2.D.1"
    steps = {"base_rate_mm_y": f"Table {section}.2M"}
    if insulated:
        steps |= {"f_ins": "Table 2.D.3.3", "f_cm": equation, "f_ic": equation}
    return steps | {
        "f_eq_if": equation,
        "loss_rate_mm_y": "step 2",
        "rate_source": "step 2",
        "rate_mm_y": equation,
        "rate_rank": "ours",
        "start_thickness_mm": "step 5",
        "start_rank": "ours",
        "start_date": "step 5",
        "start_source": "step 5",
        "coating_failed_date": "step 7",
        "age_years": "step 5",
        "protection_life_years": "step 7",
        "protected_years": "step 8",
        "exposed_years": "step 9",
        **wall_loss.STEPS,
    }


def _mechanism(name: str, title: str, section: str, *, insulated: bool) -> Mechanism:
    has_this_surface = pl.col("is_insulated") == insulated
    has_lost_metal = surely(pl.col("external_loss_mm") > GAUGE_ERROR_MM + _ROUNDING_MM)
    needs = (*exposure.NEEDS, *strength.NEEDS, *protection.COATING_NEEDS, *_NEEDS)
    rate_not_used = EXTERNAL_RATE_NOT_USED.where(
        given("external_rate_mm_y") & has_this_surface,
        "external_rate_mm_y",
        mechanism_title=title,
        mechanism=name,
    )
    return Mechanism(
        name=name,
        title=title,
        clause=f"Annex {section}",
        group="external",
        materials=FERRITIC,
        screen={
            **exposure.screen(insulated=insulated),
            "it runs from -12 to 177 C": base_rate.IS_IN_RANGE,
        },
        forced=has_lost_metal & has_this_surface,
        needs=needs + _INSULATION_NEEDS if insulated else needs,
        prepare=_prepare_insulated if insulated else _prepare_bare,
        curve=wall_loss.CURVE,
        inspection_verdict=credit.WALL_LOSS,
        remarks=(rate_not_used,),
        steps=_reported_steps(section, insulated=insulated),
    )


EXTERNAL_CORROSION = _mechanism(
    "external_corrosion", "external corrosion", "2.D.2", insulated=False
)
CUI = _mechanism("cui", "corrosion under insulation", "2.D.3", insulated=True)
