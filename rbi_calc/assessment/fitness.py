"""A plant's lives and its fitness for service, which each depend on the other."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from rbi_calc.expressions import KEY
from rbi_calc.fitness.evaluation import assess_fitness
from rbi_calc.fitness.reviews import NO_REVIEWS, Reviews, reviews_of
from rbi_calc.fitness.subjects import Thinning
from rbi_calc.planning.keys import is_among
from rbi_calc.plant.lives import lives
from rbi_calc.plant.state import Plant


@dataclass(frozen=True)
class Walls:
    """The lives of a batch's walls, and what API 579 Level 1 says of them."""

    plant: Plant  # with its decisions judged against the thin areas too
    cmls: pl.DataFrame
    reviews: Reviews
    tables: dict[str, pl.DataFrame]
    findings: list[pl.DataFrame]

    @property
    def unfit(self) -> pl.Series:
        """The keys of the components whose `ffs_required` is true."""
        return pl.concat([self.plant.unfit[KEY], self.reviews.called_for[KEY]])


def assess_walls(
    plant: Plant,
    inside: pl.DataFrame,
    outside: pl.DataFrame,
    calculated_local: pl.Series,
    plan_date: date,
    *,
    outlook: bool,
) -> Walls:
    """Return the lives and the Level 1 results. The rates are `lives.RATES_IN_USE`.

    Without `outlook`, only what `ffs_required` depends on is worked out, and there are no tables.
    """
    if not outlook and not plant.thin_areas:
        return Walls(plant, pl.DataFrame(), NO_REVIEWS, {}, [])
    cmls = lives(plant, inside, outside, plan_date)
    kinds = plant.components[[KEY, "thinning_type"]]
    is_local = pl.col("thinning_type") == "local"
    local = kinds.filter(is_local.fill_null(is_among(calculated_local)))[KEY]
    fitness = assess_fitness(plant, Thinning(cmls, inside, outside, local), plan_date)
    if fitness is None:
        return Walls(plant, cmls, NO_REVIEWS, {}, [])
    reviews, judged, found = reviews_of(fitness, plant)
    if not judged.decisions.equals(plant.decisions):  # an assessment's own minimum may have lapsed
        cmls = lives(judged, inside, outside, plan_date)
    if not outlook:
        return Walls(judged, cmls, reviews, {}, found)
    tables = {"fitness": fitness.table()}
    if plant.thin_areas and plant.thin_areas.grids.height:
        tables["fitness_grids"] = plant.thin_areas.grids
    return Walls(judged, cmls, reviews, tables, found + fitness.findings)
