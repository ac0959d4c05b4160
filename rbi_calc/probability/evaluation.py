"""Running every mechanism over a plant: its screen, its fixed steps, and its DFs on the date."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from rbi_calc import findings
from rbi_calc.dates import day_of
from rbi_calc.expressions import DAYS_PER_YEAR, KEY, blank, given, repeated, rows_where, surely
from rbi_calc.findings import assumed
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.lookup.grid import Floats
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.probability import screening, trace
from rbi_calc.probability.mechanism import Arrays, Mechanism
from rbi_calc.probability.model import ASSIGNED, DamageModel, Part
from rbi_calc.probability.rates.evaluation import calculate_rates, soften_unused
from rbi_calc.probability.registry import MECHANISMS
from rbi_calc.probability.worst_conditions import at_worst

# States are compared now and later, since a cap or a coating can hide a difference at either time.
_HARM_AFTER_YEARS = (0, 10)
_WALL_RATE_COLUMNS = (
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
    """Every DF of a plant on its assessment date, and the model that gives them on other dates."""

    model: DamageModel
    damage_factors: list[Floats]  # of each part of the model
    steps: list[pl.DataFrame]  # likewise
    wall_rates: dict[str, pl.DataFrame]  # by mechanism of wall loss: what bears on a wall's life
    rates: pl.DataFrame  # the calculated corrosion rates
    findings: list[pl.DataFrame]
    trace: dict[str, pl.DataFrame]  # empty unless the plant is traced


def evaluate(plant: Plant, *, remarks: bool = True) -> Evaluation:
    """Return the DF of each mechanism on each component that it applies to (Part 2, 3.4).

    Without `remarks` there are no `steps`, and no findings on mechanisms that do not apply.
    """
    rates, governing_rates, about_rates = calculate_rates(plant)
    components = screening.with_screened_columns(plant, governing_rates)
    in_latest_state = screening.screen(list(MECHANISMS.values()), components, plant)
    remarked = screening.remarks(list(MECHANISMS.values()), components) if remarks else {}
    prepared: dict[str, pl.DataFrame] = {}
    screened_out = []
    found = []
    for name, mechanism in MECHANISMS.items():
        in_worst_state, about_states = at_worst(
            mechanism, components, plant, partial(_harm, mechanism)
        )
        found += about_states
        applies = in_latest_state[name]
        if in_worst_state is not components:
            applies = screening.screen([mechanism], in_worst_state, plant)[name]
        assigned_df = components[f"{name}_df"]
        has_df = applies | assigned_df.is_not_null() if assigned_df.count() else applies
        if remarks:
            found += screening.about_components_left_out(name, components, remarked[name], has_df)
            found += screening.about_inspections_left_out(mechanism, plant, has_df)
        if plant.traced:
            screened_out.append(trace.screened_out(mechanism, in_worst_state.filter(~has_df)))
        if not has_df.any():
            continue
        rows = _prepared(mechanism, in_worst_state, applies, plant)
        about_rows = findings.collect(rows, mechanism=name)
        if assigned_df.count():
            assigned = pl.DataFrame([components[KEY], assigned_df.alias(ASSIGNED)])
            rows = attach(rows_where(assigned, has_df), rows)
            # An assigned DF depends on no guess and lacks no data.
            about_rows = [own.filter(assigned_df.gather(own[KEY]).is_null()) for own in about_rows]
        prepared[name] = rows
        found += about_rows
        if name == "thinning":
            components = _with_inside_start(components, rows)

    parts = [_part(MECHANISMS[name], rows) for name, rows in prepared.items()]
    today = np.full(components.height, day_of(plant.as_of))
    steps_today = [part.steps(today, plant.options.factors) for part in parts]
    both_local, about_types = _both_local(components, parts, about_rates)
    if "thinning" in prepared:
        about_rates = soften_unused(about_rates, prepared["thinning"])
    return Evaluation(
        model=DamageModel(tuple(parts), both_local.to_numpy(), plant.options.factors),
        damage_factors=[steps["df"] for steps in steps_today],
        steps=list(map(_steps_table, parts, prepared.values(), steps_today)) if remarks else [],
        wall_rates=_wall_rates(prepared),
        rates=rates,
        findings=found + about_rates + about_types,
        trace=_trace(screened_out, prepared, plant) if plant.traced else {},
    )


def _prepared(
    mechanism: Mechanism, components: pl.DataFrame, applies: pl.Series, plant: Plant
) -> pl.DataFrame:
    """Return the mechanism's fixed steps, for the components that it `applies` to."""
    return mechanism.prepare(rows_where(components[mechanism.columns], applies), plant)


