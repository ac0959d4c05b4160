"""Running every rate model over a plant, and finding the rate that governs each component."""

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import (
    KEY,
    either,
    fahrenheit,
    feet_per_second,
    given,
    positive,
    settled,
    step,
    years_between,
)
from rbi_calc.findings.catalogue.corrosion_rates import MEDIAN_CONDITIONS, UNUSED_RATE_INPUT
from rbi_calc.plant.joins import attach
from rbi_calc.plant.process import history
from rbi_calc.plant.state import Plant
from rbi_calc.probability.rates.amine import AMINE
from rbi_calc.probability.rates.carbon_dioxide import CO2
from rbi_calc.probability.rates.cooling_water import COOLING_WATER
from rbi_calc.probability.rates.h2s_h2 import H2S_H2
from rbi_calc.probability.rates.hydrochloric import HCL
from rbi_calc.probability.rates.hydrofluoric import HF
from rbi_calc.probability.rates.layers import rate_layers
from rbi_calc.probability.rates.oxidation import OXIDATION
from rbi_calc.probability.rates.soil_side import SOIL_SIDE
from rbi_calc.probability.rates.sour_water import ACID_SOUR_WATER, ALKALINE_SOUR_WATER
from rbi_calc.probability.rates.sulfidic import SULFIDIC
from rbi_calc.probability.rates.sulfuric import SULFURIC_ACID
from rbi_calc.probability.rates.tank_bottom import TANK_BOTTOM

RATE_MODELS = (
    HCL,
    SULFIDIC,
    H2S_H2,
    SULFURIC_ACID,
    HF,
    ALKALINE_SOUR_WATER,
    ACID_SOUR_WATER,
    AMINE,
    OXIDATION,
    COOLING_WATER,
    SOIL_SIDE,
    CO2,
    TANK_BOTTOM,
)
_RATES = pl.Schema(
    {
        KEY: pl.UInt32,
        "mechanism": pl.String,
        "is_cladding": pl.Boolean,
        "rate_mm_y": pl.Float64,
        "is_local": pl.Boolean,
        "usable": pl.Boolean,
        "rate_rank": pl.String,
    }
)
_IN_TABLE_UNITS = step(
    temperature_f=fahrenheit("max_temperature_c"),
    velocity_ft_s=feet_per_second("velocity_m_s"),
    is_cladding=pl.lit(False),
)
_SCREENS = step(
    is_clad=given("cladding_material") & positive("cladding_thickness_mm"),
    **{model.name: model.environment for model in RATE_MODELS},
)
_IN_ORDER_OF_MODELS = pl.col("mechanism").cast(pl.Enum([model.name for model in RATE_MODELS]))

_IS_OF_SOIL = pl.col("mechanism") == SOIL_SIDE.name
_OF_BASE_METAL = step(  # aggregations over a component's rates, the largest first
    calculated_rate_mm_y=pl.col("rate_mm_y").first(),
    calculated_rank=pl.col("rate_rank").first(),
    calculated_mechanism=pl.col("mechanism").first(),
    calculated_local=pl.col("is_local").any(),
    calculated_soil_rank=pl.when(_IS_OF_SOIL).then("rate_rank").max(),
    calculated_soil_rate_mm_y=pl.when(_IS_OF_SOIL).then("rate_mm_y").max(),
)


def calculate_rates(plant: Plant) -> tuple[pl.DataFrame, pl.DataFrame, list[pl.DataFrame]]:
    """Return every calculated rate in mm/y; each component's governing one; and the findings.

    Each is the largest of those in the latest operating state and in `history.typical_states`.
    """
    latest, found = _rates(plant.components, plant)
    largest = latest.with_columns(conditions=pl.lit("latest"), proposal=0)
    proposals = history.typical_states(plant.components, plant.record)
    for number, states in enumerate(proposals, start=1):
        typical, about_typical = _rates_in(states, plant)
        typical = typical.with_columns(conditions=pl.lit("median"), proposal=number)
        largest = _larger_of(largest, typical)
        raised = largest.filter(proposal=number)[[KEY, "mechanism"]]
        found.append(findings.gather(about_typical).join(raised, on=[KEY, "mechanism"], how="semi"))
        found += states.only(raised[KEY]).on_samples(MEDIAN_CONDITIONS, "thinning")
    return _listed(largest), _with_growth(_governing(largest), latest, plant), found


