"""Assessing a set of components, whether a notebook's frames or one batch of a run."""

from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.assessment.api581 import Results, api581_results
from rbi_calc.assessment.fitness import assess_walls
from rbi_calc.assessment.outlook import BLANK_FIGURES, facts_with_no_dfs
from rbi_calc.dnv_g101.evaluation import FINDING_PREFIX
from rbi_calc.dnv_g101.results import FOR_PLANNING, dnv_results, rates_in_use
from rbi_calc.expressions import KEY, blank, given, without
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.linking import (
    GUESSED,
    HAS_A_RESULT,
    IDENTITY,
    INCOMPLETE,
    MARKS,
    REJECTED,
    RETIRED,
    has_status,
)
from rbi_calc.inputs.tables import Inputs
from rbi_calc.options.study import Options
from rbi_calc.planning import handover
from rbi_calc.planning.batch_stages import plan_batch
from rbi_calc.planning.dnv_tasks import dnv_tasks
from rbi_calc.planning.period import Period
from rbi_calc.planning.plant_stages import JUDGED_DECISIONS
from rbi_calc.planning.tasks import ID, as_tasks
from rbi_calc.planning.unseen.signs import signs_of
from rbi_calc.plant.joins import attach
from rbi_calc.plant.lives import life_warnings
from rbi_calc.plant.repairs.applying import without_echoes
from rbi_calc.plant.state import Plant, build

_INTERNAL = (KEY, SOURCE, ROW)
_TRACE_ONLY = ("start_source", "total_equation")
_LOCAL_BY_DNV = ["co2_local", "mic"]  # its mechanisms that thin a wall locally
_OF_DNV = pl.col("mechanism").str.starts_with(FINDING_PREFIX).fill_null(False)


def assess_batch(
    inputs: Inputs, as_of: date, options: Options, *, outlook: bool, trace: bool = False
) -> Results:
    """Assess linked rows whose keys count from 0. No result depends on the other components.

    With `trace`, the tables keep what only an audit needs, such as the input row behind a step.
    """
    everything, about_records = build(inputs, as_of, options, trace=trace, trends=outlook)
    components = everything.components
    sound = components[KEY].filter(~components[REJECTED])
    results, about_results = _run_methods(everything, sound, outlook=outlook)
    if outlook and options.plan.unseen_damage:
        results[handover.SIGNS] = signs_of(inputs, as_of)
    found = without_echoes(findings.gather(about_records + about_results), everything.repairs)
    found = _located(found.filter(~components[RETIRED][found[KEY]]), components)
    ids = components["component_id"]
    results["pof"] = _register(everything, results.get("pof"), found)
    if trace:
        results["conditions"] = components.with_columns(origin=findings.row_of()).drop(
            "component_id"
        )
        results["readings"] = everything.cmls.with_columns(origin=findings.row_of())
    hidden = _INTERNAL if trace else _INTERNAL + _TRACE_ONLY
    tables = {name: _named(rows, ids, hidden) for name, rows in results.items()}
    return tables | {"findings": without(found, KEY)}


def _named(rows: pl.DataFrame, ids: pl.Series, hidden: tuple[str, ...]) -> pl.DataFrame:
    """Return the rows in order of component, with `component_id` and no `hidden` column."""
    if not rows[KEY].is_sorted():
        rows = rows.sort(KEY, maintain_order=True)
    named = ids[rows[KEY]].to_frame().hstack(rows)
    for name in set(hidden).intersection(rows.columns):
        named.drop_in_place(name)
    return named


def _run_methods(
    everything: Plant, sound: pl.Series, *, outlook: bool
) -> tuple[Results, list[pl.DataFrame]]:
    """Return the tables and findings of the study's methods, for the `sound` keys alone."""
    if sound.is_empty():
        return {}, []
    is_whole = len(sound) == everything.components.height
    plant = everything if is_whole else everything.take(sound, with_areas=True)
    results: Results = {}
    found: list[pl.DataFrame] = []
    if "api581" in plant.options.methods:
        results, raised, plant = api581_results(plant, outlook=outlook)
        found.append(raised)
    if "dnv_g101" in plant.options.methods:
        tables, raised = dnv_results(plant)
        found.append(raised)
        if outlook:
            results[handover.OTHER_TASKS] = _dnv_tasks(plant, tables)
        if "api581" not in plant.options.methods:
            of_walls, raised, plant = _walls_by_dnv(plant, tables["dnv"], outlook=outlook)
            results |= of_walls
            found.append(raised)
        results |= {name: rows.drop(FOR_PLANNING, strict=False) for name, rows in tables.items()}
    if plant.decisions.height:
        judged = [name for name in JUDGED_DECISIONS if name != ID]
        results[handover.DECISIONS] = plant.decisions[[KEY, *judged]]
    if not is_whole:  # `take` numbered the sound components afresh
        results = {name: _with_old_keys(rows, sound) for name, rows in results.items()}
        found = [_with_old_keys(rows, sound) for rows in found]
    return results, found


