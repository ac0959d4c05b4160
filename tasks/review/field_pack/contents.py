"""Which tasks and CMLs of a run go into a field pack."""

from datetime import date

import polars as pl

from rbi_calc.expressions import blank
from rbi_calc.inputs.frames import did_you_mean
from rbi_calc.planning.tasks import ID, Action, Basis, Cause
from rbi_calc.planning.wording import CMLS
from rbi_tasks.aggregate.causes import effective_inputs
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.sources import pack_forms
from rbi_tasks.ingest.sources.pack_forms import Form
from rbi_tasks.store.inputs import read_special
from rbi_tasks.store.runs import Run

MOST_ROWS = 100_000
_UNITS_LISTED = 20  # in the message for an unknown unit
_NEW_CMLS = 4  # rows for a component that has none yet
# An inspection is recorded under a mechanism of API RP 581. Any other of DNV's is under thinning.
_RECORDED_UNDER = {
    "external_corrosion": "external_corrosion",
    "cui": "cui",
    "escc": "external_clscc",
    "external_crevice": "external_corrosion",
    "bolt": "external_corrosion",
    "h2s_cracking": "ssc",
    "cracking": "other_scc",
    "fatigue": "fatigue",
    "low_frequency_fatigue": "fatigue",
}


def pack_rows(run: Run, unit: str | None, until: date | None) -> dict[Form, pl.DataFrame]:
    """Return the rows of each form that has some, in SI units.

    With no `until`, each item has only its next inspection of each mechanism.
    """
    tasks = _chosen_tasks(run, unit, until)
    is_of_a_component = ~pl.col("mechanism").is_in(["relief", "bundle"])
    inspects = pl.col("action") == Action.INSPECT
    inspections = _one_row_for_each_inspection(tasks.filter(inspects, is_of_a_component))
    overhauls = tasks.filter(action=Action.OVERHAUL)
    of_bundles = tasks.filter(inspects, mechanism="bundle")
    other_work = tasks.filter(~inspects, pl.col("action") != Action.OVERHAUL)
    rows = {
        pack_forms.INSPECTIONS: inspections,
        pack_forms.READINGS: _cmls(run, inspections),
        pack_forms.RELIEF_TESTS: _with_set_pressures(run, overhauls),
        pack_forms.BUNDLE_INSPECTIONS: of_bundles.rename({ID: "bundle_id"}),
        pack_forms.OTHER_WORK: other_work.with_columns(closed_by=_closed_by()),
    }
    _refuse_if_too_long(max(own.height for own in rows.values()))
    return {form: own for form, own in rows.items() if own.height}


def _refuse_if_too_long(rows: int) -> None:
    if rows > MOST_ROWS:
        raise Refused(
            f"This field pack would have a sheet of {rows:,} rows, and the limit is {MOST_ROWS:,}. "
            "Narrow it with --unit or --until."
        )


def _chosen_tasks(run: Run, unit: str | None, until: date | None) -> pl.DataFrame:
    """Return the funded tasks that go into the pack, by date. Adds `about` and `grade_needed`."""
    tasks = run.scan("schedule").filter("funded").collect()
    if unit is not None:
        tasks = tasks.filter(unit=_unit_named(run, unit))
    tasks = tasks.sort("planned_date", maintain_order=True)
    if until is None:
        chain = pl.struct(ID, "method", "mechanism", "action")
        is_repeated = pl.col("action").is_in([Action.INSPECT, Action.OVERHAUL])
        tasks = tasks.filter(~is_repeated | chain.is_first_distinct())
    else:
        tasks = tasks.filter(pl.col("planned_date") <= until)
    if tasks.is_empty():
        where = f" in {unit}" if unit else ""
        when = f" by {until}" if until else ""
        raise Refused(
            f"No funded task is planned{where}{when}, so there is no field pack to write."
        )
    about = pl.concat_str("unit", "description", separator=": ", ignore_nulls=True)
    return tasks.sort("planned_date", "unit", "equipment_id", ID, "mechanism").with_columns(
        about=about, grade_needed="effectiveness"
    )


