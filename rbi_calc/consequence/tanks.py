"""Leaks from the shell and bottom of a storage tank (Part 5, section 4)."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import polars as pl

from rbi_calc.consequence.contents import FLUID, FLUID_NAMES, of_fluid
from rbi_calc.consequence.release import (
    LIQUID_DISCHARGE,
    LONGEST_EXPOSURE_S,
    Release,
    circle_area_m2,
    numbers,
)
from rbi_calc.expressions import surely, yes
from rbi_calc.inputs.defaults import or_default
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import mapping

_REFERENCE_DIAMETER_M = 30.5
_BARRELS_PER_M3 = 6.29
_GRAVITY_M_S2 = 9.81
_SECONDS_PER_DAY = 86_400
_WATER_KG_M3 = 1000
_WATER_CP = 1.0
_M_DAY_PER_CM_S = 864

# A shell course. Its rupture is a quarter of the tank's diameter across, and empties it.
_COURSE_HOLES_MM = (3.175, 6.35, 50.8)
_DAYS_TO_FIND = np.array([[7], [1], [1], [np.inf]])

# A bottom, without and with a release barrier
_BARE_HOLE_MM = 12.7
_BARRIER_HOLE_MM = 3.175
_BARRIER_HEAD_M = 0.0762
_DAYS_TO_FIND_BARE = 360
_DAYS_TO_FIND_BARRIER = 30
_DAYS_TO_FIND_HARD_PAD = 7
# Both editions print 1.408e-8, which gives the limit in m/s. With this one, in m/day, the two
# formulas meet there.
_C37 = 1.2165e-3


@dataclass(frozen=True)
class Seepage:
    """What leaks through a tank's bottom. Each array has one value for each tank."""

    conductivity_m_day: Floats  # of the soil, for this fluid
    flow_m3_day: Floats
    leak_m3: Floats  # until it is found
    groundwater_share: Floats  # of the leak; the rest stays in the subsoil


def _volume_m3(rows: pl.DataFrame) -> Floats:
    return circle_area_m2(numbers(rows, "bore_mm")) * numbers(rows, "liquid_height_m")


def course_release(rows: pl.DataFrame) -> Release:
    """Return the release from each hole of a shell course. Each is continuous.

    rate = density x 0.61 sqrt(2 g x liquid height) x the hole's area
    """
    density = numbers(rows, "liquid_density_kg_m3")
    leaks_mm = [np.full(rows.height, mm) for mm in _COURSE_HOLES_MM]
    diameter_mm = np.array([*leaks_mm, numbers(rows, "bore_mm") / 4])
    speed_m_s = LIQUID_DISCHARGE * np.sqrt(2 * _GRAVITY_M_S2 * numbers(rows, "liquid_height_m"))
    rate_kg_s = density * speed_m_s * circle_area_m2(diameter_mm)
    held_kg = np.broadcast_to(density * _volume_m3(rows), rate_kg_s.shape)
    return Release(
        diameter_mm=diameter_mm,
        discharge_kg_s=rate_kg_s,
        rate_kg_s=rate_kg_s,
        available_kg=held_kg,
        mass_kg=np.minimum(rate_kg_s * _DAYS_TO_FIND * _SECONDS_PER_DAY, held_kg),
        duration_s=np.minimum(held_kg / rate_kg_s, LONGEST_EXPOSURE_S),
        is_instantaneous=np.zeros(rate_kg_s.shape, dtype=bool),
    )


def _or_default(rows: pl.DataFrame, column: str) -> list[Any]:
    default = COMPONENTS.columns[column].default
    return [default if value is None else value for value in rows[column].to_list()]


def _price_usd_m3(rows: pl.DataFrame, place: str) -> Floats:
    """Return the price of cleaning up a spill in that place. rbi takes none for water."""
    prices = mapping("part3/tank_cleanup", f"{place}_usd_bbl")
    usd_bbl = np.array([prices[word] for word in _or_default(rows, "environmental_sensitivity")])
    is_water = rows["fluid_number"].to_numpy() == FLUID_NAMES.index("water")
    return np.where(is_water, 0.0, usd_bbl * _BARRELS_PER_M3)


def surface_price_usd_m3(rows: pl.DataFrame) -> Floats:
    """Return the mean price of a spill on the surface. Each share is of what the last one left."""

    def mean(share_pct: str, of_the_share: Floats, of_the_rest: Floats) -> Floats:
        share = np.array(_or_default(rows, share_pct)) * 0.01
        return np.asarray(share * of_the_share + (1 - share) * of_the_rest)

    in_water = _price_usd_m3(rows, "water")
    off_the_site = mean("spill_offsite_pct", _price_usd_m3(rows, "offsite"), in_water)
    outside_dike = mean("spill_onsite_pct", _price_usd_m3(rows, "onsite"), off_the_site)
    return mean("spill_leaves_dike_pct", outside_dike, _price_usd_m3(rows, "dike"))


def ground_price_usd_m3(rows: pl.DataFrame, seepage: Seepage) -> Floats:
    """Return the mean price of a leak into the subsoil and the groundwater."""
    in_groundwater = _price_usd_m3(rows, "groundwater")
    in_subsoil = _price_usd_m3(rows, "subsoil")
    return seepage.groundwater_share * in_groundwater + (1 - seepage.groundwater_share) * in_subsoil


