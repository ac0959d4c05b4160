"""States on record that may do more harm than the latest operating one.

Each function proposes whole states. The caller works out the damage in each, and the worst stands:
damage does not heal, and only states that occurred count. The rules are rbi's own: see
"Process samples" in docs/method/plant-history.md.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from rbi_calc.expressions import KEY, given
from rbi_calc.findings import Finding
from rbi_calc.inputs.tables import FLUID_COLUMNS
from rbi_calc.options.study import Options
from rbi_calc.plant import environment
from rbi_calc.plant.joins import attach
from rbi_calc.plant.process.conditions import TEMPERATURE, end_of
from rbi_calc.plant.process.shutdowns import SAMPLED
from rbi_calc.plant.process.timelines import SAMPLE, Record, Timelines

_LONG_SERIES = 100  # in one this long, the most extreme hundredth is passed over
_SHARE_OF_LIFE = 0.1  # for which a band of temperature must have stood, to count
_MICROSECONDS_PER_SECOND = 1e6
_COMPARED_DECIMALS = 9  # distances that differ by less are a tie
_BAND_EDGES_C = (-12, 6, 49, 107, 149.001, 177.001)  # where the tables of Annex 2.D turn
_WINDOW = ["timeline", "since", "up_to"]
_INTERMITTENT = "intermittent_temperature_c"


@dataclass(frozen=True)
class States:
    """Other conditions for some components. Where a value is null, the component keeps its own."""

    rows: pl.DataFrame  # `KEY`, and columns of the fluid, each with its `SAMPLE` if it has one
    record: Record

    @property
    def keys(self) -> pl.Series:
        """The component of each state."""
        return self.rows[KEY]

    @property
    def columns(self) -> list[str]:
        """The fluid columns to which the states give values."""
        return [name for name in self.rows.columns if name in FLUID_COLUMNS]

    def only(self, keys: pl.Series) -> "States":
        """Return the states of these components."""
        return States(self.rows.filter(pl.col(KEY).is_in(keys.implode())), self.record)

    def of_columns(self, names: Collection[str]) -> "States":
        """Return the states with values for these columns only."""
        others = [name for name in self.columns if name not in names]
        return States(
            self.rows.drop(*others, *map(SAMPLE.format, others), strict=False), self.record
        )

    def applied_to(self, components: pl.DataFrame, options: Options) -> pl.DataFrame:
        """Return the components in these states, of which each may have one at most."""
        values = attach(components[[KEY]], self.rows.select(KEY, *self.columns))
        components = components.with_columns(
            values[name].fill_null(components[_register_column(name)]).alias(_register_column(name))
            for name in self.columns
        )
        hottest = pl.max_horizontal("stated_maximum_c", TEMPERATURE)
        return environment.describe(components.with_columns(max_temperature_c=hottest), options)

    def on_samples(self, finding: Finding, mechanism: str | None) -> list[pl.DataFrame]:
        """Return the finding for each sample that gives one of the values."""
        found = []
        for name in self.columns:
            rows = self.rows.filter(given(name))
            if SAMPLE.format(name) in rows:
                places = rows[SAMPLE.format(name)]
                rows = rows.hstack(self.record.samples.select(pl.all().gather(places)))
            found.append(
                finding.on_rows(
                    rows, table="process", column=name, value=pl.col(name), mechanism=mechanism
                )
            )
        return found


def _register_column(name: str) -> str:
    """Return the column that holds the component's own value, before anything raised it."""
    return "stated_maximum_c" if name == "max_temperature_c" else name


def _proposed(rows: pl.DataFrame, components: pl.DataFrame, record: Record) -> Iterator[States]:
    """Yield the states with only the values that differ from each component's own, if any do."""
    names = States(rows, record).columns
    if not names or rows.is_empty():
        return
    own = components[[KEY, *map(_register_column, names)]]
    own = rows[[KEY]].join(own, on=KEY, how="left", maintain_order="left")
    rows = rows.with_columns(
        pl.when(pl.col(name).ne_missing(own[_register_column(name)])).then(name) for name in names
    )
    rows = rows.filter(pl.any_horizontal(map(given, names)))
    if rows.height:
        yield States(rows.sort(KEY, maintain_order=True), record)


