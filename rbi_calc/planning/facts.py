"""What the stages of a batch are given."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from rbi_calc.expressions import DAYS_PER_YEAR, KEY, day_number
from rbi_calc.fitness.reviews import Reviews
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.plan import Plan
from rbi_calc.planning.period import Period
from rbi_calc.planning.wall_ends import WALL, measured_walls, predicted_walls
from rbi_calc.plant.inspections import EFFECTIVE
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.probability.model import DamageModel


@dataclass(frozen=True)
class Facts:
    """A batch's records and results, and the tables that several stages make from them.

    A study by DNV-RP-G101 alone has a model with no parts, and so no rates or steps.
    """

    plant: Plant
    model: DamageModel
    pof: pl.DataFrame  # a row for each component, with its consequences and `df_target`
    cmls: pl.DataFrame
    steps: pl.DataFrame  # of each mechanism that applies, as in `damage_factors.parquet`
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
        """Each component's `design.limits`, with the `code_day` of its next thickness survey."""
        rows = self.plant.components[[KEY]].hstack(self.plant.limits)
        inside = self.measured.filter(mechanism="thinning")[[KEY, "code_day"]]
        rows = self.last_seen(attach(rows, inside).with_columns(mechanism=pl.lit("thinning")))
        longest_days = pl.coalesce("longest_with_no_rate", "longest") * DAYS_PER_YEAR
        unread = (pl.col("seen_day") + longest_days).floor()
        return rows.with_columns(pl.col("code_day").fill_null(unread))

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
        return self.plant.components["service_start_date"].to_physical().cast(pl.Float64).to_numpy()
