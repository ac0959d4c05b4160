"""Conditions from the process record that may do more harm than the latest ones.

Each function proposes alternatives. The caller works out the damage under each, and the worst
stands: damage does not heal.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from itertools import product

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, given
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.tables import FLUID_COLUMNS
from rbi_calc.options.study import Options
from rbi_calc.plant import environment
from rbi_calc.plant.conditions import TEMPERATURE, end_of, usable_samples
from rbi_calc.plant.joins import attach

OWN_SERIES = "own_series"  # names a component's own samples, whatever its key becomes
Record = dict[str, pl.DataFrame]  # by column: each series' samples, in order of time

_LONG_AGO = datetime(1900, 1, 1)
_LONG_SERIES = 100  # in one this long, the most extreme hundredth is passed over
_SHARE_OF_LIFE = 0.1
_BAND_EDGES_C = (-12, 6, 49, 107, 149.001, 177.001)  # where the tables of Annex 2.D turn
# From the least to the most harmful. Amine cracks steel when lean, and holds H2S when rich.
_RANKINGS: dict[str, list[tuple[str, ...]]] = {
    "amine_type": [("sulfinol", "dga", "mdea", "dea", "dipa", "mea")],
    "amine_solution": [("fresh", "rich", "lean"), ("fresh", "lean", "rich")],
    "pta_exposure": [("none", "shutdown", "operation")],
}
_VALUE, _SERIES = pl.col("value"), "series"


@dataclass(frozen=True)
class Alternative:
    """For each column: the components that take another value, and the sample that gives it."""

    samples: dict[str, pl.DataFrame]

    def keys(self) -> pl.Series:
        return pl.concat([rows[KEY] for rows in self.samples.values()]).unique().sort()

    def only(self, keys: pl.Series) -> "Alternative":
        mine = pl.col(KEY).is_in(keys.implode())
        return Alternative({name: rows.filter(mine) for name, rows in self.samples.items()})

    def applied_to(self, components: pl.DataFrame, options: Options) -> pl.DataFrame:
        for name, rows in self.samples.items():
            other = attach(components[[KEY]], rows[[KEY, "value"]])["value"]
            stated = "stated_maximum_c" if name == "max_temperature_c" else name
            components = components.with_columns(other.fill_null(components[stated]).alias(stated))
        hottest = pl.max_horizontal("stated_maximum_c", TEMPERATURE)
        return environment.describe(components.with_columns(max_temperature_c=hottest), options)

    def findings(
        self, severity: str, code: str, message: str, mechanism: str | None
    ) -> list[pl.DataFrame]:
        about = {"severity": severity, "table": "process", "mechanism": mechanism}
        return [
            findings.shape(rows, code=code, column=name, message=message, **about)
            for name, rows in self.samples.items()
        ]


def build_record(process: pl.DataFrame, as_of: date, options: Options) -> Record:
    """Only the columns that change over time, and for which the study names no statistic."""
    samples = usable_samples(process, as_of)
    if not samples["date"].count():
        return {}
    series = pl.when(given(KEY)).then(pl.format("c{}", KEY)).otherwise(pl.format("l{}", "loop_id"))
    samples = samples.with_columns(pl.col("date").fill_null(_LONG_AGO), series=series)
    record = {}
    for name in (n for n in FLUID_COLUMNS if n in samples and n not in options.statistics):
        rows = samples.select(_SERIES, "date", SOURCE, ROW, value=name).drop_nulls("value")
        if rows.select(pl.struct(_SERIES, "value").n_unique() > pl.col(_SERIES).n_unique()).item():
            until = pl.col("date").shift(-1).over(_SERIES).fill_null(end_of(as_of))
            record[name] = rows.sort(_SERIES, "date", "value", SOURCE, ROW).with_columns(
                until=until
            )
    return record


def _since(
    components: pl.DataFrame, samples: pl.DataFrame, since: pl.Expr
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each component's window, and the samples that stood in each window with their seconds.

    Components whose windows open before their series does share one.
    """
    first = samples.group_by(_SERIES).agg(first=pl.col("date").min())
    has_own = pl.col(OWN_SERIES).is_in(first[_SERIES].implode())
    windows = (
        components.select(
            KEY,
            series=pl.when(has_own).then(OWN_SERIES).otherwise("l" + pl.col("loop_id")),
            since=since.cast(pl.Datetime("us")),
        )
        .join(first, on=_SERIES)
        .select(KEY, _SERIES, since=pl.max_horizontal("since", "first"))
    )
    stood = (pl.col("until") - pl.max_horizontal("date", "since")).dt.total_seconds()
    inside = windows[[_SERIES, "since"]].unique().join(samples, on=_SERIES)
    return windows, inside.filter(pl.col("until") > pl.col("since")).with_columns(seconds=stood)


def _for_components(
    components: pl.DataFrame, name: str, windows: pl.DataFrame, chosen: pl.DataFrame
) -> pl.DataFrame:
    rows = windows.join(chosen, on=[_SERIES, "since"]).join(components[[KEY, name]], on=KEY)
    value = _VALUE.round(8) if rows.schema["value"].is_float() else _VALUE
    return rows.with_columns(value).filter(_VALUE.ne_missing(pl.col(name)))[
        [KEY, "value", SOURCE, ROW]
    ]


