"""The consequence of each component: its holes, weighted by their frequencies (Part 3, 4.11)."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl

from rbi_calc import findings
from rbi_calc.consequence import contents, exposure, flammable, remarks, tanks
from rbi_calc.consequence.contents import FLUID, OTHERS_IN_GROUP, of_fluid
from rbi_calc.consequence.costs import COSTS, with_costs
from rbi_calc.consequence.exposure import Slots
from rbi_calc.consequence.release import (
    Release,
    heat_capacity_ratio,
    numbers,
    release_of,
    systems_row,
)
from rbi_calc.expressions import KEY, either, given, settled
from rbi_calc.inputs import consequence_columns as declared
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.inputs.vocabulary import TANK_BOTTOMS
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import table
from rbi_calc.options.study import Options
from rbi_calc.plant.frequencies import HOLES, gff

NEEDS = (
    KEY,
    *contents.NEEDS,
    *(
        column.name
        for column in (*declared.RELEASE, *declared.COSTS, *declared.TANKS)
        if column.name not in contents.NEEDS
    ),
    "material",
    "liquid_height_m",
    "viscosity_cp",
    "hf_present",
    "hf_pct",
    "h2s_mol_pct",
    "h2s_partial_pressure_kpa",
    "h2s_ppm",
    "release_barrier",
    "tank_bottom_type",
    "tank_pad",
    "cof_area_m2",
    "cof_financial",
    "stream_toxics",
    "fluid_by_stream",
    OTHERS_IN_GROUP,
)
_INJURY_AREAS = ("flammable_injury_area_m2", "toxic_area_m2", "nonflammable_area_m2")
_AREAS = ("damage_area_m2", *_INJURY_AREAS)
_SEEPAGE = ("conductivity_m_day", "flow_m3_day", "leak_m3", "groundwater_share")
# What the holes give, as one value for each component
_OF_THE_HOLES = (
    *_AREAS,
    *_SEEPAGE,
    "repair_usd",
    "repair_days",
    "spilt_m3",
    "tank_cleanup_usd",
    "is_doubtful",
    "worst_toxic",
)
# The figures of the result table that no input replaces
_STEPS = (*_AREAS, "injury_area_m2", "cof_injuries", "outage_days", *COSTS, *_SEEPAGE)
_GIVEN = {"cof_area_m2": "given_area_m2", "cof_financial": "given_financial"}
_BOTTOM_HOLES = ("small", "rupture")
_RELEASE_TYPES = pl.DataFrame({"release_type": ["continuous", "instantaneous"]})

# By their column's name. Each is [hole, component], or has one value for each component.
Figures = dict[str, Floats]


@dataclass(frozen=True)
class Consequences:
    """The consequences of some components."""

    table: pl.DataFrame  # a row for each component with a fluid
    releases: pl.DataFrame  # a row for each of its holes
    findings: list[pl.DataFrame]


def consequences(
    components: pl.DataFrame, options: Options, *, detail: bool = True, small_only: bool = False
) -> Consequences:
    """Return the consequence of each component that has a fluid. Takes the columns `NEEDS`.

    Without `detail` there are no releases or findings. With `small_only`, the small hole has all
    the weight, as for a leak at a flange.
    """
    rows = _with_a_fluid(components, options)
    slots = exposure.toxic_slots(rows)
    rows = exposure.with_toxics(contents.with_contents(rows), slots)
    rows = rows.hstack(rows.select(**_release_inputs()))

    is_computed = rows["is_computed"].to_numpy()
    is_tank = rows["is_tank"].to_numpy()
    is_bottom = rows["is_bottom"].to_numpy()
    kinds = (
        (~is_tank, _of_pressure_parts),
        (is_tank & ~is_bottom, _of_courses),
        (is_bottom, _of_bottoms),
    )
    weighted = {name: np.full(rows.height, np.nan) for name in _OF_THE_HOLES}
    releases = [pl.DataFrame(schema={KEY: pl.UInt32})]
    for is_of_the_kind, work_out in kinds:
        at = np.flatnonzero(is_of_the_kind & is_computed)
        if not len(at):
            continue
        alike = rows if len(at) == rows.height else rows[at]
        release, figures = work_out(alike, slots)
        weights = _weights(alike, options, small_only)
        for name, values in figures.items():
            is_by_hole = values.ndim == 2
            weighted[name][at] = sum(weights * values) if is_by_hole else values
        if detail:
            holes = _BOTTOM_HOLES if work_out is _of_bottoms else HOLES
            releases.append(_release_rows(alike[KEY], holes, release, figures))

    rows = rows.hstack(pl.DataFrame(weighted, nan_to_null=True)).with_columns(**_final_areas(slots))
    rows = with_costs(rows, options.consequence.currency_per_usd)
    found = []
    if detail:
        flagged = rows.hstack(rows.select(remarks.flags(slots)))
        found = findings.collect(flagged, mechanism=remarks.MECHANISM)
    results = rows.select(**_result_columns(slots))
    return Consequences(results, pl.concat(releases, how="diagonal"), found)


def _with_a_fluid(components: pl.DataFrame, options: Options) -> pl.DataFrame:
    """Return the components that have a fluid, with the study's values in their blanks."""
    if OTHERS_IN_GROUP not in components:
        components = components.with_columns(pl.lit(None, pl.Float64).alias(OTHERS_IN_GROUP))
    rows = components[list(NEEDS)]
    rows.columns = [_GIVEN.get(name, name) for name in NEEDS]
    if rows[FLUID].has_nulls():
        rows = rows.filter(given(FLUID))
    for_blanks = options.consequence.for_blanks()
    filled = [pl.col(name).fill_null(value) for name, value in for_blanks.items()]
    return rows.with_columns(filled) if filled else rows


