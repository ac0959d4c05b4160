"""The whole states that each component has been in: every column as it stood at one time."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from rbi_calc.expressions import KEY, blank, given
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.tables import FLUID_COLUMNS
from rbi_calc.options.study import Options
from rbi_calc.plant.joins import attach
from rbi_calc.plant.process.conditions import LONG_AGO, SMALLER_IS_WORSE, end_of

SAMPLE = "{}_sample"  # beside a column of a state: the place of the sample that gives it


@dataclass(frozen=True)
class Timelines:
    """Components that see the same samples share a timeline."""

    name: str  # of the components' column that says which is theirs
    columns: tuple[str, ...]  # those that change in some timeline
    states: pl.DataFrame  # timeline, date, until, and each column with its `SAMPLE`


@dataclass(frozen=True)
class Record:
    samples: pl.DataFrame  # the source and row of each
    operating: Timelines | None = None  # without the samples of shutdowns
    whole: Timelines | None = None  # with them, if there are any

    @property
    def views(self) -> list[Timelines]:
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
    views = {"operating_timeline": samples.filter(~pl.col("in_shutdown"))}
    if samples["in_shutdown"].any() or components["runs_by_register"].any():
        views["whole_timeline"] = samples
    built: list[Timelines | None] = []
    for view, rows in views.items():
        changing = tuple(name for name in names if _changes(rows, name))
        if not changing:
            built.append(None)
            continue
        members = _members(components, rows, changing)
        states = _states(_samples_of(members, rows, changing), changing, as_of)
        components = components.with_columns(members["timeline"].alias(view))
        built.append(Timelines(view, changing, states))
    if built[0]:
        own = pl.when(~pl.col("runs_by_register")).then(built[0].name)
        components = components.with_columns(own)
    return components, Record(origins, *built)


def _changes(samples: pl.DataFrame, name: str) -> bool:
    if samples[name].count() < 2 or samples[name].drop_nulls().n_unique() < 2:
        return False
    rows = samples.select(KEY, "loop_id", name).drop_nulls(name)
    rows = rows.with_columns(pl.when(blank(KEY)).then("loop_id"))
    values = rows.group_by(KEY, "loop_id").agg(pl.col(name).n_unique())
    return bool((values[name] > 1).any())


def _members(
    components: pl.DataFrame, samples: pl.DataFrame, names: tuple[str, ...]
) -> pl.DataFrame:
    """Each component's `timeline`, and for each column whether it has samples of its own."""
    counts = samples.filter(given(KEY)).group_by(KEY).agg(pl.col(names).count())
    rows = attach(components[[KEY, "loop_id"]], counts).with_columns(pl.col(names).fill_null(0))
    own_columns = pl.concat_str((pl.col(name) > 0).cast(pl.Int8) for name in names)
    has_own_history = pl.any_horizontal(pl.col(names) > 1)
    return rows.select(
        pl.when(has_own_history).then(KEY),
        "loop_id",
        *((pl.col(name) > 0).alias(f"own_{name}") for name in names),
        timeline=pl.when(has_own_history)
        .then(pl.format("c{}", KEY))
        .otherwise(own_columns + pl.col("loop_id")),
    )


def _samples_of(
    members: pl.DataFrame, samples: pl.DataFrame, names: tuple[str, ...]
) -> pl.DataFrame:
    """The samples of each timeline. A component's own column hides its loop's."""
    timelines = members.drop_nulls("timeline").unique("timeline")
    columns = ["date", "sample", *names]
    own = timelines[[KEY, "timeline"]].join(samples.select(KEY, *columns), on=KEY)
    of_loops = samples.filter(blank(KEY)).select("loop_id", *columns)
    shared = timelines.join(of_loops, on="loop_id").with_columns(
        pl.when(~pl.col(f"own_{name}")).then(name) for name in names
    )
    return pl.concat(rows.select("timeline", *columns) for rows in (own, shared))


def _states(samples: pl.DataFrame, names: tuple[str, ...], as_of: date) -> pl.DataFrame:
    """Each sample stands until the next of its column, and the first stands before it too."""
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
    """A day's only sample counts for the whole day, so that no state is half old and half new."""
    rows = (
        samples.select("timeline", "date", name, pl.col("sample").alias(SAMPLE.format(name)))
        .drop_nulls(name)
        .sort(name, SAMPLE.format(name), descending=[name in SMALLER_IS_WORSE, False])
        .unique(["timeline", "date"], keep="last")
    )
    midnight = pl.col("date").dt.truncate("1d")
    is_alone = pl.len().over("timeline", midnight) == 1
    value = pl.col(name).round(8) if rows.schema[name].is_float() else pl.col(name)
    return rows.with_columns(value, date=pl.when(is_alone).then(midnight).otherwise("date"))