def _unit_named(run: Run, name: str) -> str:
    """Return the run's own spelling of a unit's name, or raise `Refused`."""
    tables = (run.scan(table).select("unit") for table in ("pof", "relief_risk", "bundle_risk"))
    units: list[str] = pl.concat(tables).drop_nulls().unique().collect()["unit"].sort().to_list()
    if name in units:
        return name
    alike = [unit for unit in units if unit.lower() == name.strip().lower()]
    if len(alike) == 1:
        return alike[0]
    listed = ", ".join(units[:_UNITS_LISTED]) or "none"
    hint = did_you_mean(name, units) or f" Its units are: {listed}."
    raise Refused(f'Run {run.id} has no unit "{name}".{hint}')


def _one_row_for_each_inspection(tasks: pl.DataFrame) -> pl.DataFrame:
    """Return one row for the tasks of a day that one record closes, so that it is entered once."""
    by_dnv = pl.col("mechanism").replace_strict(_RECORDED_UNDER, default="thinning")
    listed = pl.col("scope").str.replace(
        rf"{CMLS}.*?\.( |$)", "Read each CML on the Readings sheet.$1"
    )
    return (
        tasks.with_columns(
            mechanism=pl.when(method="dnv_g101").then(by_dnv).otherwise("mechanism"), scope=listed
        )
        .group_by(ID, "mechanism", "planned_date", maintain_order=True)
        .agg(
            pl.col("about").first(),
            pl.col("grade_needed").min(),
            pl.col("technique").filter(method="api581").first(),
            pl.col("task_id", "scope").unique(maintain_order=True).str.join("\n"),
        )
    )


def _cmls(run: Run, inspections: pl.DataFrame) -> pl.DataFrame:
    """Return a row for each CML of the components that are inspected for thinning.

    A component with no CML yet gets some rows that start from its furnished wall.
    """
    surveyed = inspections.filter(mechanism="thinning").unique(
        ID, keep="first", maintain_order=True
    )
    inside = run.scan("cmls").filter(pl.col("mechanism").fill_null("thinning") == "thinning")
    cmls = inside.select(ID, "cml_id", "last_date", "last_thickness_mm", "t_required_mm").collect()
    known = surveyed[[ID, "about"]].join(cmls, on=ID, how="left", maintain_order="left_right")
    names = pl.Series([f"new {number}" for number in range(1, _NEW_CMLS + 1)]).implode()
    places = pl.when(blank("last_date")).then(names).otherwise(pl.concat_list("cml_id"))
    register = run.scan("pof").select(ID).collect()
    register = register.with_columns(effective_inputs(run, ["thickness_mm"])["thickness_mm"])
    return (
        known.with_columns(cml_id=places)
        .explode("cml_id")
        .join(register.rename({"thickness_mm": "new_mm"}), on=ID, maintain_order="left")
        .with_columns(pl.col("last_thickness_mm").fill_null(pl.col("new_mm")))
    )


def _with_set_pressures(run: Run, tasks: pl.DataFrame) -> pl.DataFrame:
    tasks = tasks.rename({ID: "device_id"})
    if tasks.is_empty():
        return tasks
    devices = read_special(run.folder)["relief_devices"][["device_id", "set_pressure_mpa"]]
    return tasks.join(devices, on="device_id", maintain_order="left")


def _closed_by() -> pl.Expr:
    """Return, in words, the record that closes a task that is no inspection or overhaul."""
    repair = "A row of repairs: replaced or repaired."
    return (
        pl.when(pl.col("action").is_in([Action.REPAIR_OR_REPLACE, Action.REPLACE]))
        .then(pl.lit(repair))
        .when(cause=Cause.LEAKED)
        .then(pl.lit("A row of repairs: replaced, repaired or temporary_repair."))
        .when(basis=Basis.FFS)
        .then(pl.lit(f"{repair} Or a row of decisions: fit_for_service."))
        .otherwise(pl.lit("A row of decisions: review_closed."))
    )