@cache
def _release_inputs() -> dict[str, pl.Expr]:
    """Return what a release needs besides the columns of `with_contents`."""
    held_kg = pl.coalesce(
        "own_mass_kg", "inventory_mass_kg", "mass_by_assumed_length_kg", contents.ASSUMED_MASS_KG
    )
    in_group_kg = pl.col("own_mass_kg") + pl.col(OTHERS_IN_GROUP)
    inventory_kg = pl.coalesce("inventory_mass_kg", in_group_kg, math.inf)
    is_liquid = pl.col("release_phase") == "liquid"
    autoignition_share = flammable.autoignition_share()
    # What neither ignites nor evaporates is spilt (4.12).
    forms_a_pool = is_liquid & (autoignition_share < 1)
    share_left = forms_a_pool * (1 - of_fluid("evaporated_fraction"))
    m3_spilt_per_kg = share_left / pl.col("liquid_density_kg_m3")
    return {
        "is_computed": remarks.IS_COMPUTABLE,
        "is_bottom": pl.col("component_type").is_in(TANK_BOTTOMS),
        "fluid_number": pl.col(FLUID).to_physical(),
        "type_number": pl.col("component_type").to_physical(),
        "is_liquid_release": is_liquid,
        "m3_spilt_per_kg": m3_spilt_per_kg,
        "held_kg": held_kg,
        "inventory_kg": settled(pl.max_horizontal(inventory_kg, held_kg)),  # infinite: no limit
        "systems_row": systems_row(),
        "heat_capacity_ratio": settled(heat_capacity_ratio()),
        "autoignition_share": autoignition_share,
        "mitigation_share": flammable.mitigation(),
    }


def _areas(rows: pl.DataFrame, release: Release, slots: Slots) -> Figures:
    """Return the areas of each hole (4.8 to 4.10), and the slot of the worst toxic."""
    fire = flammable.fire_of(rows, release)
    toxic_areas = exposure.toxic_areas(rows, release, slots)
    return {
        "damage_area_m2": fire.damage_m2,
        "flammable_injury_area_m2": fire.injury_m2,
        "toxic_area_m2": toxic_areas.max(axis=0),
        "worst_toxic": toxic_areas.sum(axis=1).argmax(axis=0).astype(float),
        "nonflammable_area_m2": exposure.nonflammable_area(rows, release),
        "is_doubtful": fire.is_doubtful.astype(float),
    }


