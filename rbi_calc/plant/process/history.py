"""States on record that may do more harm than the latest operating one.

Each function proposes whole states. The caller works out the damage in each, and the worst stands:
damage does not heal, and only states that occurred count.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, given
from rbi_calc.inputs.tables import FLUID_COLUMNS
from rbi_calc.options.study import Options
from rbi_calc.plant import environment
from rbi_calc.plant.joins import attach
from rbi_calc.plant.process.conditions import TEMPERATURE, end_of
from rbi_calc.plant.process.shutdowns import SAMPLED
from rbi_calc.plant.process.timelines import SAMPLE, Record, Timelines

_LONG_SERIES = 100  # in one this long, the most extreme hundredth is passed over
_SHARE_OF_LIFE = 0.1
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
        return self.rows[KEY]

    @property
    def columns(self) -> list[str]:
        return [name for name in self.rows.columns if name in FLUID_COLUMNS]

    def only(self, keys: pl.Series) -> "States":
        return States(self.rows.filter(pl.col(KEY).is_in(keys.implode())), self.record)

    def of_columns(self, names: Collection[str]) -> "States":
        others = [name for name in self.columns if name not in names]
        return States(
            self.rows.drop(*others, *map(SAMPLE.format, others), strict=False), self.record
        )

    def applied_to(self, components: pl.DataFrame, options: Options) -> pl.DataFrame:
        """Return the components in these states, of which each may have one at most."""
        values = attach(components[[KEY]], self.rows.select(KEY, *self.columns))
        components = components.with_columns(
            values[name].fill_null(components[_stated(name)]).alias(_stated(name))
            for name in self.columns
        )
        hottest = pl.max_horizontal("stated_maximum_c", TEMPERATURE)
        return environment.describe(components.with_columns(max_temperature_c=hottest), options)

    def findings(
        self, severity: str, code: str, message: str, mechanism: str | None
    ) -> list[pl.DataFrame]:
        """Return a finding for each sample that gives one of the values."""
        about = {"severity": severity, "code": code, "message": message, "mechanism": mechanism}
        found = []
        for name in self.columns:
            rows = self.rows.filter(given(name))
            if SAMPLE.format(name) in rows:
                rows = rows.hstack(
                    self.record.samples.select(pl.all().gather(rows[SAMPLE.format(name)]))
                )
            found.append(
                findings.shape(rows, table="process", column=name, value=pl.col(name), **about)
            )
        return found


def _stated(name: str) -> str:
    return "stated_maximum_c" if name == "max_temperature_c" else name


def _proposed(rows: pl.DataFrame, components: pl.DataFrame, record: Record) -> Iterator[States]:
    """Only what differs from each component's own conditions, if anything does."""
    names = States(rows, record).columns
    if not names or rows.is_empty():
        return
    own = components[[KEY, *map(_stated, names)]]
    own = rows[[KEY]].join(own, on=KEY, how="left", maintain_order="left")
    rows = rows.with_columns(
        pl.when(pl.col(name).ne_missing(own[_stated(name)])).then(name) for name in names
    )
    if (rows := rows.filter(pl.any_horizontal(map(given, names)))).height:
        yield States(rows.sort(KEY, maintain_order=True), record)


def _sampled(components: pl.DataFrame, names: Collection[str]) -> dict[str, str]:
    return {name: SAMPLED.format(name) for name in names if SAMPLED.format(name) in components}