def _sampled(components: pl.DataFrame, names: Collection[str]) -> dict[str, str]:
    """Return the `SAMPLED` column of each of these names that has one."""
    return {name: SAMPLED.format(name) for name in names if SAMPLED.format(name) in components}


def _windows(
    components: pl.DataFrame, view: Timelines, since: pl.Expr, up_to: pl.Expr | None = None
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return each component's window of time, and the states in each with their `seconds`.

    Components whose windows open before their timeline does share one window.
    """
    ends = view.states.group_by("timeline").agg(
        first=pl.col("date").min(), first_ends=pl.col("until").min(), last=pl.col("until").max()
    )
    time = pl.Datetime("us")
    windows = (
        components.with_columns(
            timeline=view.name,
            since=since.cast(time),
            up_to=(pl.lit(None) if up_to is None else up_to).cast(time),
        )
        .select(KEY, *_WINDOW)
        .join(ends, on="timeline")
        .with_columns(since=pl.max_horizontal("since", "first"))
        .with_columns(up_to=pl.max_horizontal(pl.coalesce("up_to", "last"), "first_ends"))
        .select(KEY, *_WINDOW)
    )
    overlap = pl.min_horizontal("until", "up_to") - pl.max_horizontal("date", "since")
    stood = windows[_WINDOW].unique().join(view.states, on="timeline")
    stood = stood.with_columns(seconds=overlap.dt.total_microseconds() / _MICROSECONDS_PER_SECOND)
    return windows, stood.filter(pl.col("seconds") > 0)


def _of_components(
    components: pl.DataFrame,
    record: Record,
    view: Timelines,
    windows: pl.DataFrame,
    chosen: pl.DataFrame,
    names: Collection[str],
) -> pl.DataFrame:
    """Return the columns `names` of each window's chosen states, for each component in it."""
    changing = [name for name in view.columns if name in names]
    rows = windows.join(chosen, on=_WINDOW, maintain_order="right").select(
        KEY, *changing, *map(SAMPLE.format, changing)
    )
    sampled = _sampled(components, names)
    if view is not record.whole or not sampled:
        return rows
    # A column that only a shutdown has sampled does not change, but is part of its state.
    rows = rows.join(components[[KEY, *sampled.values()]], on=KEY, maintain_order="left")
    values = {
        name: pl.coalesce(name, of_shutdown) if name in changing else pl.col(of_shutdown)
        for name, of_shutdown in sampled.items()
    }
    return rows.with_columns(**values).drop(sampled.values())


def has_changed(components: pl.DataFrame, record: Record, names: Collection[str]) -> bool:
    """Return whether any of these columns has had another value, for any component."""
    in_a_timeline = any(name in names for view in record.views for name in view.columns)
    return in_a_timeline or bool(_sampled(components, names))


def as_sampled(
    components: pl.DataFrame, record: Record, names: Collection[str] = FLUID_COLUMNS
) -> Iterator[States]:
    """Yield the very latest state of those components that are in a shutdown."""
    return _proposed(components.select(KEY, **_sampled(components, names)), components, record)


def laid_up(components: pl.DataFrame, record: Record) -> Iterator[States]:
    """Yield the latest state of those components whose shutdown has lasted over 90 days."""
    if components["is_laid_up"].any():
        yield from as_sampled(components.filter("is_laid_up"), record)


def most_damaging(
    components: pl.DataFrame,
    record: Record,
    names: Collection[str],
    since: pl.Expr,
    up_to_c: float | None,
) -> Iterator[States]:
    """Yield, all in one, each state that no other beats in every one of the columns `names`.

    `up_to_c` is the top of the mechanism's range, where a cooler state may do more harm.
    """
    proposals = [states.rows for states in as_sampled(components, record, names)]
    for view in record.views:
        own = [name for name in view.columns if name in names]
        if not own:
            continue
        windows, stood = _windows(components, view, since)
        # Both ends of the pH scale can do harm, so each is tried.
        directions = (False, True) if "ph" in own else (False,)
        for low_ph in directions:
            chosen = _unbeaten(stood, own, up_to_c, low_ph=low_ph)
            proposals.append(_of_components(components, record, view, windows, chosen, names))
    if proposals:
        yield from _proposed(pl.concat(proposals[::-1], how="diagonal"), components, record)


def _unbeaten(
    stood: pl.DataFrame, names: list[str], up_to_c: float | None, *, low_ph: bool
) -> pl.DataFrame:
    """Return the states that no other of their kind matches or passes in every quantity.

    More of a quantity is taken as worse. Words have no order, so each word is a kind of its own.
    """
    quantities = [name for name in names if stood.schema[name].is_float()]
    kinds = [pl.col(name) for name in (*_WINDOW, *names) if name not in quantities]
    if up_to_c and TEMPERATURE in names:
        kinds.append((pl.col(TEMPERATURE) <= up_to_c).alias("in_range"))
    harms = {
        name: -pl.col(name) if low_ph and name == "ph" else pl.col(name) for name in quantities
    }
    for name, harm in harms.items():
        stood = _without_extremes(stood, name, harm)
    stood = stood.with_columns(kind=pl.struct(kinds).rank("dense"))
    # The highest sum of ranks is never beaten, and beats the most.
    score = sum(
        (harm.rank("dense").over("kind").fill_null(0) for harm in harms.values()), pl.lit(0)
    )
    stood = stood.with_columns(score=score).sort(
        "kind", "score", "date", descending=[False, True, True]
    )
    values = stood.select("kind", *(harm.fill_null(0) for harm in harms.values())).to_numpy()
    kind = values[:, 0]
    is_unbeaten = np.zeros(stood.height, dtype=bool)
    left = np.arange(stood.height)
    while len(left):
        # The first of each kind is kept, and all that it beats are dropped.
        is_first = np.diff(kind[left], prepend=-1) != 0
        is_unbeaten[left[is_first]] = True
        first_of_its_kind = left[is_first][np.cumsum(is_first) - 1]
        left = left[(values[left] > values[first_of_its_kind]).any(axis=1)]
    return stood[np.flatnonzero(is_unbeaten)]


def _without_extremes(stood: pl.DataFrame, name: str, harm: pl.Expr) -> pl.DataFrame:
    """Lower the most extreme hundredth of a long series of samples to the next sample."""
    if stood.height < _LONG_SERIES:
        return stood
    sample = SAMPLE.format(name)
    passed_over = (pl.len() // _LONG_SERIES).over(_WINDOW)
    limits = (
        stood.unique([*_WINDOW, sample])
        .sort(harm, sample, descending=True)
        .filter(pl.int_range(pl.len()).over(_WINDOW) == passed_over)
        .select(*_WINDOW, limit=name, limit_harm=harm, limit_sample=sample)
    )
    is_extreme = harm > pl.col("limit_harm")
    return (
        stood.join(limits, on=_WINDOW, how="left")
        .with_columns(
            pl.when(is_extreme).then("limit").otherwise(name).alias(name),
            pl.when(is_extreme).then("limit_sample").otherwise(sample).alias(sample),
        )
        .drop("limit", "limit_harm", "limit_sample")
    )


def _median(stood: pl.DataFrame, name: str, *groups: str) -> pl.DataFrame:
    """Return the state in which `name` is at its median by time, with the `total` seconds."""
    group = [*_WINDOW, *groups]
    seconds = pl.col("seconds")
    return (
        stood.sort(pl.col(name).to_physical(), "date", maintain_order=True)
        .with_columns(total=seconds.sum().over(group))
        .filter(2 * seconds.cum_sum().over(group) >= pl.col("total"))
        .unique(group, keep="first", maintain_order=True)
    )


def median_state(
    components: pl.DataFrame,
    record: Record,
    view: Timelines | None,
    since: pl.Expr,
    up_to: pl.Expr | None = None,
) -> Iterator[States]:
    """Yield each component's state that lies nearest to the medians of all its columns."""
    if view is None:
        return
    windows, stood = _windows(components, view, since, up_to)
    distance = pl.lit(0.0)
    for name in view.columns:
        value = pl.col(name)
        median = pl.col(f"median_{name}")
        medians = _median(stood, name).select(*_WINDOW, value.alias(f"median_{name}"))
        stood = stood.join(medians, on=_WINDOW, how="left")
        if stood.schema[name].is_float():
            spread = (value.max() - value.min()).over(_WINDOW)
            distance += ((value - median).abs() / spread).fill_nan(0).fill_null(0)
        else:
            distance += value.ne_missing(median)
    nearest = stood.sort(distance.round(_COMPARED_DECIMALS), "date").unique(_WINDOW, keep="first")
    rows = _of_components(components, record, view, windows, nearest, FLUID_COLUMNS)
    yield from _proposed(rows, components, record)


def typical_states(components: pl.DataFrame, record: Record) -> Iterator[States]:
    """Yield the states in which a wall may be thinning, besides the latest operating one.

    They are the medians since `wall_known_since`, with and without shutdowns, and a lay-up.
    """
    for view in record.views:
        yield from median_state(components, record, view, pl.col("wall_known_since"))
    yield from laid_up(components, record)


def state_when_measured(components: pl.DataFrame, record: Record) -> Iterator[States]:
    """Yield the median operating state up to `thinnest_date`, which the readings have seen."""
    since = pl.max_horizontal("service_start_date", "service_change_date")
    yield from median_state(components, record, record.operating, since, pl.col("thinnest_date"))


def lasting_temperatures(components: pl.DataFrame, record: Record, as_of: date) -> Iterator[States]:
    """Yield each lasting temperature other than the operating one, as an intermittent one.

    Those are a lay-up's, and the median of each band in which a tenth of the life was spent.
    """
    for states in laid_up(components, record):
        if TEMPERATURE in states.rows:
            rows = states.rows.select(KEY, pl.col(TEMPERATURE).alias(_INTERMITTENT))
            yield from _proposed(rows, components, record)
    band = pl.sum_horizontal(edge <= pl.col(TEMPERATURE) for edge in _BAND_EDGES_C)
    life = pl.lit(end_of(as_of)) - pl.col("service_start_date").cast(pl.Datetime("us"))
    own = components.select(KEY, own_band=band, life_seconds=life.dt.total_seconds())
    for view in record.views:
        if TEMPERATURE not in view.columns:
            continue
        windows, stood = _windows(components, view, pl.col("service_start_date"))
        in_range = stood.with_columns(band=band).filter(band.is_between(1, len(_BAND_EDGES_C) - 1))
        lasting = (
            windows.join(_median(in_range, TEMPERATURE, "band"), on=_WINDOW)
            .join(own, on=KEY)
            .filter(pl.col("total") >= _SHARE_OF_LIFE * pl.col("life_seconds"))
            .filter(pl.col("band") != pl.col("own_band"))
            .sort("band")
        )
        for some in lasting.partition_by("band"):
            rows = some.select(
                KEY,
                pl.col(TEMPERATURE).alias(_INTERMITTENT),
                pl.col(SAMPLE.format(TEMPERATURE)).alias(SAMPLE.format(_INTERMITTENT)),
            )
            yield from _proposed(rows, components, record)
