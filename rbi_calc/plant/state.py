"""The `Plant`: components, inspections, readings and process samples, put together."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property, lru_cache

import polars as pl

from rbi_calc import findings
from rbi_calc.design.checks import design_warnings
from rbi_calc.design.limits import limits
from rbi_calc.design.strength_at_temperature import at_design_temperature
from rbi_calc.expressions import KEY, blank, given, possibly, rows_where, surely, without
from rbi_calc.findings import SOURCE
from rbi_calc.findings.catalogue import register_values as register_findings
from rbi_calc.inputs.linking import REJECTED, records_of
from rbi_calc.inputs.tables import COMPONENTS, FLUID_COLUMNS, Inputs, complete
from rbi_calc.inputs.vocabulary import TANK_BOTTOMS, TANK_COURSES
from rbi_calc.options.study import Options
from rbi_calc.plant import (
    environment,
    external_losses,
    fitness,
    inspections,
    materials,
    readings,
    thin_areas,
)
from rbi_calc.plant.answers import Evidence, answers, assessments_in_force
from rbi_calc.plant.fluids.choice import fluid_findings, with_fluids
from rbi_calc.plant.joins import attach, of_owner
from rbi_calc.plant.process.conditions import temperature_history
from rbi_calc.plant.process.history import States
from rbi_calc.plant.process.register_checks import overruled_register
from rbi_calc.plant.process.shutdowns import SAMPLED, operation_of
from rbi_calc.plant.process.timelines import Record, build_record
from rbi_calc.plant.repairs.applying import with_repairs, without_echoes
from rbi_calc.plant.screening_warnings import screening_warnings
from rbi_calc.plant.thin_areas import ThinAreas
from rbi_calc.plant.trends.pooling import with_trends
from rbi_calc.ranks import Rank
from rbi_calc.wall import trend

# Noise from a unit conversion must not carry a value across a band edge.
_INPUT_DECIMALS = 8
# A vacuum and a head of liquid stress a wall too. A tank's head is not among its pressures.
_MAY_BE_LOADED = (
    possibly(pl.col("operating_pressure_mpa") != 0)
    | surely(pl.col("liquid_height_m") > 0)
    | pl.col("component_type").is_in(TANK_COURSES + TANK_BOTTOMS)
)
# The controls that the limit stands for cannot be in place, unless the part has no load.
_RUNS_BELOW_ITS_PRESSURIZATION_LIMIT = (
    pl.col("operating_temperature_c") < pl.col("min_pressurization_temperature_c")
) & _MAY_BE_LOADED
_NOT_ROUNDED = ("_kg_s", "_mm_y")  # units whose values can be very small
_ROUNDED = [
    name
    for name, column in COMPONENTS.columns.items()
    if name == "ph" or (column.suffix and not name.endswith(_NOT_ROUNDED))
]
_SHUTDOWN_COLUMNS = frozenset(SAMPLED.format(name) for name in FLUID_COLUMNS)
# The process record since the wall was measured says how it may be thinning. Readings are taken
# in shutdowns, so that period is never shorter than this, or it might hold only a shutdown.
_SHORTEST_LOOK_BACK = timedelta(days=365)


@dataclass(frozen=True)
class Plant:
    """Components that can be assessed, with their history. `KEY` is a row of `components`."""

    components: pl.DataFrame
    inspections: pl.DataFrame
    cmls: pl.DataFrame  # the trend of each location that has readings
    outside: pl.DataFrame  # and of each whose external loss was measured
    unfit: pl.DataFrame  # `fitness.UNFIT`
    answered: pl.DataFrame  # the same, where a clamp or an assessment answers for now
    repairs: pl.DataFrame  # `admission.admitted`; a leak nearby in a loop has no `KEY`
    decisions: pl.DataFrame  # `answers.Answers.decisions`
    temperatures: pl.DataFrame  # `conditions.temperature_history`
    record: Record  # the states that the process samples show
    as_of: date
    options: Options
    thin_areas: ThinAreas | None
    series: pl.DataFrame  # the readings in use; empty unless there are thin areas
    traced: bool = False  # record what only an audit needs

    @cached_property
    def limits(self) -> pl.DataFrame:
        """`design.limits` of each component, with the minimum of an assessment in force."""
        rows = limits(self.components)
        if self.decisions.is_empty():
            return rows
        assessed = assessments_in_force(self.decisions, self.as_of).drop_nulls("t_min_mm")
        if assessed.is_empty():
            return rows
        least_mm = attach(self.components[[KEY]], assessed.unique(KEY, keep="last"))["t_min_mm"]
        is_assessed = pl.lit(least_mm).is_not_null()
        return rows.with_columns(
            t_required_mm=pl.coalesce(least_mm, "t_required_mm"),
            t_required_basis=pl.when(is_assessed)
            .then(pl.lit("decision"))
            .otherwise("t_required_basis"),
            t_required_rank=pl.when(is_assessed)
            .then(Rank.GIVEN.literal)
            .otherwise("t_required_rank"),
        )

    @property
    def at_its_limit(self) -> pl.DataFrame:
        """The rows of `unfit` and `answered`: damage that is a specialist's to answer for."""
        return pl.concat([self.unfit, self.answered])

    @cached_property
    def _by_mechanism(self) -> dict[str, pl.DataFrame]:
        parts = self.inspections.partition_by("mechanism")
        return {rows["mechanism"][0]: rows for rows in parts}

    @cached_property
    def cracked(self) -> dict[str, pl.Series]:
        """The keys of the components that have had cracks, by each mechanism that has any."""
        rows = rows_where(self.inspections, self.inspections["cracks"] != "none")
        if rows.is_empty():
            return {}
        return {own["mechanism"][0]: own[KEY] for own in rows.partition_by("mechanism")}

    def inspections_of(self, mechanism: str) -> pl.DataFrame:
        """Return the inspections that are recorded under one mechanism."""
        if mechanism in self._by_mechanism:
            return self._by_mechanism[mechanism]
        return self.inspections.clear()

    @cached_property
    def has_history(self) -> bool:
        """Whether any component has been in another state than its own."""
        return bool(self.record.views) or not _SHUTDOWN_COLUMNS.isdisjoint(self.components.columns)

    def in_states(self, states: States) -> "Plant":
        """Return the plant with some of its components in other conditions."""
        return replace(self, components=states.applied_to(self.components, self.options))

    def take(self, keys: pl.Series, *, with_areas: bool = False) -> "Plant":
        """Return a plant of these components, which may repeat, with new keys from 0.

        The thin areas come along only `with_areas`, since no DF needs them.
        """
        renumbered = keys.alias("old").to_frame().with_row_index(KEY)

        def rows_of(frame: pl.DataFrame) -> pl.DataFrame:
            if frame.is_empty():
                return frame
            rows = renumbered.join(frame, left_on="old", right_on=KEY, maintain_order="left_right")
            return without(rows, "old")

        repairs = rows_of(self.repairs)
        if self.repairs.height:
            is_taken = surely(pl.col(KEY).is_in(keys.implode()))
            leaks_of_others = self.repairs.filter(~is_taken, kind="leak").drop(KEY)
            repairs = pl.concat([repairs, leaks_of_others], how="diagonal")
        areas = None
        if with_areas and self.thin_areas:
            areas = ThinAreas(rows_of(self.thin_areas.areas), rows_of(self.thin_areas.grids))
        return replace(
            self,
            thin_areas=areas,
            series=rows_of(self.series) if areas else self.series.clear(),
            components=self.components[keys].with_columns(renumbered[KEY]),
            inspections=rows_of(self.inspections),
            cmls=rows_of(self.cmls),
            outside=rows_of(self.outside),
            unfit=rows_of(self.unfit),
            answered=rows_of(self.answered),
            decisions=rows_of(self.decisions),
            repairs=repairs,
        )


