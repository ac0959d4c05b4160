"""A Level 1 result in words."""

from functools import cache

import polars as pl

from rbi_calc.expressions import blank, given

REASONS = {
    "conditions": "its conditions are not met",
    "cracks": "the part has cracks or hydrogen attack",
    "creep": "the part is in the creep range",
    "geometry": "it does not cover this kind of part",
    "pressure": "it does not cover this pressure",
    "thickness": "the thinnest point would be under the least wall allowed",
    "ratio": "under a fifth of the wall would be left",
    "discontinuity": "the area is too near a discontinuity",
    "groove": "the groove is too sharp",
}


def _rounded_down(name: str, figures: int) -> pl.Expr:
    """Return a column to that many figures. A stated pressure or life must never be too high."""
    value = pl.col(name)
    scale = 10 ** (figures - 1 - value.log10().floor())
    return (
        pl.when(value > 0)
        .then(((value * scale + 1e-9).floor() / scale).round_sig_figs(figures))
        .otherwise(value)
    )


@cache
def verdict_in_words() -> pl.Expr:
    """Return `result_in_words`, after the name of the wall that it is for."""
    wall = pl.when(blank("area_id")).then(pl.lit("its CMLs")).otherwise("area " + pl.col("area_id"))
    return pl.format("API 579 Level 1, on {}: {}", wall, result_in_words())


@cache
def result_in_words() -> pl.Expr:
    """Return a row's verdict, with its reduced MAWP or its broken limit, and its life."""
    reason = pl.col("reason").replace_strict(REASONS, default=None, return_dtype=pl.String)
    pressures = (
        _rounded_down("mawp_reduced_mpa", 3),
        pl.col("design_pressure_mpa").round_sig_figs(4),
    )
    verdict = (
        pl.when(verdict="acceptable")
        .then(
            pl.format("acceptable, with a MAWP of {} MPa against a design of {} MPa.", *pressures)
        )
        .when(verdict="rerate")
        .then(pl.format("rerate to a reduced MAWP of {} MPa, from a design of {} MPa.", *pressures))
        .when(verdict="fails")
        .then(pl.format("fails, since {}.", reason))
        .when(verdict="not_applicable")
        .then(pl.format("not applicable, since {}.", reason))
        .otherwise(pl.format("no verdict, for lack of {}.", "lacking"))
    )
    life = pl.format(
        "Its remaining life at the design pressure is {} years from {}.",
        _rounded_down("remaining_life_years", 3),
        "date",
    )
    return pl.concat_str(
        verdict,
        pl.when(given("remaining_life_years")).then(life),
        pl.when("provisional").then(pl.lit("That verdict is provisional; the findings say why.")),
        separator=" ",
        ignore_nulls=True,
    )
