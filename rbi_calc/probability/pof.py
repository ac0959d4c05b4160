"""Probability of failure, Part 2, section 3."""

import math

import polars as pl

from rbi_calc.expressions import KEY, category, either, step, with_steps, without
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import mapping
from rbi_calc.options.study import Options
from rbi_calc.plant.frequencies import HOLES, gff
from rbi_calc.probability.model import DamageModel

# Eq. 2.9
_F_MS_AT_SCORE_0 = 2.38
_F_MS_DECAY_PER_POINT = 0.012


def management_factor(options: Options) -> float:
    """Return F_MS = 2.38 x exp(-0.012 x score), by Eq. 2.9. With no score, it is exactly 1.

    The scores of the separate sections, if given, are weighted by Table 3.3.
    """
    score = options.management_score
    if options.management_scores is not None:
        weights = mapping("part2/table_3_3", "weight")
        score = sum(weight * options.management_scores[name] for name, weight in weights.items())
    return 1.0 if score is None else _F_MS_AT_SCORE_0 * math.exp(-_F_MS_DECAY_PER_POINT * score)


def probability_of_failure(
    components: pl.DataFrame, model: DamageModel, damage_factors: list[Floats], options: Options
) -> pl.DataFrame:
    """Return each component's POF per year, in total and by hole size, with its DFs and category.

    POF = gff x total DF x F_MS    (Eq. 2.1)

    It is a frequency, and may exceed 1. Needs `component_type`.
    """
    groups = model.governing(damage_factors)
    names = pl.Series([part.mechanism.name for part in model.parts], dtype=pl.String)
    largest = names.gather(model.contributions(damage_factors).argmax(axis=0))
    scale = pl.col("df_total") * pl.col("f_ms")
    if options.risk.category_basis == "pof":
        pof_category = category(pl.col("pof"), options.risk.pof_limits)
    else:
        pof_category = category(pl.col("df_total"), options.risk.df_limits)
    factors = components[[KEY, "component_type"]].with_columns(
        **{f"df_{group}": df for group, df in groups.items()},
        df_total=model.combine(groups),
        gff=gff("total", options),
        f_ms=pl.lit(management_factor(options)),
        governing_mechanism=largest,
        total_equation=either(pl.lit(pl.Series(model.both_local)), "2.2", "2.3"),
    )
    frequencies = step(
        pof=pl.col("gff") * scale, **{f"pof_{hole}": gff(hole, options) * scale for hole in HOLES}
    )
    rows = with_steps(factors, frequencies, step(pof_category=pof_category))
    return without(rows, "component_type")
