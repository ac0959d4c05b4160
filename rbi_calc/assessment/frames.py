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
    """The result tables, each as a polars frame. Those that do not apply to the call are empty.

    The manual's page of result columns describes the columns of each.

    Attributes:
        pof: Each component's status, total DF, POF per year and risk.
        findings: Errors, warnings, assumptions and information.
        damage_factors: The DF of each mechanism, with its steps.
        corrosion_rates: The rates that the process data predict, in mm/y.
        forecast: The total DF in each year of the plan, with and without the work.
        plan: The next action for each component and mechanism.
        cmls: The rates and the remaining life of each measured location.
        assumptions: How far each blank input could lower a result.
        dnv: The PoF of each mechanism by DNV-RP-G101.
        dnv_screening: The risk screening of each group by DNV-RP-G101.
        dnv_tasks: The inspections that DNV-RP-G101 calls for.
        consequence: Each component's consequence areas and costs.
        releases: The release from each size of hole.
        schedule: Every task, with its date, scope and cost.
        packages: The tasks that are done together.
        budget: The risk that each level of budget would leave.
        rereads: The CMLs that are most worth reading again.
        relief_risk: The risk and the overhaul date of each relief device.
        relief_demand_risk: The risk of each cause of overpressure.
        bundle_risk: The risk and the due date of each tube bundle.
        rollups: Totals by equipment, loop and unit.
        decisions: The state of each decision.
        temporary_repairs: The state of each temporary repair.
        streams: The fluid and the properties that each composition gives.
        fitness: The API 579 Level 1 verdict on each thin wall.
        fitness_grids: The measured points of each thin area.
    """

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
    """Return the DFs, POF, consequence and risk of each component on a date.

    Each frame has the names, SI units and words of the manual's page of input columns.

    Args:
        components: The register, with a row for each component.
        process: Process conditions of components or loops.
        inspections: Inspections, each for one mechanism.
        readings: Thickness readings.
        as_of: The assessment date. Later records are not used.
        options: The choices of the study. The default is `Options()`.
        outlook: Also return the forecast, the plan, the schedule, the lives of the CMLs, fitness
            for service, and the effect of each assumption.
        relief_devices: The register of relief devices.
        relief_tests: Tests of relief devices.
        relief_demands: Causes of overpressure.
        bundles: The register of tube bundles.
        bundle_lives: The lives of earlier bundles.
        bundle_inspections: Inspections of bundles.
        repairs: Replacements, repairs, clamps and leaks.
        decisions: Assessments, closed reviews, deferrals and accepted warnings.
        streams: The compositions of streams.
        thin_areas: Surveys of locally thin areas.
        thin_area_readings: The points of their grids.

    Returns:
        The result tables. A component that lacks the data to be computed is `rejected`, with null
            results and a finding.

    Raises:
        InputError: A value breaks a rule of its column.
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