def _with_inside_start(components: pl.DataFrame, thinning: pl.DataFrame) -> pl.DataFrame:
    """Add the reading that thinning starts from, since external corrosion may start from it too."""
    measured = thinning.filter(given("start_reading_mm")).select(
        KEY,
        inside_start_mm="start_thickness_mm",
        inside_start_date="start_date",
        inside_start_source="start_source",
    )
    return attach(components, measured)


def _harm(mechanism: Mechanism, plant: Plant) -> Floats:
    """Return the sum of each component's DFs on a few dates, by which its states are compared."""
    components = plant.components
    applies = screening.screen([mechanism], components, plant)[mechanism.name]
    harm = np.zeros(components.height)
    if applies.any():
        part = _part(mechanism, _prepared(mechanism, components, applies, plant))
        for years in _HARM_AFTER_YEARS:
            day = np.full(components.height, day_of(plant.as_of) + years * DAYS_PER_YEAR)
            harm[applies.to_numpy()] += part.steps(day, plant.options.factors)["df"]
    return harm


def _part(mechanism: Mechanism, prepared: pl.DataFrame) -> Part:
    """Return the mechanism's part of the model: the parameters of its curve, as arrays."""
    names = list(mechanism.curve.parameters)
    if ASSIGNED in prepared:
        names.append(ASSIGNED)
    values = {name: prepared[name].cast(pl.Float64).to_numpy() for name in names}
    return Part(mechanism, prepared[KEY].to_numpy().astype(np.intp), values).credited()


def _steps_table(part: Part, prepared: pl.DataFrame, steps_today: Arrays) -> pl.DataFrame:
    """Return the DF and the reported steps of each row. A step of the date replaces a fixed one."""
    arrays = part.values | steps_today
    fixed = set(prepared.columns) - set(steps_today)
    is_assigned = np.zeros(prepared.height, dtype=bool)
    if ASSIGNED in arrays:
        is_assigned = ~np.isnan(arrays[ASSIGNED])
    columns = [prepared[KEY], pl.Series("df_assigned", is_assigned)]
    for name in ("df", *part.mechanism.steps):
        if name in fixed:
            columns.append(prepared[name])
        else:
            columns.append(pl.Series(name, arrays[name], nan_to_null=True))
    columns.append(repeated("mechanism", part.mechanism.name, prepared.height))
    return pl.DataFrame(columns)


def _wall_rates(prepared: dict[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    return {
        name: rows[[column for column in _WALL_RATE_COLUMNS if column in rows]]
        for name, rows in prepared.items()
        if "rate_rank" in rows
    }


def _trace(
    screened_out: list[pl.DataFrame], prepared: dict[str, pl.DataFrame], plant: Plant
) -> dict[str, pl.DataFrame]:
    credits = [
        trace.inspection_credit(mechanism, prepared.get(name), plant)
        for name, mechanism in MECHANISMS.items()
    ]
    return {"screened_out": pl.concat(screened_out), "inspection_credit": pl.concat(credits)}


def _both_local(
    components: pl.DataFrame, parts: list[Part], about_rates: list[pl.DataFrame]
) -> tuple[pl.Series, list[pl.DataFrame]]:
    """Return where Eq. 2.2 applies, and findings on the blanks that decide it.

    It needs both thinning and external loss to be local, so a blank matters only beside a `local`.
    """
    has_external_df = np.zeros(components.height, dtype=bool)
    for part in parts:
        if part.mechanism.group == "external":
            has_external_df[part.rows] = True
    is_exposed = pl.lit(pl.Series(has_external_df))
    inside_is_local = pl.col("thinning_is_local")
    outside_is_local = surely(pl.col("external_type") == "local")
    # A blank velocity is taken as high, which makes the loss local. That must not lower the total.
    no_velocity = findings.gather(about_rates).filter(column="velocity_m_s", severity="assumed")
    is_local_by_guess = blank("thinning_type") & pl.col(KEY).is_in(no_velocity[KEY].implode())
    flagged = components.select(
        KEY,
        _takes_default("thinning_type", is_exposed & outside_is_local & blank("calculated_local")),
        _takes_default("external_type", is_exposed & inside_is_local),
        both_local=inside_is_local & outside_is_local & ~is_local_by_guess,
    )
    return flagged["both_local"], findings.collect(flagged)


def _takes_default(column: str, matters: pl.Expr) -> pl.Expr:
    return assumed(column, str(COMPONENTS.columns[column].default), matters)