def _of_soil(rows: pl.DataFrame, column: str) -> Floats:
    by_soil = mapping("part3/tank_soil", column)
    return np.array([by_soil[soil] for soil in _or_default(rows, "tank_soil")], dtype=float)


@cache
def _ground() -> dict[str, pl.Expr]:
    """Return what decides how fast a bottom leaks, and how soon that is found."""
    is_water = pl.col(FLUID) == "water"
    is_double = surely(pl.col("tank_bottom_type").is_in(["rpb_api650", "rpb_not_api650"]))
    return {
        "density_kg_m3": pl.when(is_water).then(_WATER_KG_M3).otherwise("liquid_density_kg_m3"),
        "viscosity_cp": pl.coalesce("viscosity_cp", of_fluid("viscosity_cp"), _WATER_CP),
        "groundwater_depth_m": or_default("groundwater_depth_m"),
        "has_barrier": yes("release_barrier") | is_double,
        "has_hard_pad": surely(pl.col("tank_pad").is_in(["concrete", "asphalt"])),
    }


def _barrels_a_day(d: Floats, head: Floats, k: Floats) -> Floats:
    """Return the flow through a hole of d mm, under a head in m, into soil of k m/day.

    The standard has three fits: for soil that does not hold the flow back, for tight soil, and
    for that between. The constants are theirs.
    """
    is_free = k > 86.4 * d**2
    free = 0.0815 * np.pi * d**2 * np.sqrt(2 * _GRAVITY_M_S2 * head)

    is_tight = k <= _C37 * (d**1.8 / (0.21 * head**0.4)) ** (1 / 0.74)
    tight = 29.6195 * 0.21 * d**0.2 * head**0.9 * k**0.74

    m = 5.9352 - 0.4324 * np.log10(d) + 0.5405 * np.log10(head)
    z = np.maximum(3.9365 + np.log10(d**2 / k), 0) / m
    between = 1.1341 * d**2 * np.sqrt(head) * 10 ** (-0.74 * z**m)
    return np.select([is_free, is_tight], [free, tight], between)


def by_hole(leak: Floats, rupture: Floats) -> Floats:
    """Return a bottom's two cases as [hole, component]. Any hole but a rupture is its one leak."""
    return np.array([leak, leak, leak, rupture])


def bottom_leak(rows: pl.DataFrame) -> tuple[Release, Seepage]:
    """Return the release through a tank's bottom, and how it seeps into the ground."""
    ground = rows.select(**_ground())
    low_cm_s = _of_soil(rows, "water_conductivity_low_cm_s")
    high_cm_s = _of_soil(rows, "water_conductivity_high_cm_s")
    of_water_cm_s = (low_cm_s + high_cm_s) / 2
    gravity = numbers(ground, "density_kg_m3") / _WATER_KG_M3
    conductivity = _M_DAY_PER_CM_S * of_water_cm_s * gravity / numbers(ground, "viscosity_cp")

    has_barrier = ground["has_barrier"].to_numpy()
    hole_mm = np.where(has_barrier, _BARRIER_HOLE_MM, _BARE_HOLE_MM)
    head_m = np.where(has_barrier, _BARRIER_HEAD_M, numbers(rows, "liquid_height_m"))
    holes = np.maximum(1, np.floor(floor_area_ratio(rows) + 0.5))
    flow_m3_day = holes * _barrels_a_day(hole_mm, head_m, conductivity) / _BARRELS_PER_M3

    days = np.select(
        [ground["has_hard_pad"].to_numpy(), has_barrier],
        [_DAYS_TO_FIND_HARD_PAD, _DAYS_TO_FIND_BARRIER],
        _DAYS_TO_FIND_BARE,
    )
    volume_m3 = _volume_m3(rows)
    leak_m3 = np.minimum(flow_m3_day * days, volume_m3)
    pores_m = numbers(ground, "groundwater_depth_m") * _of_soil(rows, "porosity")
    groundwater_share = np.maximum(0, 1 - pores_m / (conductivity * days))

    unknown = np.full(rows.height, np.nan)
    density = numbers(rows, "liquid_density_kg_m3")
    rate_kg_s = by_hole(flow_m3_day * density / _SECONDS_PER_DAY, unknown)
    release = Release(
        diameter_mm=by_hole(hole_mm, unknown),
        discharge_kg_s=rate_kg_s,
        rate_kg_s=rate_kg_s,
        available_kg=by_hole(volume_m3, volume_m3) * density,
        mass_kg=by_hole(leak_m3, volume_m3) * density,
        duration_s=by_hole(unknown, unknown),
        is_instantaneous=np.zeros(rate_kg_s.shape, dtype=bool),
    )
    return release, Seepage(conductivity, flow_m3_day, leak_m3, groundwater_share)


def floor_area_ratio(rows: pl.DataFrame) -> Floats:
    """Return (D / 30.5 m)^2, by which a bottom's leaks and the cost of its rupture grow."""
    return (numbers(rows, "bore_mm") / 1000 / _REFERENCE_DIAMETER_M) ** 2
