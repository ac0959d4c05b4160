"""Leaks from the shell and bottom of a storage tank (Part 5, section 4)."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl

from rbi_calc.consequence.contents import FLUID, of_fluid
from rbi_calc.consequence.release import (
    LIQUID_DISCHARGE,
    LONGEST_EXPOSURE_S,
    Release,
    hole_area,
    numbers,
)
from rbi_calc.expressions import surely, yes
from rbi_calc.inputs.defaults import or_default
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import mapping

BARRELS_PER_M3 = 6.29
REFERENCE_DIAMETER_M = 30.5
_GRAVITY = 9.81
_COURSE_HOLES_MM = (3.175, 6.35, 50.8)
_DAYS_TO_FIND = np.array([[7], [1], [1], [np.inf]])
# Both editions print 1.408e-8, which gives the limit in m/s. With this one, in m/day, the two
# formulas meet there.
_C37 = 1.2165e-3


@dataclass(frozen=True)
class Seepage:
    conductivity_m_day: Floats
    flow_m3_day: Floats
    leak_m3: Floats
    groundwater_share: Floats


def volume_of(rows: pl.DataFrame) -> Floats:
    return hole_area(numbers(rows, "bore_mm")) * numbers(rows, "liquid_height_m")


def course_release(rows: pl.DataFrame) -> Release:
    bore = numbers(rows, "bore_mm")
    density = numbers(rows, "liquid_density_kg_m3")
    diameter = np.array([*(np.full(rows.height, mm) for mm in _COURSE_HOLES_MM), bore / 4])
    speed = LIQUID_DISCHARGE * np.sqrt(2 * _GRAVITY * numbers(rows, "liquid_height_m"))
    rate = density * speed * hole_area(diameter)
    held = np.broadcast_to(density * volume_of(rows), rate.shape)
    mass = np.minimum(rate * _DAYS_TO_FIND * 86_400, held)
    duration = np.minimum(held / rate, LONGEST_EXPOSURE_S)
    return Release(diameter, rate, rate, held, mass, duration, np.zeros(rate.shape, dtype=bool))


@cache
def _price(place: str) -> pl.Expr:
    """Of cleaning up one m3, in US dollars."""
    prices = mapping("part3/tank_cleanup", f"{place}_usd_bbl")
    price = or_default("environmental_sensitivity").replace_strict(prices, return_dtype=pl.Float64)
    return price * BARRELS_PER_M3 * (pl.col(FLUID) != "water")


def surface_price(rows: pl.DataFrame) -> Floats:
    leaves, onsite, offsite = (
        or_default(f"spill_{name}_pct") * 0.01 for name in ("leaves_dike", "onsite", "offsite")
    )
    beyond = offsite * _price("offsite") + (1 - offsite) * _price("water")
    outside = onsite * _price("onsite") + (1 - onsite) * beyond
    return numbers(rows, (1 - leaves) * _price("dike") + leaves * outside)


def ground_price(rows: pl.DataFrame, seepage: Seepage) -> Floats:
    wet, dry = (numbers(rows, _price(place)) for place in ("groundwater", "subsoil"))
    return seepage.groundwater_share * wet + (1 - seepage.groundwater_share) * dry


def _soil(rows: pl.DataFrame, name: str) -> Floats:
    return numbers(rows, or_default("tank_soil").replace_strict(mapping("part3/tank_soil", name)))


def _barrels_a_day(d: Floats, head: Floats, k: Floats) -> Floats:
    """Through one hole of d mm, into soil of conductivity k."""
    free = 0.0815 * np.pi * d**2 * np.sqrt(2 * _GRAVITY * head)
    tight = 29.6195 * 0.21 * d**0.2 * head**0.9 * k**0.74
    m = 5.9352 - 0.4324 * np.log10(d) + 0.5405 * np.log10(head)
    z = np.maximum(3.9365 + np.log10(d**2 / k), 0) / m
    between = 1.1341 * d**2 * np.sqrt(head) * 10 ** (-0.74 * z**m)
    is_tight = k <= _C37 * (d**1.8 / (0.21 * head**0.4)) ** (1 / 0.74)
    return np.select([k > 86.4 * d**2, is_tight], [free, tight], between)


def bottom_leak(rows: pl.DataFrame) -> tuple[Release, Seepage]:
    """All the holes under the tank count as its small one."""
    is_water = pl.col(FLUID) == "water"
    density = numbers(rows, pl.when(is_water).then(1000).otherwise("liquid_density_kg_m3"))
    viscosity = numbers(rows, pl.coalesce("viscosity_cp", of_fluid("viscosity_cp"), 1.0))
    of_water = sum(_soil(rows, f"water_conductivity_{end}_cm_s") for end in ("low", "high")) / 2
    conductivity = 864 * of_water * (density / 1000) / viscosity
    double = surely(pl.col("tank_bottom_type").is_in(["rpb_api650", "rpb_not_api650"]))
    barrier = numbers(rows, yes("release_barrier") | double) > 0
    hard_pad = numbers(rows, surely(pl.col("tank_pad").is_in(["concrete", "asphalt"]))) > 0
    hole = np.where(barrier, 3.175, 12.7)
    head = np.where(barrier, 0.0762, numbers(rows, "liquid_height_m"))
    bore = numbers(rows, "bore_mm")
    volume = volume_of(rows)
    holes = np.maximum(1, np.floor((bore / 1000 / REFERENCE_DIAMETER_M) ** 2 + 0.5))
    flow = holes * _barrels_a_day(hole, head, conductivity) / BARRELS_PER_M3
    days = np.select([hard_pad, barrier], [7, 30], 360)
    leak = np.minimum(flow * days, volume)
    pores = numbers(rows, or_default("groundwater_depth_m")) * _soil(rows, "porosity")
    seepage = Seepage(conductivity, flow, leak, np.maximum(0, 1 - pores / (conductivity * days)))

    def by_hole(leaking: Floats, rupture: Floats) -> Floats:
        return np.array([leaking, leaking, leaking, rupture])

    none = np.full(rows.height, np.nan)
    per_m3 = numbers(rows, "liquid_density_kg_m3")
    rate = by_hole(flow * per_m3 / 86_400, none)
    release = Release(
        by_hole(hole, none),
        rate,
        rate,
        by_hole(volume, volume) * per_m3,
        by_hole(leak, volume) * per_m3,
        by_hole(none, none),
        np.zeros(rate.shape, dtype=bool),
    )
    return release, seepage
