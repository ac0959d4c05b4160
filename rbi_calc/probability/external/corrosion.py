"""External corrosion (2.D.2) and corrosion under insulation (2.D.3) of ferritic steel."""

from collections.abc import Callable
from functools import cache, partial

import polars as pl

from rbi_calc.expressions import (
    DAYS_PER_YEAR,
    blank,
    day_number,
    either,
    factor,
    given,
    positive,
    surely,
    yes,
)
from rbi_calc.findings import rests_on_a_guess, warning
from rbi_calc.inputs.defaults import defaults
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.lookup.grid import interpolate
from rbi_calc.lookup.tables import mapping
from rbi_calc.plant.environment import EXTERNAL_CORROSION_C
from rbi_calc.plant.external_losses import faster_than_expected
from rbi_calc.plant.state import Plant
from rbi_calc.probability import credit, protection, strength, wall_loss
from rbi_calc.probability.external import cui_2000, exposure
from rbi_calc.probability.mechanism import Mechanism
from rbi_calc.ranks import Rank, modelled_unless
from rbi_calc.wall.tolerances import GAUGE_ERROR_MM

_BaseRate = Callable[[pl.DataFrame, str, str], pl.DataFrame]
_COMPLEXITY = {"below_average": 0.75, "average": 1.0, "above_average": 1.25}
_CONDITION = {"below_average": 1.25, "average": 1.0, "above_average": 0.75}
_POOLING = either(yes("water_trap") | yes("interface"), 2.0, 1.0)  # the larger of F_EQ and F_IF
_FROM_TABLE = blank("external_rate_mm_y")
_IN_RANGE = exposure.reaches(*EXTERNAL_CORROSION_C) | pl.col("sampled_in_external_range")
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


def _from_table(name: str, frame: pl.DataFrame, temperature: str, into: str) -> pl.DataFrame:
    rates = interpolate(
        frame, name, into, {"temperature_c": pl.col(temperature)}, {"driver": pl.col("atmosphere")}
    )
    return rates.with_columns(pl.when(given(temperature)).then(into))


def _base_rate(components: pl.DataFrame, plant: Plant, look_up: _BaseRate) -> pl.DataFrame:
    """The worse of the operating and intermittent rates; the first weighted by time, if asked.

    It is 0 for a part that the tables do not cover, and whose measured loss alone brings it here.
    """
    operating, intermittent = exposure.TEMPERATURES
    components = components.with_columns(
        is_covered=pl.col("material").is_in(FERRITIC)
        & _IN_RANGE
        & (pl.col("atmosphere") != "none"),
        atmosphere=pl.when(atmosphere="none").then(pl.lit("dry")).otherwise("atmosphere"),
    )
    components = look_up(
        look_up(components, operating, "operating_rate"), intermittent, "intermittent_rate"
    )
    if not plant.temperatures.is_empty():
        series = ["temperature_series", "atmosphere"]
        samples = components[series].unique().join(plant.temperatures, on="temperature_series")
        weighted = (
            look_up(samples.sort(*series, "date"), operating, "rate")
            .group_by(series)
            .agg(weighted_rate=(pl.col("rate") * pl.col("share")).sum().round(12))
        )
        components = components.join(
            weighted, on=series, how="left", maintain_order="left"
        ).with_columns(operating_rate=pl.coalesce("weighted_rate", "operating_rate"))
    return components.with_columns(
        base_rate_mm_y=pl.when(_FROM_TABLE).then(
            pl.max_horizontal("operating_rate", "intermittent_rate") * pl.col("is_covered")
        )
    )


def _bare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    rates = _base_rate(components, plant, partial(_from_table, "annex_2d/table_2_d_2_2m"))
    return _wall_loss(rates, plant, "external_corrosion", {"f_eq_if": _POOLING})


