"""The one shape of a damage mechanism."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rbi_calc.expressions import KEY, surely
from rbi_calc.findings.catalogue.damage_factors import MATERIAL_NOT_COVERED
from rbi_calc.inputs.vocabulary import AUSTENITIC, FERRITIC
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.study import Factors
from rbi_calc.plant.state import Plant

Arrays = dict[str, Floats]
Indices = NDArray[np.intp]
Group = Literal["thinning", "external", "scc", "htha", "brittle", "fatigue"]
# Each condition, in words that complete "It applies where ...".
Screen = Mapping[str, pl.Expr]
IS_OF_ANOTHER_FAMILY = ~pl.col("material").is_in(FERRITIC + AUSTENITIC)


def all_hold(screen: Screen) -> pl.Expr:
    """Return whether every condition of a screen holds. One that a blank leaves open does not."""
    return surely(pl.all_horizontal(screen.values())) if screen else pl.lit(True)


@dataclass(frozen=True)
class Curve:
    """The part of a DF that changes with the date and the inspections, on plain arrays.

    The forecast and the planner call it hundreds of times. Dates are day numbers. A blank is
    NaN, which spreads to the DF and so cannot pass for zero.
    """

    parameters: tuple[str, ...]  # the columns that it reads from the prepared frame
    at: Callable[[Arrays, Floats, Factors], Arrays]  # the steps on given days, `df` among them
    credit: Callable[[Arrays], Arrays] | None = None  # the steps that follow from the counts
    restarted_by: str = ""  # grades that restart the age, on rows where `restartable` is 1
    # Of wall loss: the parameters once the wall is found this thick on these days (4.5.5)
    from_wall: Callable[[Arrays, Floats, Floats], Arrays] | None = None


@dataclass(frozen=True)
class Mechanism:
    """A damage mechanism: where it applies, what is fixed about its DF, and how that DF moves."""

    name: str  # as in the tables, and in the `_df` column that overrides it
    title: str  # as in a sentence
    clause: str
    group: Group  # its term in Eq. 2.2 and 2.3
    screen: Screen
    needs: tuple[str, ...]  # the columns that `prepare` reads
    prepare: Callable[[pl.DataFrame, Plant], pl.DataFrame]  # adds the steps that are fixed
    curve: Curve
    steps: Mapping[str, str]  # the columns to report, each with its clause
    materials: tuple[str, ...] = ()  # empty for all
    forced: pl.Expr | None = None  # applies there whatever the screen says
    remarks: tuple[pl.Expr, ...] = ()  # findings on components that it does not apply to
    cracks: bool = False  # cracks on record make it apply
    inspection_verdict: pl.Expr | None = None  # None where inspection earns nothing
    harmful_up_to_c: float | None = None  # above this, a cooler spell may have done more harm

    @cached_property
    def environment(self) -> pl.Expr:
        """Whether every condition of the screen surely holds."""
        return all_hold(self.screen)

    @cached_property
    def suits_material(self) -> pl.Expr:
        """Whether the standard covers the material."""
        return pl.col("material").is_in(self.materials) if self.materials else pl.lit(True)

    @cached_property
    def applies(self) -> pl.Expr:
        """Whether the material and the screen call for the mechanism, or it is `forced`."""
        is_screened_in = self.suits_material & self.environment
        return is_screened_in if self.forced is None else is_screened_in | self.forced

    @cached_property
    def columns(self) -> list[str]:
        """The columns of the frame that `prepare` is given: `KEY`, and each of `needs` once."""
        return list(dict.fromkeys((KEY, *self.needs)))

    @cached_property
    def not_covered(self) -> pl.Expr:
        """The flag for a metal that meets the screen, but that the standard says nothing of.

        The standard does say which of ferritic and austenitic steel each mechanism attacks.
        """
        return MATERIAL_NOT_COVERED.where(
            ~self.suits_material & IS_OF_ANOTHER_FAMILY & self.environment,
            "material",
            mechanism_title=self.title,
            mechanism=self.name,
        )


def _fixed(values: Arrays, day: Floats, factors: Factors) -> Arrays:
    return {"df": values["fixed_df"]}


CONSTANT = Curve(("fixed_df",), _fixed)  # for a DF that neither time nor inspection changes
