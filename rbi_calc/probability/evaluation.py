"""Running every mechanism over a plant: screens, fixed steps, and the DFs on its date."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from rbi_calc import findings
from rbi_calc.dates import day_of
from rbi_calc.expressions import DAYS_PER_YEAR, KEY, blank, given, surely
from rbi_calc.findings import flag, warning
from rbi_calc.inputs.defaults import defaults
from rbi_calc.lookup.grid import Floats
from rbi_calc.plant.environment import EXTERNAL_CORROSION_C
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.probability import trace
from rbi_calc.probability.mechanism import IS_OF_ANOTHER_FAMILY, Mechanism
from rbi_calc.probability.model import ASSIGNED, DamageModel, Part
from rbi_calc.probability.rates.evaluation import calculate_rates, soften_unused
from rbi_calc.probability.registry import MECHANISMS
from rbi_calc.probability.worst_conditions import at_worst

_OF_A_WALL = (
    KEY,
    "rate_mm_y",
    "rate_rank",
    "soil_rate_mm_y",
    "soil_rank",
    "cladding_rate_mm_y",
    "cladding_life_years",
    "protected_from",
    "protected_until",
)


@dataclass(frozen=True)
class Evaluation:
    model: DamageModel
    damage_factors: list[Floats]  # of each part of the model, on the assessment date
    steps: list[pl.DataFrame]  # likewise
    wall_rates: dict[str, pl.DataFrame]  # by mechanism of wall loss: what bears on a wall's life
    rates: pl.DataFrame
    findings: list[pl.DataFrame]
    trace: dict[str, pl.DataFrame]  # empty unless the plant is traced


def _screened(plant: Plant) -> tuple[pl.DataFrame, pl.DataFrame, list[pl.DataFrame]]:
    """The components with all that the screens ask about, the calculated rates, their findings."""
    rates, governing, found = calculate_rates(plant)
    in_range = plant.temperatures.filter(
        pl.col("operating_temperature_c").is_between(*EXTERNAL_CORROSION_C)
    )
    components = attach(plant.components, governing).with_columns(
        thinning_is_local=pl.coalesce(
            pl.col("thinning_type") == "local", "calculated_local", False
        ),
        sampled_in_external_range=surely(
            pl.col("temperature_series").is_in(in_range["temperature_series"].implode())
        ),
    )
    return components, rates, found


def applies(mechanism: Mechanism, plant: Plant) -> pl.Expr:
    condition = mechanism.suits_material & mechanism.environment
    if mechanism.forced is not None:
        condition |= mechanism.forced
    if mechanism.cracks and (cracked := plant.cracked.get(mechanism.name)) is not None:
        condition |= pl.col(KEY).is_in(cracked.implode())
    return condition


def _applying(mechanism: Mechanism, components: pl.DataFrame, plant: Plant) -> pl.Series:
    return components.select(KEY, applies=applies(mechanism, plant))["applies"]


def evaluate(plant: Plant, *, remarks: bool = True) -> Evaluation:
    """Without `remarks` there are no steps, and no word of the mechanisms that do not apply."""
    components, rates, rate_findings = _screened(plant)
    in_scope = components.select(
        **{name: applies(m, plant) for name, m in MECHANISMS.items() if m.screen}
    )
    no_velocity = findings.gather(rate_findings).filter(column="velocity_m_s", severity="assumed")
    today = np.full(components.height, day_of(plant.as_of))
    parts = []
    damage_factors = []
    steps = []
    left_out = []
    credits = []
    found: list[pl.DataFrame] = []
    wall_rates = {}
    has_other_metals = components.select(IS_OF_ANOTHER_FAMILY.any()).item()
    for name, mechanism in MECHANISMS.items():
        exposed, about_record = at_worst(mechanism, components, plant, partial(_harm, mechanism))
        calculated = (
            in_scope[name]
            if exposed is components and name in in_scope
            else _applying(mechanism, exposed, plant)
        )
        assigned = components[f"{name}_df"]
        listed = (
            calculated | assigned.is_not_null()
            if assigned.null_count() < len(assigned)
            else calculated
        )
        found += about_record
        if remarks:
            found += _left_out(mechanism, components, listed, plant, has_other_metals)
        if plant.traced:
            left_out.append(trace.screened_out(mechanism, exposed.filter(~listed)))
        if not listed.any():
            credits += [trace.inspection_credit(mechanism, None, plant)] if plant.traced else []
            continue
        prepared = _prepared(mechanism, exposed, calculated, plant)
        raised = findings.collect(prepared, mechanism=name)
        if assigned.null_count() < len(assigned):
            prepared = attach(
                components.select(KEY, assigned.alias(ASSIGNED)).filter(listed), prepared
            )
            # An assigned DF depends on no guess and lacks no data.
            raised = [rows.filter(assigned.gather(rows[KEY]).is_null()) for rows in raised]
        if name == "thinning":
            rate_findings = soften_unused(rate_findings, prepared)
            measured = prepared.filter(given("start_reading_mm"))
            components = attach(
                components,
                measured.select(
                    KEY,
                    inside_start_mm="start_thickness_mm",
                    inside_start_date="start_date",
                    inside_start_source="start_source",
                ),
            )
        credits += [trace.inspection_credit(mechanism, prepared, plant)] if plant.traced else []
        if "rate_rank" in prepared:
            wall_rates[name] = prepared[[column for column in _OF_A_WALL if column in prepared]]
        part = _part(mechanism, prepared)
        dated = part.steps(today, plant.options.factors)
        parts.append(part)
        damage_factors.append(dated["df"])
        if remarks:
            steps.append(_report(part, prepared, dated))
        found += raised
    both_local, about_types = _both_local(components, parts, no_velocity[KEY])
    model = DamageModel(tuple(parts), both_local.to_numpy(), plant.options.factors)
    traced = (
        {"screened_out": pl.concat(left_out), "inspection_credit": pl.concat(credits)}
        if plant.traced
        else {}
    )
    return Evaluation(
        model, damage_factors, steps, wall_rates, rates, found + rate_findings + about_types, traced
    )


def _prepared(
    mechanism: Mechanism, components: pl.DataFrame, wanted: pl.Series, plant: Plant
) -> pl.DataFrame:
    needs = list(dict.fromkeys((KEY, *mechanism.needs)))
    return mechanism.prepare(components[needs].filter(wanted), plant)


def _harm(mechanism: Mechanism, plant: Plant) -> Floats:
    """The DF now and in ten years, since a cap or a coating can hide a difference in either."""
    components = plant.components
    wanted = _applying(mechanism, components, plant)
    harm = np.zeros(components.height)
    if wanted.any():
        part = _part(mechanism, _prepared(mechanism, components, wanted, plant))
        for years in (0, 10):
            day = np.full(plant.components.height, day_of(plant.as_of) + years * DAYS_PER_YEAR)
            harm[wanted.to_numpy()] += part.steps(day, plant.options.factors)["df"]
    return harm


def _part(mechanism: Mechanism, prepared: pl.DataFrame) -> Part:
    names = [*mechanism.curve.parameters, *([ASSIGNED] if ASSIGNED in prepared else [])]
    values = {name: _as_floats(prepared.get_column(name)) for name in names}
    return Part(mechanism, prepared[KEY].to_numpy().astype(np.intp), values).credited()


def _as_floats(column: pl.Series) -> Floats:
    is_float = isinstance(column.dtype, pl.Float64)
    return (column if is_float else column.to_physical().cast(pl.Float64)).to_numpy()


def _report(part: Part, prepared: pl.DataFrame, dated: dict[str, Floats]) -> pl.DataFrame:
    computed = part.values | dated
    fixed = set(prepared.columns) - set(dated)
    columns = [
        prepared[name] if name in fixed else pl.Series(name, computed[name], nan_to_null=True)
        for name in ("df", *part.mechanism.steps)
    ]
    is_assigned = ~np.isnan(part.values.get(ASSIGNED, np.full(prepared.height, np.nan)))
    rows = pl.DataFrame([prepared[KEY], pl.Series("df_assigned", is_assigned), *columns])
    return rows.with_columns(mechanism=pl.lit(part.mechanism.name))


def _left_out(
    mechanism: Mechanism,
    components: pl.DataFrame,
    listed: pl.Series,
    plant: Plant,
    has_other_metals: bool,
) -> list[pl.DataFrame]:
    """Findings about components, and their inspections, that the mechanism passes over."""
    flags = [mechanism.not_covered] if has_other_metals else []
    flags += mechanism.remarks
    found = []
    if flags and not listed.all():
        remarks = components.select(KEY, *flags)
        if any(remarks[name].any() for name in findings.flag_names(remarks)):
            unlisted = remarks.drop(KEY).with_columns(pl.all() & ~listed)
            found = findings.collect(components.hstack(unlisted), mechanism=mechanism.name)
    inspections = plant.inspections_of(mechanism.name)
    if inspections.height and (unused := ~listed.gather(inspections[KEY])).any():
        damage = pl.col("cracks") != "none"
        flagged = inspections.filter(unused).with_columns(
            flag(
                "info",
                "not_applicable",
                ~damage,
                "Earns no credit, because this mechanism does not apply to the component.",
                "mechanism",
            ),
            warning(
                "not_applicable",
                damage,
                "This inspection found damage, but its mechanism is screened out, so no DF shows "
                "it. "
                "Correct the mechanism or the component's data, or assign a DF.",
                "mechanism",
            ),
        )
        found += findings.collect(flagged, "inspections")
    return found


def _both_local(
    components: pl.DataFrame, parts: list[Part], velocity_guessed: pl.Series
) -> tuple[pl.Series, list[pl.DataFrame]]:
    """Eq. 2.2 needs both kinds of loss to be local, so a blank matters only beside a `local`."""
    outside = np.zeros(components.height, dtype=bool)
    for part in parts:
        outside[part.rows] |= part.mechanism.group == "external"
    exposed = pl.lit(pl.Series(outside))
    inside_local = pl.col("thinning_is_local")
    outside_local = surely(pl.col("external_type") == "local")
    # A blank velocity is taken as high, which makes the loss local. That must not lower the total.
    by_guess = blank("thinning_type") & pl.col(KEY).is_in(velocity_guessed.implode())
    flagged = components.select(
        KEY,
        *defaults("thinning_type", when=exposed & outside_local & blank("calculated_local"))[:1],
        *defaults("external_type", when=exposed & inside_local)[:1],
        both=inside_local & outside_local & ~by_guess,
    )
    return flagged["both"], findings.collect(flagged)