def _insulated(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    corroding = pl.col("base_rate_mm_y") > 0
    adjustments = defaults("complexity", "insulation_condition", when=corroding)
    factors = {"f_cm": factor("complexity", _COMPLEXITY)}
    if plant.options.cui_model == "api581_2000":
        rates = _base_rate(components, plant, cui_2000.base_rate).with_columns(adjustments)
        prepared = _wall_loss(rates, plant, "cui", factors | cui_2000.FACTORS)
        return prepared.with_columns(protected_from=cui_2000.PROTECTED_FROM)
    table = "annex_2d/table_2_d_3_3"
    factors |= {
        "f_ins": pl.coalesce(
            pl.when(yes("insulation_astm_c1617")).then(
                factor("insulation_type", mapping(table, "f_ins_astm_c1617"))
            ),
            factor("insulation_type", mapping(table, "f_ins") | plant.options.factors.insulation),
        ),
        "f_ic": factor("insulation_condition", _CONDITION),
        "f_eq_if": _POOLING,
    }
    rates = _base_rate(components, plant, partial(_from_table, "annex_2d/table_2_d_3_2m"))
    return _wall_loss(
        rates.with_columns(*adjustments, *defaults("insulation_type", when=corroding)),
        plant,
        "cui",
        factors,
    )


def _wall_loss(
    components: pl.DataFrame, plant: Plant, mechanism: str, factors: dict[str, pl.Expr]
) -> pl.DataFrame:
    """Add the rate: the table's or the assigned one, or the measured one if that is higher."""
    adjusted = pl.col("base_rate_mm_y")
    for name in factors:
        adjusted = adjusted * pl.col(name)
    expected = pl.col("expected_rate_mm_y")
    is_measured = surely(pl.col("loss_rate_mm_y") > expected)
    components = components.with_columns(exposure.GUESSES)
    table_rank = modelled_unless(rests_on_a_guess(components))
    components = (
        strength.strength(components)
        .with_columns(**{name: pl.when(_FROM_TABLE).then(value) for name, value in factors.items()})
        .with_columns(expected_rate_mm_y=pl.coalesce("external_rate_mm_y", adjusted))
        .with_columns(
            *defaults("external_rate_confidence", when=~_FROM_TABLE),
            faster_than_expected(expected),
            rate_mm_y=pl.when(is_measured).then("loss_rate_mm_y").otherwise(expected),
            rate_source=pl.when(is_measured)
            .then(pl.lit("measured"))
            .otherwise(either(_FROM_TABLE, "table", "assigned")),
            rate_rank=pl.when(is_measured)
            .then(Rank.MEASURED.literal)
            .when(_FROM_TABLE)
            .then(table_rank)
            .otherwise(Rank.GIVEN.literal),
            cladding_life_years=pl.lit(0.0),
        )
        .with_columns(confidence=pl.col("external_rate_confidence").cast(pl.String))
    )
    from_readings = plant.options.external_start == "readings" and mechanism != "cui"
    components = protection.coating(
        _start(components, from_readings=from_readings), pl.col("rate_mm_y") > 0
    )
    return wall_loss.prepare(
        components.with_columns(_table_against_wall(mechanism)), plant, mechanism
    )


def _start(components: pl.DataFrame, *, from_readings: bool) -> pl.DataFrame:
    """The furnished wall less the deepest loss; or, if asked, a reading, which sees both sides."""
    left = pl.col("thickness_mm") - pl.col("external_loss_mm").fill_null(0)
    measured_on = pl.coalesce("loss_date", "service_start_date")
    by_gauge = surely(
        pl.lit(from_readings)
        & pl.col("external_type").ne_missing("local")
        & (pl.col("inside_start_date") >= measured_on)
    )
    return components.with_columns(
        start_thickness_mm=pl.min_horizontal(left, pl.when(by_gauge).then("inside_start_mm")),
        start_date=pl.when(by_gauge).then("inside_start_date").otherwise(measured_on),
        start_source=pl.when(by_gauge).then("inside_start_source").otherwise("loss_source"),
        start_rank=pl.when(by_gauge | positive("external_loss_mm"))
        .then(Rank.MEASURED.literal)
        .otherwise(pl.col("loss_rank").fill_null(Rank.GIVEN.value)),
    )


@cache
def _table_against_wall(mechanism: str) -> pl.Expr:
    measured_on = day_number(pl.col("thinnest_date"))
    start = day_number(pl.col("start_date"))
    covered = pl.min_horizontal(measured_on, "protected_until") - pl.max_horizontal(
        start, "protected_from"
    )
    implied = pl.col("rate_mm_y") * (measured_on - start - covered.clip(0)) / DAYS_PER_YEAR
    shown = (pl.col("thickness_mm") - pl.col("thinnest_reading_mm")).clip(GAUGE_ERROR_MM / 2)
    cure = (
        "CMLs can miss CUI, so the table stands until an inspection records external_loss_mm."
        if mechanism == "cui"
        else "Record external_loss_mm on an inspection, give external_rate_mm_y, or set "
        'external_start = "readings" under [study].'
    )
    return warning(
        "table_against_wall",
        (pl.col("rate_source") == "table") & blank("external_loss_mm") & (implied > 2 * shown),
        "The table's external rate implies over twice the loss that the thickness readings "
        f"show, so this DF may be far too high. {cure}",
        "external_rate_mm_y",
        "rate_mm_y",
    )


def _mechanism(name: str, title: str, section: str, *, insulated: bool) -> Mechanism:
    rate_equation = "Eq. 2.D.14" if insulated else "Eq. 2.D.1"
    has_lost_metal = surely(pl.col("external_loss_mm") > GAUGE_ERROR_MM + 1e-9)
    return Mechanism(
        name=name,
        title=title,
        clause=f"Annex {section}",
        group="external",
        materials=FERRITIC,
        screen={**exposure.screen(insulated=insulated), "it runs from -12 to 177 C": _IN_RANGE},
        forced=has_lost_metal & (pl.col("is_insulated") == insulated),
        needs=(
            *exposure.NEEDS,
            *strength.NEEDS,
            *protection.COATING_NEEDS,
            *_NEEDS,
            *(("insulation_condition", "complexity", "insulation_astm_c1617") if insulated else ()),
        ),
        prepare=_insulated if insulated else _bare,
        curve=wall_loss.CURVE,
        inspection_verdict=credit.WALL_LOSS,
        remarks=(
            warning(
                "unused_value",
                given("external_rate_mm_y") & (pl.col("is_insulated") == insulated),
                f"external_rate_mm_y is not used, because {title} is screened out by the material, "
                f"temperature or driver. If the loss is real, give {name}_df.",
                "external_rate_mm_y",
            ),
        ),
        steps={
            "base_rate_mm_y": f"Table {section}.2M",
            **(
                {"f_ins": "Table 2.D.3.3", "f_cm": rate_equation, "f_ic": rate_equation}
                if insulated
                else {}
            ),
            "f_eq_if": rate_equation,
            "loss_rate_mm_y": "step 2",
            "rate_source": "step 2",
            "rate_mm_y": rate_equation,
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
        },
    )


EXTERNAL_CORROSION = _mechanism(
    "external_corrosion", "external corrosion", "2.D.2", insulated=False
)
CUI = _mechanism("cui", "corrosion under insulation", "2.D.3", insulated=True)
