"""What the stages of a batch are given."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from rbi_calc.expressions import DAYS_PER_YEAR, KEY, day_number
from rbi_calc.fitness.reviews import Reviews
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.plan import Plan
from rbi_calc.planning.keys import is_among
from rbi_calc.planning.period import Period
from rbi_calc.planning.wall_ends import WALL, measured_walls, predicted_walls
from rbi_calc.plant.inspections import EFFECTIVE
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.probability.model import DamageModel
from rbi_calc.wall.tolerances import GAUGE_ERROR_MM

# What planning reads of `damage_factors.parquet`
STEPS = pl.Schema(
    {
        KEY: pl.UInt32(),
        "mechanism": pl.String(),
        "df": pl.Float64(),
        "df_assigned": pl.Boolean(),
        "rate_mm_y": pl.Float64(),
        "rate_source": pl.String(),
        "start_rank": pl.String(),
        "rate_rank": pl.String(),
        "soil_rank": pl.String(),
    }
)


@dataclass(frozen=True)
class Facts:
    """A batch's records and results, and the tables that several stages make from them.

    A study by DNV-RP-G101 alone has a model with no parts, and so no rates or steps.
    """

    plant: Plant
    model: DamageModel
    pof: pl.DataFrame  # a row for each component, with its consequences and `df_target`
    cmls: pl.DataFrame
    steps: pl.DataFrame  # `STEPS`, of each mechanism that applies
    wall_rates: dict[str, pl.DataFrame]  # as in `Evaluation`
    period: Period
    reviews: Reviews  # of fitness for service

    @property
    def plan(self) -> Plan:
        """The study's options for planning."""
        return self.plant.options.plan

    @cached_property
    def measured(self) -> pl.DataFrame:
        """The walls that have readings: see `wall_ends.measured_walls`."""
        return measured_walls(self.plant, self.cmls, self.wall_rates)

    @cached_property
    def predicted(self) -> pl.DataFrame:
        """The walls whose life is only predicted: see `wall_ends.predicted_walls`."""
        return predicted_walls(self.plant, self.wall_rates, self.measured)

    @cached_property
    def recorded(self) -> pl.DataFrame:
        """For each component and mechanism: its A, B and C `inspections`, and the `last_day`."""
        return (
            self.plant.inspections.filter(EFFECTIVE)
            .group_by(KEY, pl.col("mechanism").cast(pl.String))
            .agg(inspections=pl.len().cast(pl.Int64), last_day=day_number(pl.col("date").max()))
        )

    @cached_property
    def code(self) -> pl.DataFrame:
        """Each component's `design.limits`, and its thinning's `seen_day` and next `code_day`."""
        keys = self.plant.components[KEY]
        rows = self.plant.limits.with_columns(keys, mechanism=pl.lit("thinning"))
        inside = self.measured[[*WALL, "code_day"]].filter(mechanism="thinning")
        rows = self.last_seen(attach(rows, inside[[KEY, "code_day"]]))
        longest_days = pl.coalesce("longest_with_no_rate_years", "longest_years") * DAYS_PER_YEAR
        unread = (pl.col("seen_day") + longest_days).floor()
        return rows.with_columns(pl.col("code_day").fill_null(unread))

    @cached_property
    def is_left_to_the_cui_rule(self) -> pl.Expr:
        """Whether a wall is an outside that has shown no loss, so its life is the CUI table's.

        Its DF already answers for that rate, and `unseen.cui` for a faster one.
        """
        if not self.plan.unseen_damage or "cui" not in self.wall_rates:
            return pl.lit(False)
        loss_mm = self.plant.components["external_loss_mm"][self.steps[KEY]]
        clean = self.steps.filter(
            ~pl.col("df_assigned"),
            pl.col("rate_mm_y") > 0,
            loss_mm <= GAUGE_ERROR_MM,
            mechanism="cui",
            rate_source="table",
        )
        return (pl.col("mechanism") == "cui") & is_among(clean[KEY])

    def last_seen(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Add `seen_day` to rows of a component and mechanism.

        It is the day of its last A, B or C inspection, or of its whole wall's last reading; else
        the start of its service.
        """
        known = rows[WALL].join(self._seen, on=WALL, how="left", maintain_order="left")
        started = self._started[rows[KEY].to_numpy()]
        days = np.fmax(known["seen_day"].to_numpy(), started)
        return rows.hstack([pl.Series("seen_day", days, nan_to_null=True)])

    @cached_property
    def _seen(self) -> pl.DataFrame:
        known = self.recorded.join(
            self.measured[[*WALL, "read_day"]], on=WALL, how="full", coalesce=True
        )
        return known.select(*WALL, seen_day=pl.max_horizontal("last_day", "read_day"))

    @cached_property
    def _started(self) -> Floats:
        return (
            self.plant.components["service_start_date"].cast(pl.Int32).cast(pl.Float64).to_numpy()
        )