def _windows(
    components: pl.DataFrame, view: Timelines, since: pl.Expr, up_to: pl.Expr | None = None
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each component's window, and the states that stood in each window with their `seconds`.

    Components whose windows open before their timeline does share one.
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
    stood = pl.min_horizontal("until", "up_to") - pl.max_horizontal("date", "since")
    inside = windows[_WINDOW].unique().join(view.states, on="timeline")
    return windows, inside.with_columns(seconds=stood.dt.total_microseconds() / 1e6).filter(
        pl.col("seconds") > 0
    )


def _of_components(
    components: pl.DataFrame,
    record: Record,
    view: Timelines,
    windows: pl.DataFrame,
    chosen: pl.DataFrame,
    names: Collection[str],
) -> pl.DataFrame:
    """The columns `names` of each window's chosen states, for each component in it."""
    own = [name for name in view.columns if name in names]
    rows = windows.join(chosen, on=_WINDOW, maintain_order="right").select(
        KEY, *own, *map(SAMPLE.format, own)
    )
    if view is record.whole and (sampled := _sampled(components, names)):
        # A column that only a shutdown has sampled does not change, but is part of its state.
        rows = rows.join(components[[KEY, *sampled.values()]], on=KEY, maintain_order="left")
        rows = rows.with_columns(
            pl.coalesce(*[name] * (name in own), other).alias(name)
            for name, other in sampled.items()
        ).drop(sampled.values())
    return rows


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
        if not (own := [name for name in view.columns if name in names]):
            continue
        windows, inside = _windows(components, view, since)
        for low_ph in (False, True) if "ph" in own else (False,):
            chosen = _unbeaten(inside, own, up_to_c, low_ph=low_ph)
            proposals.append(_of_components(components, record, view, windows, chosen, names))
    if proposals:
        yield from _proposed(pl.concat(proposals[::-1], how="diagonal"), components, record)


def _unbeaten(
    inside: pl.DataFrame, names: list[str], up_to_c: float | None, *, low_ph: bool
) -> pl.DataFrame:
    """More of any quantity is taken as worse. Words have no order, so each is tried."""
    quantities = [name for name in names if inside.schema[name].is_float()]
    kinds = [pl.col(name) for name in (*_WINDOW, *names) if name not in quantities]
    if up_to_c and TEMPERATURE in names:
        kinds.append((pl.col(TEMPERATURE) <= up_to_c).alias("in_range"))
    harms = {
        name: -pl.col(name) if low_ph and name == "ph" else pl.col(name) for name in quantities
    }
    for name, harm in harms.items():
        inside = _without_extremes(inside, name, harm)
    inside = inside.with_columns(kind=pl.struct(kinds).rank("dense"))
    # The highest sum of ranks is never beaten, and beats the most.
    score = sum(
        (harm.rank("dense").over("kind").fill_null(0) for harm in harms.values()), pl.lit(0)
    )
    inside = inside.with_columns(score=score).sort(
        "kind", "score", "date", descending=[False, True, True]
    )
    values = inside.select("kind", *(harm.fill_null(0) for harm in harms.values())).to_numpy()
    left = np.arange(inside.height)
    leaders = [left[:0]]
    while len(left):
        leads = np.diff(values[left, 0], prepend=-1) != 0
        leaders.append(left[leads])
        leader = left[leads][np.cumsum(leads) - 1]
        left = left[(values[left] > values[leader]).any(axis=1)]
    return inside[np.sort(np.concatenate(leaders))]


def _without_extremes(inside: pl.DataFrame, name: str, harm: pl.Expr) -> pl.DataFrame:
    """In a long series, the most extreme hundredth of the samples gives way to the next one."""
    if inside.height < _LONG_SERIES:
        return inside
    sample = SAMPLE.format(name)
    passed_over = (pl.len() // _LONG_SERIES).over(_WINDOW)
    limits = (
        inside.unique([*_WINDOW, sample])
        .sort(harm, sample, descending=True)
        .filter(pl.int_range(pl.len()).over(_WINDOW) == passed_over)
        .select(*_WINDOW, limit=name, limit_harm=harm, limit_sample=sample)
    )
    is_extreme = harm > pl.col("limit_harm")
    return (
        inside.join(limits, on=_WINDOW, how="left")
        .with_columns(
            pl.when(is_extreme).then("limit").otherwise(name).alias(name),
            pl.when(is_extreme).then("limit_sample").otherwise(sample).alias(sample),
        )
        .drop("limit", "limit_harm", "limit_sample")
    )


def _median(inside: pl.DataFrame, name: str, *groups: str) -> pl.DataFrame:
    """The state in which `name` is at its median, by time. Adds the group's `total` seconds."""
    group = [*_WINDOW, *groups]
    seconds = pl.col("seconds")
    return (
        inside.sort(pl.col(name).to_physical(), "date", maintain_order=True)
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
    windows, inside = _windows(components, view, since, up_to)
    distance = pl.lit(0.0)
    for name in view.columns:
        value = pl.col(name)
        median = pl.col(f"median_{name}")
        medians = _median(inside, name).select(*_WINDOW, value.alias(f"median_{name}"))
        inside = inside.join(medians, on=_WINDOW, how="left")
        if inside.schema[name].is_float():
            spread = (value.max() - value.min()).over(_WINDOW)
            distance += ((value - median).abs() / spread).fill_nan(0).fill_null(0)
        else:
            distance += value.ne_missing(median)
    nearest = inside.sort(distance.round(9), "date").unique(_WINDOW, keep="first")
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
    """Yield, as an intermittent temperature, a lay-up and each band of a tenth of the life."""
    for states in laid_up(components, record):
        if TEMPERATURE in states.rows:
            rows = states.rows.select(KEY, pl.col(TEMPERATURE).alias(_INTERMITTENT))
            yield from _proposed(rows, components, record)
    band = pl.sum_horizontal(edge <= pl.col(TEMPERATURE) for edge in _BAND_EDGES_C)
    life = pl.lit(end_of(as_of)) - pl.col("service_start_date").cast(pl.Datetime("us"))
    own = components.select(KEY, own_band=band, life_seconds=life.dt.total_seconds())
    for view in (view for view in record.views if TEMPERATURE in view.columns):
        windows, inside = _windows(components, view, pl.col("service_start_date"))
        in_range = inside.with_columns(band=band).filter(band.is_between(1, len(_BAND_EDGES_C) - 1))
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
