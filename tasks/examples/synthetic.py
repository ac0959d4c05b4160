"""A synthetic plant of any size, with every mechanism. The same seed gives the same plant."""

import math
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from rbi_calc.expressions import DAYS_PER_YEAR, either
from rbi_calc.inputs.tables import PROCESS
from rbi_tasks.examples.synthetic_services import SERVICES

LAST_DAY = date(2026, 6, 30)  # nothing is dated later
# Components in each loop, piece of equipment and unit
_PER_LOOP = 20
_PER_EQUIPMENT = 4
_PER_UNIT = 2000
# For each component
_CMLS = 2
_SURVEYS = 5
_INSPECTIONS = 5
_SECOND_CML_SLOWER_BY = 0.3
_GAUGE_ERROR_MM = 0.03
_TANK_DIAMETER_MM = 30_000
_WALL_STRESS_MPA = 100  # a wall is what the pressure needs at this stress, plus a margin
_FLUIDS = ("c1_c2", "c3_c4", "c6_c8", "c9_c12", "c17_c25")
SETTINGS = """
[consequence]
equipment_cost_per_m2 = 5000
production_cost_per_day = 100_000
population_per_m2 = 0.0001
injury_cost = 2_000_000
cleanup_cost_per_m3 = 1000
environmental_sensitivity = "low"
spill_leaves_dike_pct = 0
tank_soil = "clay"
groundwater_depth_m = 10
"""
_BORE_MM_OF_TYPE = {
    "PIPE-2": 50,
    "PIPE-4": 100,
    "PIPE-6": 150,
    "PIPE-8": 200,
    "PIPE-12": 300,
    "HEXSS": 800,
    "DRUM": 1800,
    "COLMID": 2500,
}


class _Draw:
    """Random columns of one length."""

    def __init__(self, generator: np.random.Generator, size: int) -> None:
        self._generator = generator
        self._size = size

    def between(self, low: float, high: float, decimals: int = 2) -> pl.Series:
        """Return numbers that are spread evenly from `low` to `high`."""
        return pl.Series(self._generator.uniform(low, high, self._size).round(decimals))

    def chance(self, share: float) -> pl.Series:
        """Return booleans, of which that share is true on average."""
        return pl.Series(self._generator.random(self._size) < share)

    def among(self, *values: Any) -> pl.Series:
        """Return picks from the values. One that is repeated is picked more often."""
        return pl.Series(values).gather(self._generator.integers(len(values), size=self._size))


def _loops(count: int, generator: np.random.Generator) -> pl.DataFrame:
    """Return a row for each loop, with its service's material and process conditions."""
    shares = np.array([service.weight for service in SERVICES], dtype=float)
    # The first loops take one service each, so that a small plant has them all.
    chosen = np.concatenate(
        [
            np.arange(len(SERVICES)),
            generator.choice(len(SERVICES), count, p=shares / shares.sum()),
        ]
    )[:count]
    parts = []
    for index, (_, material, mechanism, columns) in enumerate(SERVICES):
        loops = np.flatnonzero(chosen == index)
        draw = _Draw(generator, len(loops))
        values = {
            name: draw.between(*value) if isinstance(value, tuple) else pl.lit(value)
            for name, value in columns.items()
        }
        parts.append(
            pl.DataFrame({"loop": loops}).with_columns(
                **values,
                material=pl.lit(material),
                inspected_for=pl.lit(mechanism),
                velocity_m_s=draw.between(0.3, 3),
            )
        )
    sour = pl.any_horizontal(pl.col("h2s_ppm", "h2s_mol_pct").is_not_null())
    return (
        pl.concat(parts, how="diagonal")
        .sort("loop")
        .with_columns(
            loop_id=_tag("L", pl.col("loop")),
            representative_fluid=pl.when("hf_present")
            .then(pl.lit("hf"))
            .when(pl.col("tank_pad").is_not_null())
            .then(pl.lit("c9_c12"))
            .when(pl.col("cooling_water").is_not_null())
            .then(pl.lit("water"))
            .otherwise(_Draw(generator, count).among(*_FLUIDS)),
            toxic_fluid=pl.when(sour).then(pl.lit("h2s")),
            toxic_pct=pl.when(sour).then(0.5),
            operating_pressure_mpa=pl.col("operating_pressure_mpa").fill_null(0.4),
        )
        .with_columns(
            stored_phase=either(pl.col("representative_fluid") == "c1_c2", "gas", "liquid")
        )
    )


