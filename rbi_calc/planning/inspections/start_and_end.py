"""What the walk starts from, and what it ends with."""

from dataclasses import dataclass

import polars as pl

from rbi_calc.expressions import KEY
from rbi_calc.lookup.grid import Floats
from rbi_calc.planning.inspections.damage import Damage
from rbi_calc.planning.inspections.visits import Flags, Visits

REVIEWS = pl.Schema(
    {
        KEY: pl.UInt32(),
        "mechanism": pl.Int64(),
        "needed": pl.Float64(),
        "cause": pl.String(),
        "provisional": pl.Boolean(),  # it comes after a planned inspection
    }
)


@dataclass(frozen=True)
class Start:
    """Where the records leave the components."""

    damage: Damage
    # By component
    target: Floats
    df_as_new: Floats
    started: Floats  # the day on which it went into service
    # As [mechanism, component]
    last_inspected: Floats  # minus infinity for never
    repair_days: Floats  # infinite for none
    is_measured: Flags
    is_set_aside: Flags  # its DF is a specialist's to answer for


@dataclass(frozen=True)
class Walked:
    """The inspections and the reviews that a walk has planned."""

    visits: Visits
    falls_short: Flags  # by visit: it does not hold the target until the next may be made
    deadlines: pl.DataFrame  # the rows that `Visits.deadline` names
    reviews: pl.DataFrame  # `REVIEWS`: where inspection could not hold the target, and why
