"""The whole states that each component has been in: every column as it stood at one time."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from rbi_calc.expressions import KEY, blank, given
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.tables import FLUID_COLUMNS
from rbi_calc.options.study import Options
from rbi_calc.plant.joins import attach
from rbi_calc.plant.process.conditions import LONG_AGO, OWN_SERIES, SMALLER_IS_WORSE, end_of

SAMPLE = "{}_sample"  # beside a column of a state: the place of the sample that gives it
_DECIMALS = 8  # as in the register, so that noise from a unit conversion is no change


@dataclass(frozen=True)
class Timelines:
    """The states in order of time. Components that see the same samples share a timeline."""

    name: str  # of the components' column that says which is theirs
    columns: tuple[str, ...]  # those that change in some timeline
    states: pl.DataFrame  # timeline, date, until, and each column with its `SAMPLE`


@dataclass(frozen=True)
class Record:
    """A batch's process history. A view is None if no column changes in it."""

    samples: pl.DataFrame  # the source and row of each
    operating: Timelines | None = None  # without the samples of shutdowns
    whole: Timelines | None = None  # with them, if there are any

    @property
    def views(self) -> list[Timelines]:
        """The timelines that exist: without shutdowns, and then with them."""
        return [view for view in (self.operating, self.whole) if view]


def build_record(
    components: pl.DataFrame, samples: pl.DataFrame, as_of: date, options: Options
) -> tuple[pl.DataFrame, Record]:
    """Return the components with the names of their timelines, and the record.

    Takes the parts of `shutdowns.Operation`. A column for which the study names a statistic is
    left out.
    """
    origins = samples[[SOURCE, ROW]]
    if not samples["date"].count():
        return components, Record(origins)
    names = [name for name in FLUID_COLUMNS if name in samples and name not in options.statistics]
    samples = samples.with_row_index("sample").with_columns(pl.col("date").fill_null(LONG_AGO))
    running = samples.filter(~pl.col("in_shutdown"))
    components, operating = _with_view(components, "operating_timeline", running, names, as_of)
    if operating:
        own = pl.when(~pl.col("runs_by_register")).then(operating.name)
        components = components.with_columns(own)
    whole = None
    if samples["in_shutdown"].any() or components["runs_by_register"].any():
        components, whole = _with_view(components, "whole_timeline", samples, names, as_of)
    return components, Record(origins, operating, whole)


def _with_view(
    components: pl.DataFrame, view: str, samples: pl.DataFrame, names: list[str], as_of: date
) -> tuple[pl.DataFrame, Timelines | None]:
    """Return the components with the column `view`, and its timelines; None if nothing changes."""
    changing = tuple(name for name in names if _changes(samples, name))
    if not changing:
        return components, None
    members = _members(components, samples, changing)
    states = _states(_samples_of(members, samples, changing), changing, as_of)
    components = components.with_columns(members["timeline"].alias(view))
    return components, Timelines(view, changing, states)


def _changes(samples: pl.DataFrame, name: str) -> bool:
    """Return whether any one component or loop has two different samples of the column."""
    if samples[name].count() < 2 or samples[name].drop_nulls().n_unique() < 2:
        return False
    rows = samples.select(KEY, "loop_id", name).drop_nulls(name)
    rows = rows.with_columns(pl.when(blank(KEY)).then("loop_id"))
    values = rows.group_by(KEY, "loop_id").agg(pl.col(name).n_unique())
    return bool((values[name] > 1).any())


def _members(
    components: pl.DataFrame, samples: pl.DataFrame, names: tuple[str, ...]
) -> pl.DataFrame:
    """Return each component's `timeline`, and for each column whether it has its own samples.

    A component with two samples of one column has a timeline to itself. The others share one with
    those of their loop that have own samples of the same columns.
    """
    counts = samples.filter(given(KEY)).group_by(KEY).agg(pl.col(names).count())
    rows = attach(components[[KEY, "loop_id"]], counts).with_columns(pl.col(names).fill_null(0))
    own_columns = pl.concat_str((pl.col(name) > 0).cast(pl.Int8) for name in names)
    has_own_history = pl.any_horizontal(pl.col(names) > 1)
    return rows.select(
        pl.when(has_own_history).then(KEY),
        "loop_id",
        *((pl.col(name) > 0).alias(f"own_{name}") for name in names),
        timeline=pl.when(has_own_history)
        .then(OWN_SERIES)
        .otherwise(own_columns + pl.col("loop_id")),
    )


def _samples_of(
    members: pl.DataFrame, samples: pl.DataFrame, names: tuple[str, ...]
) -> pl.DataFrame:
    """Return the samples of each timeline. A component's own column hides its loop's."""
    timelines = members.drop_nulls("timeline").unique("timeline")
    columns = ["date", "sample", *names]
    own = timelines[[KEY, "timeline"]].join(samples.select(KEY, *columns), on=KEY)
    of_loops = samples.filter(blank(KEY)).select("loop_id", *columns)
    shared = timelines.join(of_loops, on="loop_id").with_columns(
        pl.when(~pl.col(f"own_{name}")).then(name) for name in names
    )
    return pl.concat(rows.select("timeline", *columns) for rows in (own, shared))


def _states(samples: pl.DataFrame, names: tuple[str, ...], as_of: date) -> pl.DataFrame:
    """Return each timeline's states, from `date` to `until`.

    A sample stands until the next of its column, and the first also stands for the time before it.
    """
    by_column = [_steps(samples, name) for name in names]
    states = pl.concat(rows[["timeline", "date"]] for rows in by_column).unique()
    for rows in by_column:
        states = states.join(rows, on=["timeline", "date"], how="left")
    values = pl.exclude("timeline", "date")
    return states.sort("timeline", "date").with_columns(
        values.forward_fill().backward_fill().over("timeline"),
        until=pl.col("date").shift(-1).over("timeline").fill_null(end_of(as_of)),
    )


def _steps(samples: pl.DataFrame, name: str) -> pl.DataFrame:
    """Return the moments at which one column takes a value.

    A day's only sample counts for the whole day, so that no state is half old and half new.
    """
    rows = (
        samples.select("timeline", "date", name, pl.col("sample").alias(SAMPLE.format(name)))
        .drop_nulls(name)
        .sort(name, SAMPLE.format(name), descending=[name in SMALLER_IS_WORSE, False])
        .unique(["timeline", "date"], keep="last")
    )
    midnight = pl.col("date").dt.truncate("1d")
    is_alone = pl.len().over("timeline", midnight) == 1
    value = pl.col(name).round(_DECIMALS) if rows.schema[name].is_float() else pl.col(name)
    return rows.with_columns(value, date=pl.when(is_alone).then(midnight).otherwise("date"))