def _rates(components: pl.DataFrame, plant: Plant) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the `_RATES` of every model that applies to these components, and their findings."""
    service_years = years_between(pl.col("service_start_date"), pl.lit(plant.as_of))
    components = components.with_columns(*_IN_TABLE_UNITS, service_years=service_years)
    screens = components.select(_SCREENS)
    rates = [_RATES.to_frame()]
    found = []
    for model in RATE_MODELS:
        if screens[model.name].any():
            rated = rate_layers(model, components, screens[model.name], screens["is_clad"])
            found += findings.collect(rated, mechanism=model.name)
            rates.append(rated[_RATES.names()])
    return pl.concat(rates, rechunk=True).with_columns(settled(pl.col("rate_mm_y"))), found


def _rates_in(states: history.States, plant: Plant) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    return _rates(states.applied_to(plant.components[states.keys], plant.options), plant)


def _larger_of(first: pl.DataFrame, second: pl.DataFrame) -> pl.DataFrame:
    """Return the larger rate of each layer and mechanism. A tie goes to the `first`."""
    return (
        pl.concat([first, second])
        .sort("rate_mm_y", descending=True, nulls_last=True, maintain_order=True)
        .unique([KEY, "mechanism", "is_cladding"], keep="first")
        .sort(_IN_ORDER_OF_MODELS, KEY)
    )


def _with_growth(governing: pl.DataFrame, latest: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Add `calculated_growth`: the rate over that of the service which the readings have seen.

    It is at least 1, and null where that service had no rate.
    """
    if not plant.has_history:
        return governing.with_columns(calculated_growth=1.0)
    measured = plant.components.filter(given("thinnest_date"))
    seen = latest
    for states in history.state_when_measured(measured, plant.record):
        unchanged = seen.filter(~pl.col(KEY).is_in(states.keys.implode()))
        when_measured, _ = _rates_in(states, plant)
        seen = pl.concat([unchanged, when_measured])
    before = _governing(seen).select(KEY, rate_before="calculated_rate_mm_y")
    growth = (pl.col("calculated_rate_mm_y") / pl.col("rate_before")).clip(1)
    return (
        attach(governing, before)
        .with_columns(calculated_growth=pl.when(positive("rate_before")).then(growth))
        .drop("rate_before")
    )


def _listed(rates: pl.DataFrame) -> pl.DataFrame:
    """Return a row for each component and mechanism, with the cladding's rate beside the base's."""
    thinning_type = pl.when(given("rate_mm_y")).then(either(pl.col("is_local"), "local", "general"))
    base = rates.filter(~pl.col("is_cladding")).select(
        KEY, "mechanism", "rate_mm_y", "rate_rank", "conditions", thinning_type=thinning_type
    )
    cladding = rates.filter("is_cladding").select(KEY, "mechanism", cladding_rate_mm_y="rate_mm_y")
    return base.join(
        cladding, on=[KEY, "mechanism"], how="full", coalesce=True, maintain_order="left_right"
    )


def _governing(rates: pl.DataFrame) -> pl.DataFrame:
    """Return each component's largest rate (4.5.2), which is local if any of them is (4.5.4)."""
    usable = rates.filter(pl.col("usable") & given("rate_mm_y"))
    base = (
        usable.filter(~pl.col("is_cladding"))
        .sort("rate_mm_y", descending=True, maintain_order=True)
        .group_by(KEY)
        .agg(_OF_BASE_METAL)
    )
    cladding = (
        usable.filter("is_cladding")
        .group_by(KEY)
        .agg(calculated_cladding_rate_mm_y=pl.col("rate_mm_y").max())
    )
    return base.join(cladding, on=KEY, how="full", coalesce=True)


def soften_unused(found: list[pl.DataFrame], thinning: pl.DataFrame) -> list[pl.DataFrame]:
    """Return the rates' findings, with each guess behind a rate that is not in use as information.

    `thinning` holds the prepared steps of that mechanism.
    """
    if not found:
        return found
    uses_calculated = (
        (pl.col("rate_source") == "calculated")
        | pl.col("cladding_calculated")
        | (pl.col("soil_rate_mm_y") == pl.col("calculated_soil_rate_mm_y"))
    )
    in_use = thinning.filter(uses_calculated)[KEY]
    is_unused = (pl.col("severity") == "assumed") & ~pl.col(KEY).is_in(in_use.implode())
    severity = pl.lit(UNUSED_RATE_INPUT.severity, findings.SCHEMA["severity"])
    softened = findings.gather(found).with_columns(
        severity=pl.when(is_unused).then(severity).otherwise("severity"),
        code=pl.when(is_unused).then(pl.lit(UNUSED_RATE_INPUT.code)).otherwise("code"),
    )
    return [softened]
