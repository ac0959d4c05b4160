"""`assess`: a notebook's frames in, result frames out."""

from dataclasses import dataclass, field
from datetime import date, datetime

import polars as pl

from rbi_calc import findings
from rbi_calc.assessment.batch import assess_batch
from rbi_calc.assessment.finish import Stored, finish_plant
from rbi_calc.assessment.whole_plant import with_shared_values
from rbi_calc.expressions import KEY
from rbi_calc.inputs.frames import checked
from rbi_calc.inputs.linking import link
from rbi_calc.inputs.tables import TABLES, Inputs
from rbi_calc.options.study import Options


@dataclass(frozen=True)
class Assessment:
    """The result tables. Those that the call did not ask for are empty."""

    pof: pl.DataFrame
    findings: pl.DataFrame
    damage_factors: pl.DataFrame = field(default_factory=pl.DataFrame)
    corrosion_rates: pl.DataFrame = field(default_factory=pl.DataFrame)
    forecast: pl.DataFrame = field(default_factory=pl.DataFrame)
    plan: pl.DataFrame = field(default_factory=pl.DataFrame)
    cmls: pl.DataFrame = field(default_factory=pl.DataFrame)
    assumptions: pl.DataFrame = field(default_factory=pl.DataFrame)
    dnv: pl.DataFrame = field(default_factory=pl.DataFrame)
    dnv_screening: pl.DataFrame = field(default_factory=pl.DataFrame)
    dnv_tasks: pl.DataFrame = field(default_factory=pl.DataFrame)
    consequence: pl.DataFrame = field(default_factory=pl.DataFrame)
    releases: pl.DataFrame = field(default_factory=pl.DataFrame)
    schedule: pl.DataFrame = field(default_factory=pl.DataFrame)
    packages: pl.DataFrame = field(default_factory=pl.DataFrame)
    budget: pl.DataFrame = field(default_factory=pl.DataFrame)
    rereads: pl.DataFrame = field(default_factory=pl.DataFrame)
    relief_risk: pl.DataFrame = field(default_factory=pl.DataFrame)
    relief_demand_risk: pl.DataFrame = field(default_factory=pl.DataFrame)
    bundle_risk: pl.DataFrame = field(default_factory=pl.DataFrame)
    rollups: pl.DataFrame = field(default_factory=pl.DataFrame)
    decisions: pl.DataFrame = field(default_factory=pl.DataFrame)
    temporary_repairs: pl.DataFrame = field(default_factory=pl.DataFrame)
    streams: pl.DataFrame = field(default_factory=pl.DataFrame)
    fitness: pl.DataFrame = field(default_factory=pl.DataFrame)
    fitness_grids: pl.DataFrame = field(default_factory=pl.DataFrame)


def assess(
    components: pl.DataFrame,
    process: pl.DataFrame | None = None,
    inspections: pl.DataFrame | None = None,
    readings: pl.DataFrame | None = None,
    *,
    as_of: date,
    options: Options | None = None,
    outlook: bool = False,
    relief_devices: pl.DataFrame | None = None,
    relief_tests: pl.DataFrame | None = None,
    relief_demands: pl.DataFrame | None = None,
    bundles: pl.DataFrame | None = None,
    bundle_lives: pl.DataFrame | None = None,
    bundle_inspections: pl.DataFrame | None = None,
    repairs: pl.DataFrame | None = None,
    decisions: pl.DataFrame | None = None,
    streams: pl.DataFrame | None = None,
    thin_areas: pl.DataFrame | None = None,
    thin_area_readings: pl.DataFrame | None = None,
) -> Assessment:
    """Assess components on a date. The frames use the data dictionary's names and SI units.

    `outlook=True` adds the forecast, plan, schedule, CML lives, fitness for service and the cost
    of each guess. A value that breaks the dictionary's rules raises `InputError`; a component
    that merely lacks the data to be computed is `rejected`, with null results and a finding.
    """
    as_of = as_of.date() if isinstance(as_of, datetime) else as_of
    frames = {
        "components": components,
        "process": process,
        "inspections": inspections,
        "readings": readings,
        "relief_devices": relief_devices,
        "relief_tests": relief_tests,
        "relief_demands": relief_demands,
        "bundles": bundles,
        "bundle_lives": bundle_lives,
        "bundle_inspections": bundle_inspections,
        "repairs": repairs,
        "decisions": decisions,
        "streams": streams,
        "thin_areas": thin_areas,
        "thin_area_readings": thin_area_readings,
    }
    typed = {}
    about_values = []
    for name, table in TABLES.items():
        typed[name], found = checked(table, frames[name])
        about_values += found
    linked = link(Inputs.of(typed), as_of)
    options = options or Options()
    inputs = with_shared_values(linked.inputs, as_of, options)
    batch = assess_batch(inputs, as_of, options, outlook=outlook)
    about_inputs = findings.gather([*about_values, linked.findings])
    stored = Stored(inputs.keyed(), inputs.special, about_inputs.drop(KEY))
    batches = {name: rows.lazy() for name, rows in batch.items()}
    finished = finish_plant(batches, stored, as_of, options, outlook=outlook)
    return Assessment(**{name: rows.collect() for name, rows in finished.items()})