def build(
    inputs: Inputs, as_of: date, options: Options, *, trace: bool = False, trends: bool = False
) -> tuple[Plant, list[pl.DataFrame]]:
    """Return the plant with every component of `inputs`, and the findings on their records.

    Those that cannot be assessed are REJECTED. `trends` adds the statistics of the readings.
    """
    inputs, repairs, about_repairs = with_repairs(inputs, as_of, options)
    components, record, found = _in_service_conditions(inputs, as_of, options, trace=trace)
    components, temperatures = temperature_history(components, inputs.process, as_of, options)
    components = environment.describe(components, options)

    inspected, about_inspections = inspections.admit(inputs.inspections, components, as_of, options)
    losses = external_losses.losses_of(inspected, components)
    outside = external_losses.outside_locations(losses, components)
    components = attach(components, external_losses.coating_failures(inspected, losses, components))
    found += about_inspections + external_losses.loss_findings(losses)

    measurements, about_readings = readings.admit(inputs.readings, components, as_of)
    measurements = external_losses.with_floor_scans(measurements, losses)
    measured = readings.as_series(measurements, components)
    cmls = trend.trends(measured.daily, components)
    found += about_readings + measured.findings + readings.sudden_losses(cmls)
    if trends or options.rate_estimator == "statistical":
        cmls, about_trends = with_trends(cmls, measured, components, inputs, as_of)
        found += about_trends

    components = attach(components, readings.by_component(cmls))
    components = attach(components, readings.of_replaced_parts(inputs.readings, components))
    components = at_design_temperature(external_losses.with_outside(components, outside))
    measured_on = pl.coalesce("thinnest_date", "service_start_date")
    components = components.with_columns(
        wall_known_since=measured_on.clip(upper_bound=as_of - _SHORTEST_LOOK_BACK)
    )
    sound = rows_where(components, ~components[REJECTED])
    found += findings.collect(sound.with_columns(*screening_warnings(), *fluid_findings(sound)))
    found += design_warnings(sound)
    cracks = without_echoes(fitness.open_cracks(inspected), repairs, SOURCE)
    unfit = pl.concat(
        [fitness.thin_walls(sound, measured.daily, losses), cracks, fitness.open_leaks(repairs)]
    )
    evidence = Evidence(components, inspected, measured.daily, repairs, unfit, cmls, outside)
    answered = answers(evidence, records_of(inputs.records, "decisions"), as_of)
    areas, about_areas = thin_areas.admit(inputs.records, components, repairs, as_of)
    plant = Plant(
        components=components,
        inspections=inspected,
        cmls=cmls,
        outside=outside,
        unfit=answered.unfit,
        answered=answered.answered,
        repairs=repairs,
        decisions=answered.decisions,
        temperatures=temperatures,
        record=record,
        as_of=as_of,
        options=options,
        thin_areas=areas,
        series=measured.daily if areas else measured.daily.clear(),
        traced=trace,
    )
    return plant, [*found, *about_repairs, *about_areas, fitness.unfit_findings(plant.unfit)]


