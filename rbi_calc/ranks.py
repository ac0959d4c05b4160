"""How well a rate, wall or life is known. What was measured outranks what was assumed."""

from enum import StrEnum
from functools import cached_property

import polars as pl


class Rank(StrEnum):
    """The kinds of evidence, from the strongest to the weakest."""

    MEASURED = "measured"  # readings, a loss, a test, an earlier life, cracks found
    GIVEN = "given"  # an engineer's or a data sheet's value
    MODELLED = "modelled"  # a table or a formula, from given inputs
    ASSUMED = "assumed"  # the same, where a blank cell decides it

    @cached_property
    def literal(self) -> pl.Expr:
        """The rank as a polars literal."""
        return pl.lit(self.value, pl.String)


def modelled_unless(is_guess: pl.Expr) -> pl.Expr:
    """Return the rank of a table's or formula's result: assumed where `is_guess` holds."""
    return pl.when(is_guess).then(Rank.ASSUMED.literal).otherwise(Rank.MODELLED.literal)