def _of_pressure_parts(rows: pl.DataFrame, slots: Slots) -> tuple[Release, Figures]:
    """Return the release from a pipe or a vessel, and its effects."""
    release = release_of(rows)
    spill = {"spilt_m3": release.mass_kg * numbers(rows, "m3_spilt_per_kg")}
    return release, _repair(rows) | _areas(rows, release, slots) | spill


def _of_courses(rows: pl.DataFrame, slots: Slots) -> tuple[Release, Figures]:
    """Return the release from a tank's shell and its effects. All of it is cleaned up."""
    release = tanks.course_release(rows)
    spilt_m3 = release.mass_kg / numbers(rows, "liquid_density_kg_m3")
    spill = {
        "spilt_m3": spilt_m3,
        "tank_cleanup_usd": spilt_m3 * tanks.surface_price_usd_m3(rows),
    }
    return release, _repair(rows) | _areas(rows, release, slots) | spill


def _of_bottoms(rows: pl.DataFrame, slots: Slots) -> tuple[Release, Figures]:
    """Return the release from a tank's bottom and its costs. It has no areas, so no toxics."""
    release, seepage = tanks.bottom_leak(rows)
    spilt_m3 = release.mass_kg / numbers(rows, "liquid_density_kg_m3")
    prices = tanks.by_hole(
        leak=tanks.ground_price_usd_m3(rows, seepage),
        rupture=tanks.surface_price_usd_m3(rows),
    )
    spill = {"spilt_m3": spilt_m3, "tank_cleanup_usd": spilt_m3 * prices}
    repair = _repair(rows)
    repair["repair_usd"][HOLES.index("rupture")] *= tanks.floor_area_ratio(rows)
    return release, repair | spill | vars(seepage)


@cache
def _by_hole_and_type(figure: str) -> Floats:
    known = table("part3/components").rows_by_key("component_type", named=True, unique=True)
    kinds = COMPONENTS.columns["component_type"].choices
    return np.array([[known[kind][f"{hole}_{figure}"] for kind in kinds] for hole in HOLES], float)


def _repair(rows: pl.DataFrame) -> Figures:
    """Return the cost and the outage of repairing each hole, by the type of component (4.12)."""
    type_number = rows["type_number"].to_numpy()
    return {
        "repair_usd": _by_hole_and_type("cost_usd")[:, type_number],
        "repair_days": _by_hole_and_type("outage_days")[:, type_number],
    }


def _weights(rows: pl.DataFrame, options: Options, small_only: bool) -> Floats:
    """Return each hole's share of the generic failure frequency, as [hole, component]."""
    if small_only:
        return np.repeat([[1.0], [0], [0], [0]], rows.height, axis=1)
    by_hole = rows[["component_type"]].select(gff(hole, options).alias(hole) for hole in HOLES)
    frequencies = np.array([numbers(by_hole, hole) for hole in HOLES])
    return frequencies / sum(frequencies)


def _release_rows(
    keys: pl.Series, holes: tuple[str, ...], release: Release, figures: Figures
) -> pl.DataFrame:
    """Return a row for each component and each of these holes."""
    by_hole = {
        "diameter_mm": release.diameter_mm,
        "rate_kg_s": release.discharge_kg_s,
        "reduced_rate_kg_s": release.rate_kg_s,
        "available_mass_kg": release.available_kg,
        "mass_kg": release.mass_kg,
        "duration_s": release.duration_s,
    }
    by_hole |= {name: figures[name] for name in _AREAS if name in figures}
    places = [HOLES.index(hole) for hole in holes]
    columns = {name: values[places].T.ravel() for name, values in by_hole.items()}
    hole_of_row = np.tile(np.arange(len(holes)), len(keys))
    type_of_row = release.is_instantaneous[places].T.ravel().astype(int)
    labels = [
        pl.Series(KEY, np.repeat(keys.to_numpy(), len(holes))),
        pl.DataFrame({"hole": holes})[hole_of_row].to_series(),
        _RELEASE_TYPES[type_of_row].to_series(),
    ]
    return pl.DataFrame(columns, nan_to_null=True).hstack(labels)


