"""`[services]`: values that are given once for all the components of a service."""

from typing import Any

import polars as pl

from rbi_calc.expressions import given, surely, yes
from rbi_calc.findings.catalogue.source_register import UNUSED_SERVICE
from rbi_calc.inputs.frames import did_you_mean
from rbi_calc.inputs.linking import IDENTITY
from rbi_calc.inputs.rules import rules_for
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.plant.fluids.chemicals import find_chemical
from rbi_calc.plant.fluids.streams import PROPERTIES
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.reading.cells import NeedsSetting, Style, parse
from rbi_tasks.ingest.reading.derived import FLUID_BY_NAME, UNREADABLE
from rbi_tasks.ingest.reading.fields import suggestion
from rbi_tasks.ingest.spelling.headers import meaning
from rbi_tasks.ingest.spelling.units import folded

Services = dict[str, dict[str, Any]]
_FLUID = "representative_fluid"
_OF_A_STREAM = (_FLUID, "toxic_fluid", "toxic_pct", *PROPERTIES)
_OF_ONE_COMPONENT = ("component_id", "equipment_id", "description", "service")


def with_services(
    rows: pl.DataFrame, services: Services, streams: pl.DataFrame | None
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Fill the register's blanks from each service's entry, and name entries that fit no row."""
    if not services:
        return rows, []
    values = pl.concat((_entry(name, own) for name, own in services.items()), how="diagonal")
    no_services = pl.repeat(None, rows.height, dtype=pl.String, eager=True)
    names = rows.get_column("service", default=no_services)
    used = {name: folded(name) for name in names.drop_nulls().unique()}
    keys = names.replace_strict(used, default=None, return_dtype=pl.String).to_frame("service")
    values = values.group_by("service").agg(pl.all().drop_nulls().first())
    own = keys.join(values, on="service", how="left", maintain_order="left").drop("service")
    if FLUID_BY_NAME in rows:  # that cell named the service, so its entry knows better
        chosen = [own[name].is_not_null() for name in (_FLUID, "stream_id") if name in own]
        is_overruled = yes(FLUID_BY_NAME) & pl.any_horizontal(False, *chosen)
        rows = rows.with_columns(pl.when(~is_overruled).then(_FLUID))
    has_stream = _has_a_stream(rows, streams)
    filled = {
        column.name: pl.when(~_says_otherwise(column.name, rows, own, has_stream)).then(column)
        for column in own
    }
    rows = rows.with_columns(
        (pl.coalesce(name, value) if name in rows else value).alias(name)
        for name, value in filled.items()
    )
    unused = [
        UNUSED_SERVICE.once(
            table="components",
            column="service",
            value=name,
            did_you_mean=did_you_mean(name, list(used)),
        )
        for name in services
        if folded(name) not in used.values()
    ]
    return rows, unused


def _has_a_stream(rows: pl.DataFrame, streams: pl.DataFrame | None) -> pl.Expr:
    """Return whether a row's stream has a composition. A bare stream number has none."""
    if "stream_id" not in rows:
        return pl.lit(False)
    listed = set(streams["stream_id"]) if streams is not None and "stream_id" in streams else set()
    names = rows["stream_id"].drop_nulls().unique()
    return surely(pl.col("stream_id").is_in([n for n in names if n in listed or find_chemical(n)]))


def _says_otherwise(
    name: str, rows: pl.DataFrame, entries: pl.DataFrame, has_stream: pl.Expr
) -> pl.Expr:
    """Return whether a row with that column blank still speaks against its service's value."""
    reasons = [has_stream] if name in _OF_A_STREAM else []
    if name == "stream_id" and _FLUID in rows:
        reasons.append(given(_FLUID))
    if UNREADABLE.format(name) in rows:
        reasons.append(yes(UNREADABLE.format(name)))
    if name == "toxic_pct" and "toxic_fluid" in rows and "toxic_fluid" in entries:
        reasons.append(surely(pl.col("toxic_fluid") != entries["toxic_fluid"]))
    return pl.any_horizontal(False, *reasons)


def _entry(service: str, values: dict[str, Any]) -> pl.DataFrame:
    """Return a service's values as one typed row. A name may end in a unit, as a header may."""
    row = pl.DataFrame({"service": [folded(service)]})
    for name, value in values.items():
        where = f'rbi.toml: services."{service}".{name}'
        found = meaning("components", name)
        column = COMPONENTS.columns.get(found.column.name) if found else None
        if found is None or column is None or column.name in _OF_ONE_COMPONENT:
            hint = suggestion("components", name) or " Use a name from columns.md."
            raise Refused(f"{where}: a service has no such value.{hint}")
        try:
            parsed = parse(pl.Series([str(value)]), found, Style(decimal="."))
        except NeedsSetting:
            raise Refused(f"{where}: its unit is not known. Write it as {column.name}.") from None
        if parsed.unreadable:
            raise Refused(f"{where}: {next(iter(parsed.unreadable.values()))}")
        row = row.with_columns(parsed.values.alias(column.name))
    for rule in rules_for(COMPONENTS, set(row.columns) - set(IDENTITY)):
        if rule.code != "missing_value" and not row.select(rule.holds).item():
            raise Refused(f'rbi.toml: services."{service}": {rule.cure}')
    return row
