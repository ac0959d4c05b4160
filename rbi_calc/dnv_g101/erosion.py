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
_K = 2e-9
_N = 2.6
_COV = 0.2
_M_PER_S_TO_MM_Y = 3.15576e10
_U = pl.col("velocity_m_s")
_D = pl.col("bore_mm") / 1000
_SAND = pl.col("sand_rate_kg_s")
_RADIUS = (pl.col("bend_radius_mm") / pl.col("bore_mm")).fill_null(1.5)
_BEND = or_default("geometry") == "ELB"


@cache
def _in_bend() -> pl.Expr:
    density = pl.col("density_kg_m3")
    steel = (
        pl.when(CLASS == "CS")
        .then(7800)
        .otherwise(either(pl.col("material").is_in(["duplex_22cr", "duplex_25cr"]), 7850, 8000))
    )
    angle = (1 / (2 * _RADIUS).sqrt()).arctan()
    sine = angle.sin()
    ductility = 0.6 * (sine + 7.2 * (sine - sine**2)) ** 0.6 * (1 - (-20 * angle).exp())
    flow = density**2 * angle.tan() * _U * _D / (_SAND_KG_M3 * pl.col("viscosity_cp") / 1000)
    critical = density / (_SAND_KG_M3 * (1.88 * flow.log() - 6.04))
    critical = (
        pl.when(critical.is_between(0, 0.1, closed="none") | critical.is_null())
        .then(critical)
        .otherwise(0.1)
    )
    size = (
        (pl.col("particle_size_mm") / pl.col("bore_mm") / critical)
        .clip(upper_bound=1)
        .fill_null(1.0)
    )
    area = math.pi * _D**2 / 4
    return (
        _K
        * ductility
        * _U**_N
        * sine
        * size
        * 2.5
        * or_default("erosion_geometry_factor")
        * _SAND
        / (steel * area)
        * _M_PER_S_TO_MM_Y
    )


def _erosion(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    mean = pl.when(_BEND).then(_in_bend()).otherwise(2.5e-5 * _U**_N * _SAND / _D**2)
    sand_by_volume = _SAND / _SAND_KG_M3 / (_U * math.pi * _D**2 / 4)
    limits = {
        "velocity_m_s up to 200": _U <= 200,
        "a bore of 10 to 1000 mm": _D.is_between(0.01, 1),
        "up to 500 ppm of sand by volume": sand_by_volume <= 500e-6,
        "density_kg_m3 from 1 to 1500": pl.col("density_kg_m3").is_between(1, 1500),
        "viscosity_cp from 0.001 to 10": pl.col("viscosity_cp").is_between(0.001, 10),
        "particle_size_mm from 0.02 to 5": pl.col("particle_size_mm").is_between(0.02, 5),
        "a bend radius of 0.5 to 50 bores": _RADIUS.is_between(0.5, 50),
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
        *defaults("erosion_geometry_factor", when=_BEND),
        assumed("geometry", "straight pipe, which erodes far less than a bend"),
        assumed("bend_radius_mm", "1.5 bores", _BEND),
        *(
            assumed(name, "that every grain strikes the bend", _BEND)
            for name in ("particle_size_mm", "density_kg_m3", "viscosity_cp")
        ),
    )


EROSION = Degradation("erosion", "A.8.2.1", positive("sand_rate_kg_s"), _erosion)