@cache
def _final_areas(slots: Slots) -> dict[str, pl.Expr]:
    """Return the largest of the weighted areas (4.11)."""
    injury_m2 = pl.max_horizontal(_INJURY_AREAS)
    return {
        "toxic_area_m2": pl.when(~exposure.has_only_unmodelled_toxics(slots)).then("toxic_area_m2"),
        "injury_area_m2": injury_m2,
        "cof_area_m2": pl.max_horizontal(injury_m2, "damage_area_m2"),
        "is_doubtful": pl.col("is_doubtful") > 0,
    }


@cache
def _result_columns(slots: Slots) -> dict[str, pl.Expr]:
    """Return the columns of the result table. Each is null where it plays no part."""
    is_computed = pl.col("is_computed")
    is_pressurised = is_computed & ~pl.col("is_tank")
    has_areas = is_computed & ~pl.col("is_bottom")
    has_inventory = is_pressurised & pl.col("inventory_kg").is_finite()

    def if_computed(name: str) -> pl.Expr:
        return pl.when(is_computed).then(settled(pl.col(name)))

    area_m2 = if_computed("cof_area_m2")
    cost = if_computed("cof_financial")
    return {
        KEY: pl.col(KEY),
        FLUID: pl.col(FLUID).cast(pl.String),
        "release_phase": pl.col("release_phase"),
        **{name: if_computed(name) for name in _STEPS},
        "cof_area_m2": pl.coalesce("given_area_m2", area_m2),
        "cof_financial": pl.coalesce("given_financial", cost),
        "cof_area_source": _source_of("given_area_m2", area_m2),
        "cof_financial_source": _source_of("given_financial", cost),
        "stored_phase": either(pl.col("is_stored_gas"), "gas", "liquid"),
        "toxic_fluid": exposure.of_the_worst_toxic(slots),
        "toxic_pct": settled(exposure.of_the_worst_toxic(slots, "_pct")),
        "pressure_mpa": pl.when(is_pressurised).then("pressure_mpa"),
        "heat_capacity_ratio": pl.when("is_stored_gas").then("heat_capacity_ratio"),
        "component_mass_kg": pl.when(is_pressurised).then("held_kg"),
        "inventory_mass_kg": pl.when(has_inventory).then("inventory_kg"),
        "autoignition_share": pl.when(has_areas).then("autoignition_share"),
        "mitigation_share": pl.when(has_areas).then("mitigation_share"),
        "spilt_m3": settled(pl.col("spilt_m3")),
    }


def _source_of(own: str, calculated: pl.Expr) -> pl.Expr:
    """Return "given" where the column `own` has a value, else "calculated" where that has one."""
    return (
        pl.when(given(own))
        .then(pl.lit("given"))
        .when(calculated.is_not_null())
        .then(pl.lit("calculated"))
    )


def by_component(components: pl.DataFrame, computed: pl.DataFrame) -> pl.DataFrame:
    """Return the consequences that feed risk, for every component in order, with a fluid or not.

    `computed` is the `table` of `consequences`.
    """
    own = components[[KEY, "cof_category", "cof_area_m2", "cof_financial"]].rename(_GIVEN)
    results = computed[[KEY, "cof_area_m2", "cof_financial", "cof_injuries"]]
    return own.join(results, on=KEY, how="left", maintain_order="left").select(
        "cof_category",
        "cof_injuries",
        cof_area_m2=pl.coalesce("given_area_m2", "cof_area_m2"),
        cof_financial=pl.coalesce("given_financial", "cof_financial"),
        cof_area_source=_source_of("given_area_m2", pl.col("cof_area_m2")),
        cof_financial_source=_source_of("given_financial", pl.col("cof_financial")),
    )