def _tag(prefix: str, number: pl.Expr) -> pl.Expr:
    return prefix + "-" + number.cast(pl.String).str.zfill(7)


def _components(
    count: int, loops: pl.DataFrame, per_loop: int, generator: np.random.Generator
) -> pl.DataFrame:
    """Return the register, with helper columns such as `true_rate` for the readings."""
    draw = _Draw(generator, count)
    number = pl.int_range(count)
    kind = pl.col("component_type")
    tank = pl.col("tank_pad").is_not_null()
    of_each_loop = loops.drop(set(PROCESS.columns) - {"loop_id", "stored_phase"}, strict=False)
    own = of_each_loop[np.arange(count) // per_loop]
    rare = number % 40  # spreads the rarer features evenly, however small the plant
    hoop_wall = (
        pl.col("design_pressure_mpa") * pl.col("inside_diameter_mm") / (2 * _WALL_STRESS_MPA)
    )
    wall = hoop_wall + draw.between(5, 9)
    return (
        own.with_columns(
            component_id=_tag("C", number),
            equipment_id=_tag("E", number // _PER_EQUIPMENT),
            unit=_tag("U", number // _PER_UNIT),
            component_type=pl.when(tank)
            .then(pl.lit("TANKBOTTOM"))
            .when(rare == 1)
            .then(pl.lit("PIPE-2"))
            .otherwise(draw.among(*_BORE_MM_OF_TYPE)),
            service_start_date=pl.lit(LAST_DAY)
            - pl.duration(days=pl.lit(draw.between(6 * 365, 35 * 365, 0).cast(pl.Int64))),
            design_pressure_mpa=draw.between(0.5, 4),
            yield_strength_mpa=draw.between(205, 290, 0),
            tensile_strength_mpa=draw.between(415, 520, 0),
            joint_efficiency=draw.among(0.85, 1.0, 1.0),
            insulated=number % 2 == 0,
        )
        .with_columns(
            inside_diameter_mm=kind.replace_strict(
                _BORE_MM_OF_TYPE, default=_TANK_DIAMETER_MM, return_dtype=pl.Float64
            )
        )
        .with_columns(
            geometry=pl.when(tank).then(pl.lit("PLT")).otherwise(pl.lit("CYL")),
            thickness_mm=pl.when(tank).then(8.0).otherwise(wall.round(2)),
            corrosion_allowance_mm=pl.lit(3.0),
            corrosion_rate_mm_y=draw.between(0.01, 0.15, 3),
            rate_confidence=draw.among(
                "low", "medium", "medium", "high", "high", "high", "high", None
            ),
            thinning_type=draw.among("general", "general", "general", "local"),
            external_type=pl.lit("general"),
            driver=draw.among("severe", "moderate", "moderate", "mild", "mild", "dry"),
            insulation_type=pl.when("insulated").then(
                draw.among("mineral_wool", "calcium_silicate", "cellular_glass")
            ),
            insulation_condition=draw.among("below_average", "average", "average", "above_average"),
            complexity=pl.lit("average"),
            coating_quality=draw.among("none", "medium", "high", "high"),
            coating_date=pl.col("service_start_date"),
            pwht=draw.chance(0.5),
            hardness_hb=draw.among(180.0, 190.0, 195.0, 210.0, 240.0, None),
            steel_sulfur_pct=draw.between(0.002, 0.02, 3),
            product_form=pl.when(kind.str.starts_with("PIPE"))
            .then(pl.lit("seamless"))
            .otherwise(pl.lit("plate")),
            deadleg=draw.chance(0.05),
            liner_type=pl.when(rare == 2).then(pl.lit("glass")),
            lining_df=pl.when(number % 400 == 2).then(3.0),
            other_scc_susceptibility=pl.when(number % 200 == 3).then(pl.lit("low")),
            shaking=pl.when((rare == 1) & ~tank).then(pl.lit("moderate")),
            length_m=draw.between(2, 30, 1),
            liquid_height_m=pl.when(tank).then(12.0),
            liquid_volume_pct=pl.when(stored_phase="gas").then(0.0).otherwise(60.0),
            inventory_group="G" + pl.col("loop_id"),
            detection_class=draw.among("A", "B", "B", "C"),
            isolation_class=draw.among("A", "B", "B", "C"),
            true_rate=draw.between(0.005, 0.09, 3),
        )
    )


def _surveys(components: pl.DataFrame, each: int, share: pl.Expr) -> pl.DataFrame:
    """Return `each` rows per component, numbered by `turn`, at `share` of its time in service."""
    rows = components[np.repeat(np.arange(components.height), each)].with_columns(
        turn=pl.int_range(pl.len()) % each
    )
    days = (pl.lit(LAST_DAY) - pl.col("service_start_date")).dt.total_days()
    return rows.with_columns(days=(days * share).cast(pl.Int64)).with_columns(
        date=pl.col("service_start_date") + pl.duration(days=pl.col("days"))
    )


def _readings(components: pl.DataFrame, generator: np.random.Generator) -> pl.DataFrame:
    """Return evenly spaced readings of each CML, which thins at a steady rate."""
    draw = _Draw(generator, components.height * _CMLS * _SURVEYS)
    cml = pl.col("turn") // _SURVEYS
    survey = pl.col("turn") % _SURVEYS
    rate = pl.col("true_rate") * (1 - _SECOND_CML_SLOWER_BY * cml)
    loss = rate * pl.col("days") / DAYS_PER_YEAR
    error = draw.between(-_GAUGE_ERROR_MM, _GAUGE_ERROR_MM)
    walls = components[["component_id", "service_start_date", "thickness_mm", "true_rate"]]
    return _surveys(walls, _CMLS * _SURVEYS, (survey + 0.5) / _SURVEYS).select(
        "component_id",
        cml_id="CML-" + (cml + 1).cast(pl.String),
        date="date",
        thickness_mm=(pl.col("thickness_mm") - loss + error).round(2),
    )


def _inspections(components: pl.DataFrame, generator: np.random.Generator) -> pl.DataFrame:
    """Return inspections for thinning and the service's own mechanism, and one of the outside."""
    draw = _Draw(generator, components.height * _INSPECTIONS)
    turn = pl.col("turn")
    stainless = pl.col("material").str.starts_with("ss")
    outside = (
        pl.when("insulated")
        .then(pl.when(stainless).then(pl.lit("cui_clscc")).otherwise(pl.lit("cui")))
        .when(stainless)
        .then(pl.lit("external_clscc"))
        .otherwise(pl.lit("external_corrosion"))
    )
    needed = ["component_id", "service_start_date", "material", "insulated", "inspected_for"]
    return _surveys(components[needed], _INSPECTIONS, (turn + 0.5) / _INSPECTIONS).select(
        "component_id",
        "date",
        mechanism=pl.when(turn == 2)
        .then(outside)
        .when(turn % 2 == 1)
        .then("inspected_for")
        .otherwise(pl.lit("thinning")),
        effectiveness=draw.among("A", "B", "B", "C", "C", "D"),
    )


def synthetic_plant(count: int, seed: int) -> dict[str, pl.DataFrame]:
    """Return the four main input tables of a plant with `count` components, by name."""
    generator = np.random.default_rng(seed)
    per_loop = min(_PER_LOOP, max(1, count // len(SERVICES)))
    # One generator serves all four, so a change in their order would change the plant.
    loops = _loops(math.ceil(count / per_loop), generator)
    components = _components(count, loops, per_loop, generator)
    readings = _readings(components, generator)
    inspections = _inspections(components, generator)
    return {
        "components": components.select(
            "component_id",
            pl.exclude("component_id", "loop", "inspected_for", "true_rate", "stored_phase"),
        ),
        "process": loops.select(name for name in PROCESS.columns if name in loops),
        "inspections": inspections,
        "readings": readings,
    }