def _in_service_conditions(
    inputs: Inputs, as_of: date, options: Options, *, trace: bool
) -> tuple[pl.DataFrame, Record, list[pl.DataFrame]]:
    """Return the register with its materials and conditions, the process record, and findings.

    A component on which an error is found becomes `REJECTED`.
    """
    register = complete(COMPONENTS, inputs.components)
    operation = operation_of(register, inputs.process, as_of, options, trace=trace)
    components = operation.components
    overruled = overruled_register(register, inputs.process, as_of)
    if overruled:
        components = components.with_columns(overruled)
    components, record = build_record(components, operation.samples, as_of, options)
    components = _rounded(materials.fill_from_specification(components, options))
    components = components.with_columns(*_register_flags(as_of), **_settled(as_of))
    components = with_fluids(components, inputs.streams)

    found = findings.collect(components) + operation.findings
    found = [rows_where(rows, ~of_owner(components, rows, REJECTED)) for rows in found]
    components = without(components, *findings.flag_names(components))
    every = findings.gather(found)
    failed = every[KEY].filter(every["severity"] == "error")
    if len(failed):
        components = components.with_columns(pl.col(REJECTED) | pl.col(KEY).is_in(failed.implode()))
    return components, record, found


def _rounded(components: pl.DataFrame) -> pl.DataFrame:
    """Round away the noise of unit conversions."""
    stated = [column.name for column in components[_ROUNDED] if column.count()]
    return components.with_columns(pl.col(stated).round(_INPUT_DECIMALS))


@lru_cache(maxsize=4)
def _register_flags(as_of: date) -> list[pl.Expr]:
    """Return the flags for values that are missing, in the future, or at odds with another."""
    operating = pl.col("operating_temperature_c")
    return [
        register_findings.NO_OPERATING_TEMPERATURE.where(
            operating.is_null(), "operating_temperature_c"
        ),
        register_findings.NOT_IN_SERVICE.where(
            pl.col("service_start_date") > as_of, "service_start_date"
        ),
        register_findings.MAXIMUM_BELOW_OPERATING.where(
            pl.col("max_temperature_c") < operating, "max_temperature_c", quote="stated_maximum_c"
        ),
        *(
            register_findings.DATE_AFTER_AS_OF.where(pl.col(name) > as_of, name)
            for name in ("coating_date", "liner_date", "service_change_date")
        ),
        register_findings.COLDEST_ABOVE_OPERATING.where(
            pl.col("critical_exposure_temperature_c") > operating,
            "critical_exposure_temperature_c",
            quote="stated_coldest_c",
        ),
        register_findings.PRESSURIZED_COLDER_THAN_STATED.where(
            _RUNS_BELOW_ITS_PRESSURIZATION_LIMIT,
            "min_pressurization_temperature_c",
            quote="stated_pressurization_c",
        ),
        register_findings.LINING_DF_WITHOUT_LINER.where(
            given("lining_df") & blank("liner_type"), "liner_type"
        ),
        register_findings.LINING_DF_ON_BURIED_PART.where(
            given("lining_df") & given("liner_type") & given("soil_type"), "soil_type"
        ),
    ]


@lru_cache(maxsize=4)
def _settled(as_of: date) -> dict[str, pl.Expr]:
    """Return the dates and temperatures that depend on other columns, as they are used."""
    coldest = pl.col("critical_exposure_temperature_c")

    def or_service_start(name: str) -> pl.Expr:
        return pl.when(pl.col(name) <= as_of).then(name).otherwise("service_start_date")

    return {
        "lining_df": pl.when(given("liner_type") & blank("soil_type")).then("lining_df"),
        "stated_coldest_c": coldest,
        "critical_exposure_temperature_c": coldest.clip(upper_bound="operating_temperature_c"),
        "stated_pressurization_c": pl.col("min_pressurization_temperature_c"),
        "min_pressurization_temperature_c": pl.when(_RUNS_BELOW_ITS_PRESSURIZATION_LIMIT)
        .then("operating_temperature_c")
        .otherwise("min_pressurization_temperature_c"),
        "stated_maximum_c": pl.col("max_temperature_c"),
        "max_temperature_c": pl.max_horizontal("max_temperature_c", "operating_temperature_c"),
        "coating_applied": or_service_start("coating_date"),
        "liner_fitted": or_service_start("liner_date"),
    }
