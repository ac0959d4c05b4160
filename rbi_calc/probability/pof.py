"""Probability of failure, Part 2, section 3."""

import math

import polars as pl

from rbi_calc.expressions import KEY, category, either
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import mapping
from rbi_calc.options.study import Options
from rbi_calc.plant.frequencies import HOLES, gff
from rbi_calc.probability.model import DamageModel


def management_factor(options: Options) -> float:
    """Eq. 2.9 and 2.10; exactly 1 with no score."""
    score = options.management_score
    if options.management_scores is not None:
        weights = mapping("part2/table_3_3", "weight")
        score = sum(weight * options.management_scores[name] for name, weight in weights.items())
    return 1.0 if score is None else 2.38 * math.exp(-0.012 * score)


def probability_of_failure(
    components: pl.DataFrame, model: DamageModel, damage_factors: list[Floats], options: Options
) -> pl.DataFrame:
    """Eq. 2.1, in total and by hole size. It is a frequency, and may exceed 1."""
    groups = model.governing(damage_factors)
    names = pl.Series([part.mechanism.name for part in model.parts], dtype=pl.String)
    largest = names.gather(model.contributions(damage_factors).argmax(axis=0))
    scale = pl.col("df_total") * pl.col("f_ms")
    risk = options.risk
    return (
        components[[KEY, "component_type"]]
        .with_columns(
            **{f"df_{group}": df for group, df in groups.items()},
            df_total=model.combine(groups),
            gff=gff("total", options),
            f_ms=pl.lit(management_factor(options)),
            governing_mechanism=largest,
            total_equation=either(pl.lit(pl.Series(model.both_local)), "2.2", "2.3"),
        )
        .with_columns(
            pof=pl.col("gff") * scale,
            **{f"pof_{hole}": gff(hole, options) * scale for hole in HOLES},
        )
        .with_columns(
            pof_category=category(pl.col("pof"), risk.pof_limits)
            if risk.category_basis == "pof"
            else category(pl.col("df_total"), risk.df_limits)
        )
        .drop("component_type")
    )
