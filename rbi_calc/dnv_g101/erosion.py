"""Sand erosion of steel pipe and bends (A.8.2.1), by DNV-RP-O501 (2015)."""

import math
from functools import cache

import polars as pl

from rbi_calc.dnv_g101.model import CLASS, Degradation, rate, refer
from rbi_calc.expressions import blank, either, positive
from rbi_calc.findings import assumed
from rbi_calc.inputs.defaults import defaults, or_default
from rbi_calc.options.dnv import Dnv

_SAND_KG_M3 = 2650
_CARBON_STEEL_KG_M3 = 7800
_DUPLEX_KG_M3 = 7850
_STAINLESS_KG_M3 = 8000
# The constants of DNV-RP-O501 for steel: K, n, and C1 for the bend's model
_MATERIAL_CONSTANT = 2e-9
_VELOCITY_EXPONENT = 2.6
_BEND_MODEL_FACTOR = 2.5
_STRAIGHT_PIPE_CONSTANT = 2.5e-5
_LARGEST_CRITICAL_SIZE = 0.1  # of a grain, as a share of the bore
_COV = 0.2
_M_PER_S_TO_MM_Y = 3.15576e10
_VELOCITY = pl.col("velocity_m_s")
_BORE_M = pl.col("bore_mm") / 1000
_SAND_KG_S = pl.col("sand_rate_kg_s")
_RADIUS_IN_BORES = (pl.col("bend_radius_mm") / pl.col("bore_mm")).fill_null(1.5)
_IS_BEND = or_default("geometry") == "ELB"


def _size_factor(angle: pl.Expr) -> pl.Expr:
    """Return the share of the grains that strike a bend. Small ones follow the flow round it."""
    density = pl.col("density_kg_m3")
    inertia = density**2 * angle.tan() * _VELOCITY * _BORE_M
    flow_number = inertia / (_SAND_KG_M3 * pl.col("viscosity_cp") / 1000)
    critical = density / (_SAND_KG_M3 * (1.88 * flow_number.log() - 6.04))
    is_in_range = critical.is_between(0, _LARGEST_CRITICAL_SIZE, closed="none") | critical.is_null()
    critical = pl.when(is_in_range).then(critical).otherwise(_LARGEST_CRITICAL_SIZE)
    share = pl.col("particle_size_mm") / pl.col("bore_mm") / critical
    return share.clip(upper_bound=1).fill_null(1.0)


@cache
def _in_bend_mm_y() -> pl.Expr:
    """Return K F(a) U^n sin(a) G C1 GF x the sand rate / (the steel's density x the bore's area).

    a is the angle of impact, U the velocity, G `_size_factor`, and GF the geometry factor.
    """
    is_duplex = pl.col("material").is_in(["duplex_22cr", "duplex_25cr"])
    of_alloy = either(is_duplex, _DUPLEX_KG_M3, _STAINLESS_KG_M3)
    steel_kg_m3 = pl.when(CLASS == "CS").then(_CARBON_STEEL_KG_M3).otherwise(of_alloy)
    angle = (1 / (2 * _RADIUS_IN_BORES).sqrt()).arctan()
    sine = angle.sin()
    ductility = 0.6 * (sine + 7.2 * (sine - sine**2)) ** 0.6 * (1 - (-20 * angle).exp())  # F(a)
    area_m2 = math.pi * _BORE_M**2 / 4
    return (
        _MATERIAL_CONSTANT
        * ductility
        * _VELOCITY**_VELOCITY_EXPONENT
        * sine
        * _size_factor(angle)
        * _BEND_MODEL_FACTOR
        * or_default("erosion_geometry_factor")
        * _SAND_KG_S
        / (steel_kg_m3 * area_m2)
        * _M_PER_S_TO_MM_Y
    )


def _erosion(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Add the rate of a bend or a straight pipe, or a referral outside the model's limits."""
    straight = _STRAIGHT_PIPE_CONSTANT * _VELOCITY**_VELOCITY_EXPONENT * _SAND_KG_S / _BORE_M**2
    mean = pl.when(_IS_BEND).then(_in_bend_mm_y()).otherwise(straight)
    sand_by_volume = _SAND_KG_S / _SAND_KG_M3 / (_VELOCITY * math.pi * _BORE_M**2 / 4)
    limits = {
        "velocity_m_s up to 200": _VELOCITY <= 200,
        "a bore of 10 to 1000 mm": _BORE_M.is_between(0.01, 1),
        "up to 500 ppm of sand by volume": sand_by_volume <= 500e-6,
        "density_kg_m3 from 1 to 1500": pl.col("density_kg_m3").is_between(1, 1500),
        "viscosity_cp from 0.001 to 10": pl.col("viscosity_cp").is_between(0.001, 10),
        "particle_size_mm from 0.02 to 5": pl.col("particle_size_mm").is_between(0.02, 5),
        "a bend radius of 0.5 to 50 bores": _RADIUS_IN_BORES.is_between(0.5, 50),
    }
    return rows.with_columns(
        *rate(mean, _COV * mean, "A-11", local=False),
        refer(
            (
                ~CLASS.is_in(["CS", "SS"])
                | ~pl.col("is_pipe")
                | ~or_default("geometry").is_in(["CYL", "ELB"]),
                "the erosion model covers only straight pipe and bends of steel",
            ),
            (
                blank("velocity_m_s") | blank("bore_mm"),
                "the erosion model needs velocity_m_s and a diameter",
            ),
            *((~holds, f"DNV-RP-O501 holds only for {limit}") for limit, holds in limits.items()),
        ),
        *defaults("erosion_geometry_factor", when=_IS_BEND),
        assumed("geometry", "straight pipe, which erodes far less than a bend"),
        assumed("bend_radius_mm", "1.5 bores", _IS_BEND),
        *(
            assumed(name, "that every grain strikes the bend", _IS_BEND)
            for name in ("particle_size_mm", "density_kg_m3", "viscosity_cp")
        ),
    )


EROSION = Degradation("erosion", "A.8.2.1", positive("sand_rate_kg_s"), _erosion)
