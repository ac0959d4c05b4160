"""The one shape of a damage mechanism."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import and_
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rbi_calc.expressions import surely
from rbi_calc.findings import warning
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


@dataclass(frozen=True)
class Curve:
    """The part of a DF that changes with the date and the inspections, on plain arrays.

    The forecast and the planner call it hundreds of times. Dates are day numbers. A blank is
    NaN, which spreads to the DF and so cannot pass for zero.
    """

    parameters: tuple[str, ...]
    at: Callable[[Arrays, Floats, Factors], Arrays]  # the steps on given days, `df` among them
    credit: Callable[[Arrays], Arrays] | None = None  # the steps that follow from the counts
    restarted_by: str = ""  # grades that restart the age, on rows where `restartable` is 1
    # Of wall loss: the parameters once the wall is found this thick on these days (4.5.5)
    from_wall: Callable[[Arrays, Floats, Floats], Arrays] | None = None


@dataclass(frozen=True)
class Mechanism:
    name: str
    title: str
    clause: str
    group: Group
    screen: Screen
    needs: tuple[str, ...]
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
        return reduce(and_, map(surely, self.screen.values()), pl.lit(True))

    @cached_property
    def suits_material(self) -> pl.Expr:
        """Whether the standard covers the material."""
        return pl.col("material").is_in(self.materials) if self.materials else pl.lit(True)

    @cached_property
    def not_covered(self) -> pl.Expr:
        """The standard sorts the two main families itself; no other metal may pass silently."""
        return warning(
            "not_covered",
            ~self.suits_material & IS_OF_ANOTHER_FAMILY & self.environment,
            f"The conditions for {self.title} are present, but API RP 581 does not cover this "
            f"material, so there is no DF. If a specialist sees a threat, give {self.name}_df.",
            "material",
        )


def _fixed(values: Arrays, day: Floats, factors: Factors) -> Arrays:
    return {"df": values["fixed_df"]}


CONSTANT = Curve(("fixed_df",), _fixed)