def _alternatives(*choices: dict[str, pl.DataFrame]) -> Iterator[Alternative]:
    for samples in choices:
        if changed := {name: rows for name, rows in samples.items() if rows.height}:
            yield Alternative(changed)


def _extreme(inside: pl.DataFrame, harm: pl.Expr) -> pl.DataFrame:
    window = [_SERIES, "since"]
    passed_over = (pl.len() // _LONG_SERIES).over(window)
    return inside.sort(harm, "date", descending=True, maintain_order=True).filter(
        pl.int_range(pl.len()).over(window) == passed_over
    )


def most_damaging(
    components: pl.DataFrame,
    record: Record,
    names: Collection[str],
    since: pl.Expr,
    up_to_c: float | None,
) -> Iterator[Alternative]:
    """Every column at its worst. Where either end can be the worse, as with pH, both are tried.

    `up_to_c` is the top of the mechanism's range, where a cooler sample may do more harm.
    """
    options: dict[str, list[pl.DataFrame]] = {}
    for name in (name for name in record if name in names):
        windows, inside = _since(components, record[name], since)
        if name in _RANKINGS:
            harms = [_VALUE.cast(pl.String).cast(pl.Enum(order)) for order in _RANKINGS[name]]
        elif name == TEMPERATURE and up_to_c:
            harms = [_VALUE, pl.when(up_to_c >= _VALUE).then(_VALUE).otherwise(-_VALUE - 1000)]
        else:
            harms = [-_VALUE, _VALUE] if name == "ph" else [_VALUE]
        options[name] = [
            _for_components(components, name, windows, _extreme(inside, harm)) for harm in harms
        ]
    return _alternatives(
        *(dict(zip(options, some, strict=True)) for some in product(*options.values()))
    )


def _median(inside: pl.DataFrame, *groups: str) -> pl.DataFrame:
    """By time, since each sample stands until the next."""
    group, seconds = [_SERIES, "since", *groups], pl.col("seconds")
    return (
        inside.sort(_VALUE.to_physical(), "date", maintain_order=True)
        .with_columns(total=seconds.sum().over(group))
        .filter(2 * seconds.cum_sum().over(group) >= pl.col("total"))
        .unique(group, keep="first", maintain_order=True)
    )


def median_conditions(components: pl.DataFrame, record: Record) -> Iterator[Alternative]:
    """Since `wall_known_since`, the date of the starting thickness."""
    samples = {}
    for name, rows in record.items():
        windows, inside = _since(components, rows, pl.col("wall_known_since"))
        samples[name] = _for_components(components, name, windows, _median(inside))
    return _alternatives(samples)


def lasting_temperatures(
    components: pl.DataFrame, record: Record, as_of: date
) -> Iterator[Alternative]:
    """As an intermittent temperature, each band in which a tenth of the life was spent."""
    if TEMPERATURE not in record:
        return iter(())
    windows, inside = _since(components, record[TEMPERATURE], pl.col("service_start_date"))
    band = pl.sum_horizontal(edge <= _VALUE for edge in _BAND_EDGES_C)
    medians = _median(
        inside.with_columns(band=band).filter(band.is_between(1, len(_BAND_EDGES_C) - 1)), "band"
    )
    life = (
        pl.lit(end_of(as_of)) - pl.col("service_start_date").cast(pl.Datetime("us"))
    ).dt.total_seconds()
    rows = (
        windows.join(medians, on=[_SERIES, "since"])
        .join(components[[KEY, "service_start_date", TEMPERATURE]], on=KEY)
        .filter(pl.col("total") >= _SHARE_OF_LIFE * life)
        .filter(
            pl.col("band")
            != pl.sum_horizontal(edge <= pl.col(TEMPERATURE) for edge in _BAND_EDGES_C)
        )
        .sort("band")
    )
    bands = (some[[KEY, "value", SOURCE, ROW]] for some in rows.partition_by("band"))
    return _alternatives(*({"intermittent_temperature_c": some} for some in bands))


_HARSHER = (
    "h2_partial_pressure_mpa",
    "h2s_ppm",
    "h2s_mol_pct",
    "caustic_pct",
    "chloride_ppm",
    "sulfur_pct",
    "co2_mol_pct",
)
_FAR_C = 25


def overruled_register(
    components: pl.DataFrame, process: pl.DataFrame, as_of: date
) -> list[pl.Expr]:
    """Flag the values of the register that dated samples replace but come nowhere near."""
    samples = usable_samples(process, as_of).filter(given("date"))
    flags = []
    for name in (n for n in (TEMPERATURE, *_HARSHER) if n in samples and components[n].count()):
        ends = [pl.col(name).min().alias("low"), pl.col(name).max().alias("high")]
        seen = [
            components[[owner]].join(
                rows.group_by(owner).agg(ends), on=owner, how="left", maintain_order="left"
            )
            for owner, rows in ((KEY, samples), ("loop_id", samples.filter(~given(KEY))))
        ]
        low, high = (pl.coalesce(pl.lit(one[end]) for one in seen) for end in ("low", "high"))
        stated = pl.lit(components[name])
        far = (
            (stated > high + _FAR_C) | (stated < low - _FAR_C)
            if name == TEMPERATURE
            else stated > 2 * high
        )
        message = (
            f"The register's {name} is far from every process sample, and only the samples are "
            "used. If the part has run at the register's value, add that to process with its date."
        )
        flags.append(findings.warning("register_overruled", far, message, name, ""))
    return flags
