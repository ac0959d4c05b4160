"""The consequence of each component: its holes, weighted by their frequencies (Part 3, 4.11)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl

from rbi_calc import findings
from rbi_calc.consequence import contents, exposure, flammable, remarks, tanks
from rbi_calc.consequence.contents import FLUID, OTHERS_IN_GROUP, of_fluid
from rbi_calc.consequence.costs import COSTS, with_costs
from rbi_calc.consequence.release import Release, heat_capacity_ratio, numbers, release_of
from rbi_calc.expressions import KEY, either, given, settled
from rbi_calc.inputs import consequence_columns as declared
from rbi_calc.inputs.defaults import or_default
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
        c.name
        for c in (*declared.RELEASE, *declared.COSTS, *declared.TANKS)
        if c.name not in contents.NEEDS
    ),
    *("material", "liquid_height_m", "viscosity_cp", "hf_present", "hf_pct"),
    *("h2s_mol_pct", "h2s_partial_pressure_kpa", "h2s_ppm"),
    *("release_barrier", "tank_bottom_type", "tank_pad", "cof_area_m2", "cof_financial"),
    *("stream_toxics", "fluid_by_stream"),
    OTHERS_IN_GROUP,
)
_AREAS = ("damage_area_m2", "flammable_injury_area_m2", "toxic_area_m2", "nonflammable_area_m2")
_SEEPAGE = ("conductivity_m_day", "flow_m3_day", "leak_m3", "groundwater_share")
_WEIGHED = (*_AREAS, *_SEEPAGE, "repair_usd", "repair_days", "spilt_m3", "tank_cleanup_usd")
_FIGURES = (
    *(*_AREAS, "injury_area_m2", "cof_area_m2", "cof_injuries", "outage_days"),
    *(*COSTS, "cof_financial", *_SEEPAGE),
)
Figures = dict[str, Floats]


@dataclass(frozen=True)
class Consequences:
    table: pl.DataFrame  # a row for each component with a fluid
    releases: pl.DataFrame
    findings: list[pl.DataFrame]


def _prepared(components: pl.DataFrame, options: Options) -> pl.DataFrame:
    if OTHERS_IN_GROUP not in components:
        components = components.with_columns(pl.lit(None, pl.Float64).alias(OTHERS_IN_GROUP))
    rows = (
        components[list(NEEDS)]
        .filter(given(FLUID))
        .rename({"cof_area_m2": "given_area_m2", "cof_financial": "given_financial"})
        .with_columns(pl.col(n).fill_null(v) for n, v in options.consequence.for_blanks().items())
    )
    own = pl.col("own_mass_kg")
    held = pl.coalesce(own, "inventory_mass_kg", "assumed_mass_kg")
    inventory = pl.coalesce("inventory_mass_kg", own + pl.col(OTHERS_IN_GROUP), math.inf)
    return (
        contents.with_contents(rows)
        .with_columns(
            is_bottom=pl.col("component_type").is_in(TANK_BOTTOMS),
            held_kg=held,
            inventory_kg=settled(pl.max_horizontal(inventory, held)),
            detection=or_default("detection_class"),
            isolation=or_default("isolation_class"),
            heat_capacity_ratio=settled(heat_capacity_ratio()),
            autoignition_share=flammable.autoignition_share(),
        )
        .with_columns(*exposure.toxics(rows), mitigation_share=flammable.mitigation())
    )


def _areas(rows: pl.DataFrame, release: Release) -> Figures:
    fire = flammable.fire_of(rows, release)
    toxic_areas = exposure.toxic_areas(rows, release)
    return {
        "damage_area_m2": fire.damage,
        "flammable_injury_area_m2": fire.injury,
        "toxic_area_m2": toxic_areas.max(axis=0),
        "worst_toxic": toxic_areas.sum(axis=1).argmax(axis=0).astype(float),
        "nonflammable_area_m2": exposure.scalding_area(rows, release),
        "is_doubtful": fire.is_doubtful.astype(float),
    }


def _of_pressure_parts(rows: pl.DataFrame) -> tuple[Release, Figures]:
    release = release_of(rows)
    pools = (pl.col("release_phase") == "liquid") & (pl.col("autoignition_share") < 1)
    left = pools * (1 - of_fluid("evaporated_fraction")) / pl.col("liquid_density_kg_m3")
    return release, _areas(rows, release) | {"spilt_m3": release.mass * numbers(rows, left)}


def _of_courses(rows: pl.DataFrame) -> tuple[Release, Figures]:
    release = tanks.course_release(rows)
    spilt = release.mass / numbers(rows, "liquid_density_kg_m3")
    cleanup = spilt * tanks.surface_price(rows)
    return release, _areas(rows, release) | {"spilt_m3": spilt, "tank_cleanup_usd": cleanup}


def _of_bottoms(rows: pl.DataFrame) -> tuple[Release, Figures]:
    release, seepage = tanks.bottom_leak(rows)
    spilt = release.mass / numbers(rows, "liquid_density_kg_m3")
    prices = np.array([*[tanks.ground_price(rows, seepage)] * 3, tanks.surface_price(rows)])
    repair = _of_type(rows, "cost_usd")
    repair[-1] *= (numbers(rows, "bore_mm") / 1000 / tanks.REFERENCE_DIAMETER_M) ** 2
    figures = {"spilt_m3": spilt, "tank_cleanup_usd": spilt * prices, "repair_usd": repair}
    return release, figures | {name: getattr(seepage, name) for name in _SEEPAGE}


@cache
def _by_type(figure: str) -> Floats:
    known = table("part3/components").rows_by_key("component_type", named=True, unique=True)
    kinds = COMPONENTS.columns["component_type"].choices
    return np.array([[known[kind][f"{hole}_{figure}"] for kind in kinds] for hole in HOLES], float)


def _of_type(rows: pl.DataFrame, figure: str) -> Floats:
    return _by_type(figure)[:, rows["component_type"].to_physical().to_numpy()]


def _weights(rows: pl.DataFrame, options: Options, small_only: bool) -> Floats:
    if small_only:
        return np.repeat([[1.0], [0], [0], [0]], rows.height, axis=1)
    frequencies = np.array([numbers(rows, gff(hole, options)) for hole in HOLES])
    return frequencies / sum(frequencies)


def _release_rows(keys: pl.Series, release: Release, figures: Figures) -> pl.DataFrame:
    columns = {
        "diameter_mm": release.diameter_mm,
        "rate_kg_s": release.discharge,
        "reduced_rate_kg_s": release.rate,
        "available_mass_kg": release.available,
        "mass_kg": release.mass,
        "duration_s": release.duration_s,
    } | {name: figures[name] for name in _AREAS if name in figures}
    sudden = pl.Series(release.instantaneous.T.ravel())
    return pl.DataFrame(
        {name: values.T.ravel() for name, values in columns.items()}, nan_to_null=True
    ).with_columns(
        pl.Series(KEY, np.repeat(keys.to_numpy(), len(HOLES))),
        hole=pl.Series(HOLES).gather(np.tile(np.arange(len(HOLES)), len(keys))),
        release_type=either(pl.lit(sudden), "instantaneous", "continuous"),
    )


def consequences(
    components: pl.DataFrame, options: Options, *, detail: bool = True, small_only: bool = False
) -> Consequences:
    """Without `detail` there are no releases or findings. `small_only` is a leak at a flange."""
    rows = _prepared(components, options)
    computable = rows.select(remarks.IS_COMPUTABLE).to_series()
    kinds: list[tuple[pl.Series, Callable[[pl.DataFrame], tuple[Release, Figures]]]] = [
        (~rows["is_tank"], _of_pressure_parts),
        (rows["is_tank"] & ~rows["is_bottom"], _of_courses),
        (rows["is_bottom"], _of_bottoms),
    ]
    weighed = {
        name: np.full(rows.height, np.nan) for name in (*_WEIGHED, "is_doubtful", "worst_toxic")
    }
    releases = []
    for is_kind, work_out in kinds:
        if not len(at := (is_kind & computable).arg_true().to_numpy()):
            continue
        some = rows if len(at) == rows.height else rows[at]
        release, figures = work_out(some)
        repair = {
            "repair_usd": _of_type(some, "cost_usd"),
            "repair_days": _of_type(some, "outage_days"),
        }
        weights = _weights(some, options, small_only)
        for name, values in (repair | figures).items():
            weighed[name][at] = sum(weights * values) if values.ndim == 2 else values
        if detail:
            listed = _release_rows(some[KEY], release, figures)
            is_real = pl.col("hole").is_in(["small", "rupture"]) | (work_out is not _of_bottoms)
            releases.append(listed.filter(is_real))
    injury = pl.max_horizontal(_AREAS[1:])
    rows = rows.hstack(pl.DataFrame(weighed, nan_to_null=True)).with_columns(
        pl.when(~exposure.has_only_unmodelled_toxics(rows)).then("toxic_area_m2"),
        injury_area_m2=injury,
        cof_area_m2=pl.max_horizontal(injury, "damage_area_m2"),
        is_doubtful=pl.col("is_doubtful") > 0,
        is_computed=computable,
    )
    rows = with_costs(rows, options.consequence.currency_per_usd)
    found = []
    if detail:
        flags = [
            (flag & computable).alias(flag.meta.output_name()) for flag in remarks.on_results(rows)
        ]
        flagged = rows.with_columns(*remarks.missing(), *flags)
        found = findings.collect(flagged, mechanism=remarks.MECHANISM)
    nothing = pl.DataFrame(schema={KEY: pl.UInt32})
    return Consequences(_table(rows), pl.concat([nothing, *releases], how="diagonal"), found)


def _table(rows: pl.DataFrame) -> pl.DataFrame:
    computed = pl.col("is_computed")
    pressurised = pl.col("is_computed") & ~pl.col("is_tank")
    fluid = pl.col(FLUID).cast(pl.String)
    return rows.with_columns(pl.when(computed).then(settled(pl.col(_FIGURES))).name.keep()).select(
        KEY,
        fluid,
        "release_phase",
        *(name for name in _FIGURES if name not in ("cof_area_m2", "cof_financial")),
        cof_area_m2=pl.coalesce("given_area_m2", "cof_area_m2"),
        cof_financial=pl.coalesce("given_financial", "cof_financial"),
        cof_area_source=source_of("given_area_m2", "cof_area_m2"),
        cof_financial_source=source_of("given_financial", "cof_financial"),
        stored_phase=either(pl.col("is_stored_gas"), "gas", "liquid"),
        toxic_fluid=exposure.of_the_worst_toxic(rows),
        toxic_pct=settled(exposure.of_the_worst_toxic(rows, "_pct")),
        pressure_mpa=pl.when(pressurised).then("pressure_mpa"),
        heat_capacity_ratio=pl.when("is_stored_gas").then("heat_capacity_ratio"),
        component_mass_kg=pl.when(pressurised).then("held_kg"),
        inventory_mass_kg=pl.when(pressurised & pl.col("inventory_kg").is_finite()).then(
            "inventory_kg"
        ),
        autoignition_share=pl.when(computed & ~pl.col("is_bottom")).then("autoignition_share"),
        mitigation_share=pl.when(computed & ~pl.col("is_bottom")).then("mitigation_share"),
        spilt_m3=settled(pl.col("spilt_m3")),
    )


def source_of(own: str, calculated: str) -> pl.Expr:
    return (
        pl.when(given(own)).then(pl.lit("given")).when(given(calculated)).then(pl.lit("calculated"))
    )


def by_component(components: pl.DataFrame, computed: pl.DataFrame) -> pl.DataFrame:
    """The consequences that feed risk, for every component in order, with or without a fluid."""
    names = ["cof_area_m2", "cof_financial", "cof_injuries"]
    own = components[[KEY, "cof_category", *names[:2]]].rename({n: f"own_{n}" for n in names[:2]})
    return own.join(computed[[KEY, *names]], on=KEY, how="left", maintain_order="left").select(
        "cof_category",
        "cof_injuries",
        *(pl.coalesce(f"own_{name}", name).alias(name) for name in names[:2]),
        cof_area_source=source_of("own_cof_area_m2", "cof_area_m2"),
        cof_financial_source=source_of("own_cof_financial", "cof_financial"),
    )
