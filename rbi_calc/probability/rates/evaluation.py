"""Running every rate model over a plant, for base metal and cladding alike."""

from dataclasses import dataclass
from functools import cache, reduce
from operator import and_

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import (
    KEY,
    blank,
    either,
    fahrenheit,
    feet_per_second,
    given,
    positive,
    settled,
    surely,
    years_between,
)
from rbi_calc.findings import warning
from rbi_calc.lookup.tables import table
from rbi_calc.plant.joins import attach
from rbi_calc.plant.process import history
from rbi_calc.plant.state import Plant
from rbi_calc.probability.rates.amine import AMINE
from rbi_calc.probability.rates.carbon_dioxide import CO2
from rbi_calc.probability.rates.cooling_water import COOLING_WATER
from rbi_calc.probability.rates.h2s_h2 import H2S_H2
from rbi_calc.probability.rates.hydrochloric import HCL
from rbi_calc.probability.rates.hydrofluoric import HF
from rbi_calc.probability.rates.model import RateModel
from rbi_calc.probability.rates.oxidation import OXIDATION
from rbi_calc.probability.rates.soil_side import SOIL_SIDE
from rbi_calc.probability.rates.sour_water import ACID_SOUR_WATER, ALKALINE_SOUR_WATER
from rbi_calc.probability.rates.sulfidic import SULFIDIC
from rbi_calc.probability.rates.sulfuric import SULFURIC_ACID
from rbi_calc.probability.rates.tank_bottom import TANK_BOTTOM
from rbi_calc.ranks import modelled_unless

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
_SCREENS = {
    f"in_{model.name}": reduce(and_, map(surely, model.screen.values())) for model in RATE_MODELS
}
_EVERY_MODEL_NEEDS = (
    KEY,
    "material",
    "is_cladding",
    "temperature_f",
    "velocity_ft_s",
    "velocity_m_s",
    "max_temperature_c",
    "operating_temperature_c",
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


def _in_table_units(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    return components.with_columns(
        temperature_f=fahrenheit("max_temperature_c"),
        velocity_ft_s=feet_per_second("velocity_m_s"),
        service_years=years_between(pl.col("service_start_date"), pl.lit(plant.as_of)),
        is_cladding=False,
    )


def calculate_rates(plant: Plant) -> tuple[pl.DataFrame, pl.DataFrame, list[pl.DataFrame]]:
    """Return every calculated rate in mm/y; each component's governing one; and the findings.

    Each is the largest of those in the latest operating state and in `history.typical_states`.
    """
    latest, found = _rates(_in_table_units(plant.components, plant))
    every = latest.with_columns(conditions=pl.lit("latest"), proposal=0)
    proposals = history.typical_states(plant.components, plant.record)
    for number, states in enumerate(proposals, start=1):
        others, about_others = _rates_in(states, plant)
        every = (
            pl.concat([every, others.with_columns(conditions=pl.lit("median"), proposal=number)])
            .sort(pl.col("rate_mm_y").fill_null(-1), descending=True, maintain_order=True)
            .unique([KEY, "mechanism", "is_cladding"], keep="first")
            .sort(pl.col("mechanism").cast(pl.Enum([m.name for m in RATE_MODELS])), KEY)
        )
        raised = every.filter(proposal=number)[[KEY, "mechanism"]]
        found.append(findings.gather(about_others).join(raised, on=[KEY, "mechanism"], how="semi"))
        message = (
            "This sample is of a usual state that gives a higher calculated rate than the latest, "
            "so it is used."
        )
        found += states.only(raised[KEY]).findings("info", "median_conditions", message, "thinning")
    return _listed(every), _with_growth(_governing(every), latest, plant), found


def _rates_in(states: history.States, plant: Plant) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    components = states.applied_to(plant.components[states.keys], plant.options)
    return _rates(_in_table_units(components, plant))


def _with_growth(governing: pl.DataFrame, latest: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Add `calculated_growth`: the rate over that of the service which the readings have seen.

    It is at least 1, and null where that service had no rate.
    """
    if not plant.has_history:
        return governing.with_columns(calculated_growth=1.0)
    measured = plant.components.filter(given("thinnest_date"))
    seen = latest
    for states in history.state_when_measured(measured, plant.record):
        others = seen.filter(~pl.col(KEY).is_in(states.keys.implode()))
        seen = pl.concat([others, _rates_in(states, plant)[0]])
    before = _governing(seen).select(KEY, rate_before="calculated_rate_mm_y")
    growth = (pl.col("calculated_rate_mm_y") / pl.col("rate_before")).clip(1)
    return (
        attach(governing, before)
        .with_columns(calculated_growth=pl.when(positive("rate_before")).then(growth))
        .drop("rate_before")
    )


def _rates(components: pl.DataFrame) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    screens = components.with_columns(
        **_SCREENS,
        clad=given("cladding_material") & positive("cladding_thickness_mm"),
    )
    rates = [_RATES.to_frame()]
    found = []
    for model in RATE_MODELS:
        applies = screens[f"in_{model.name}"]
        if not applies.any():
            continue
        metals = components[
            list(dict.fromkeys((*_EVERY_MODEL_NEEDS, *model.needs, "cladding_material")))
        ]
        layers = [metals.filter(applies)]
        # The soil touches only the base metal.
        if model is not SOIL_SIDE and (clad := applies & screens["clad"]).any():
            layers.append(
                metals.filter(clad).with_columns(material="cladding_material", is_cladding=True)
            )
        rated = _rate(model, pl.concat(layers))
        found += findings.collect(rated, mechanism=model.name)
        rank = pl.when(given("rate_mm_y")).then(modelled_unless(findings.rests_on_a_guess(rated)))
        named = rated.with_columns(mechanism=pl.lit(model.name), rate_rank=rank)
        rates.append(named[_RATES.names()].cast(_RATES))
    return pl.concat(rates, rechunk=True).with_columns(settled(pl.col("rate_mm_y"))), found


@dataclass(frozen=True)
class _Coverage:
    """Which metals a model's tables cover, as expressions."""

    is_attacked: pl.Expr
    group: pl.Expr
    is_covered: pl.Expr
    warnings: list[pl.Expr]


@cache
def _coverage(name: str) -> _Coverage:
    model = next(model for model in RATE_MODELS if model.name == name)
    tabulated = table("annex_2b/materials").filter(mechanism=name)
    material = pl.col("material")
    not_covered = warning(
        "not_covered",
        blank("rate_mm_y"),
        f"The conditions for {model.title} are present, but Annex 2.B has no table for this "
        "material in them, so it adds no rate. Make sure that the rate in use allows for it.",
        "material",
    )
    borrowed = warning(
        "borrowed_table",
        material.is_in(tabulated.filter(basis="extended")["material"].to_list())
        & given("rate_mm_y"),
        f"Annex 2.B has no table of {model.title} for this material, so the nearest is used. "
        "Confirm the rate with readings.",
        "material",
    )
    return _Coverage(
        ~material.is_in(model.immune),
        material.replace_strict(
            tabulated["material"], tabulated["group"], default=None, return_dtype=pl.String
        ),
        given("group") | (model.any_metal & ~material.is_in(["frp", "other"])),
        [not_covered, borrowed],
    )


def _rate(model: RateModel, metals: pl.DataFrame) -> pl.DataFrame:
    coverage = _coverage(model.name)
    if model.immune:
        metals = metals.filter(coverage.is_attacked)
    metals = metals.with_columns(group=coverage.group, usable=True)
    if not metals["group"].has_nulls():
        return model.rate(metals).with_columns(coverage.warnings)
    covered = model.rate(metals.filter(coverage.is_covered))
    rated = pl.concat([covered, metals.filter(~coverage.is_covered)], how="diagonal")
    return rated.with_columns(coverage.warnings)


def _listed(rates: pl.DataFrame) -> pl.DataFrame:
    cladding = rates.filter("is_cladding").select(KEY, "mechanism", cladding_rate_mm_y="rate_mm_y")
    return (
        rates.filter(~pl.col("is_cladding"))
        .select(
            KEY,
            "mechanism",
            "rate_mm_y",
            "rate_rank",
            "conditions",
            thinning_type=pl.when(given("rate_mm_y")).then(
                either(pl.col("is_local"), "local", "general")
            ),
        )
        .join(
            cladding, on=[KEY, "mechanism"], how="full", coalesce=True, maintain_order="left_right"
        )
    )


def _governing(rates: pl.DataFrame) -> pl.DataFrame:
    """4.5.2 and 4.5.4: the largest rate, and local if any is."""
    usable = rates.filter(pl.col("usable") & given("rate_mm_y"))
    base = (
        usable.filter(~pl.col("is_cladding"))
        .sort("rate_mm_y", descending=True, maintain_order=True)
        .group_by(KEY)
        .agg(
            calculated_rate_mm_y=pl.col("rate_mm_y").first(),
            calculated_rank=pl.col("rate_rank").first(),
            calculated_mechanism=pl.col("mechanism").first(),
            calculated_local=pl.col("is_local").any(),
            calculated_soil_rank=pl.when(mechanism=SOIL_SIDE.name).then("rate_rank").max(),
            calculated_soil_rate_mm_y=pl.when(mechanism=SOIL_SIDE.name).then("rate_mm_y").max(),
        )
    )
    cladding = (
        usable.filter("is_cladding")
        .group_by(KEY)
        .agg(calculated_cladding_rate_mm_y=pl.col("rate_mm_y").max())
    )
    return base.join(cladding, on=KEY, how="full", coalesce=True)


def soften_unused(found: list[pl.DataFrame], thinning: pl.DataFrame) -> list[pl.DataFrame]:
    """A guess behind a calculated rate is only information where that rate is not in use."""
    if not found:
        return found
    in_use = thinning.filter(
        (pl.col("rate_source") == "calculated")
        | pl.col("cladding_calculated")
        | (pl.col("soil_rate_mm_y") == pl.col("calculated_soil_rate_mm_y"))
    )[KEY]
    idle = (pl.col("severity") == "assumed") & ~pl.col(KEY).is_in(in_use.implode())
    return [
        findings.gather(found).with_columns(
            severity=pl.when(idle)
            .then(pl.lit("info", findings.SCHEMA["severity"]))
            .otherwise("severity"),
            code=pl.when(idle).then(pl.lit("unused_rate_input")).otherwise("code"),
        )
    ]