def _with_old_keys(rows: pl.DataFrame, old_keys: pl.Series) -> pl.DataFrame:
    return rows.with_columns(old_keys.gather(rows[KEY]))


def _dnv_tasks(plant: Plant, tables: Results) -> pl.DataFrame:
    period = Period.of(plant.as_of, plant.options.plan)
    rows = dnv_tasks(tables["dnv"], tables["dnv_tasks"], period, plant.options)
    return as_tasks(rows, period).drop(ID).with_columns(rows[KEY])


def _walls_by_dnv(
    plant: Plant, dnv: pl.DataFrame, *, outlook: bool
) -> tuple[Results, pl.DataFrame, Plant]:
    """Return what `api581_results` says of the walls, where API RP 581 does not run."""
    period = Period.of(plant.as_of, plant.options.plan)
    inside, outside = rates_in_use(dnv)
    local = dnv.filter(pl.col("mechanism").is_in(_LOCAL_BY_DNV))[KEY]
    walls = assess_walls(plant, inside, outside, local, period.plan_date, outlook=outlook)
    is_unfit = pl.col(KEY).is_in(walls.unfit.implode())
    results = {"pof": plant.components.select(KEY, **BLANK_FIGURES, ffs_required=is_unfit)}
    found = walls.findings
    if outlook:
        results |= plan_batch(facts_with_no_dfs(walls, period)).handed_over
        results |= walls.tables | {"cmls": walls.cmls}
        found = found + life_warnings(walls.cmls, walls.plant.answered)
    return results, findings.gather(found), walls.plant


def _located(found: pl.DataFrame, components: pl.DataFrame) -> pl.DataFrame:
    """Name each finding's component and input row, say each thing once, and fix the order."""
    owner = components[["component_id", SOURCE, ROW]][found[KEY]]
    is_on_the_register = pl.col("table") == "components"
    is_guess = is_on_the_register & (pl.col("severity") == "assumed") & blank("value")
    order = [
        KEY,
        "severity",
        "table",
        "source",
        "row",
        "code",
        "column",
        "mechanism",
        "message",
        "value",
    ]
    # Several mechanisms can fill the same blank, each in its own words.
    subject = pl.struct(
        KEY, "table", "source", "row", "code", "column", _OF_DNV, pl.when(~is_guess).then("message")
    )
    found = found.with_columns(
        component_id=owner["component_id"],
        source=pl.when(is_on_the_register).then(owner[SOURCE].cast(pl.String)).otherwise("source"),
        row=pl.when(is_on_the_register).then(owner[ROW].cast(pl.Int64)).otherwise("row"),
    )
    if findings.ORIGINS in components:
        found = findings.at_origin(found, components[findings.ORIGINS].gather(found[KEY]))
    return found.sort(order).filter(subject.is_first_distinct())


def _register(plant: Plant, pof: pl.DataFrame | None, found: pl.DataFrame) -> pl.DataFrame:
    """Return every component, with its status and whatever results it has."""
    components = plant.components
    options = plant.options
    is_error = pl.col("severity") == "error"
    is_on_the_register = pl.col("table") == "components"
    if "api581" in options.methods:  # the register then describes that method's result alone
        found = found.filter(~_OF_DNV)
    tally = found.group_by(KEY).agg(
        failed=(is_error & is_on_the_register).any(),
        lost_rows=(is_error & ~is_on_the_register).any(),
        guessed=(pl.col("severity") == "assumed").any(),
        warnings=(pl.col("severity") == "warning").sum(),
    )
    status = (
        pl.when(RETIRED)
        .then(pl.lit("retired"))
        .when(pl.col(REJECTED) | pl.col("failed"))
        .then(pl.lit("rejected"))
        .when(pl.col(INCOMPLETE) | pl.col("lost_rows"))
        .then(pl.lit("incomplete"))
        .when(pl.col(GUESSED) | pl.col("guessed"))
        .then(pl.lit("assumed"))
        .otherwise(pl.lit("ok"))
    )
    service_status = (
        pl.when(RETIRED)
        .then(pl.lit("retired"))
        .when(has_status(components, "idle", plant.as_of))
        .then(pl.lit("idle"))
        .otherwise(pl.lit("in_service"))
    )
    identity = [name for name in IDENTITY if name != ID]
    own = components.select(
        KEY, *identity, "component_type", *MARKS, RETIRED, service_status=service_status
    )
    register = attach(own, tally).select(
        KEY,
        *identity,
        pl.col("component_type").cast(pl.String),
        pl.col("warnings").fill_null(0),
        "service_status",
        status=status,
    )
    if pof is None:  # every component is rejected
        pof = components.clear().select(KEY).with_columns(**BLANK_FIGURES, ffs_required=False)
    register = attach(register, pof)
    if "api581" in options.methods and register.select((given("pof") != HAS_A_RESULT).any()).item():
        raise RuntimeError("A component has neither a POF nor a reason for lacking one.")
    return register
