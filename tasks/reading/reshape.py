"""Wide readings and historian exports become ordinary tables, still as raw cells."""

import re
from dataclasses import replace

import polars as pl

from rbi_calc import findings
from rbi_calc.findings import ROW
from rbi_schemas.settings import Source
from rbi_schemas.spelling.headers import Meaning, meaning
from rbi_schemas.spelling.units import folded, key
from rbi_tasks.errors import Refused
from rbi_tasks.reading import dates
from rbi_tasks.reading.cells import as_text
from rbi_tasks.reading.columns import MELTED
from rbi_tasks.reading.layout import Page
from rbi_tasks.reading.meanings import header_meaning, mapped
from rbi_tasks.sources.raw import cell_columns

_SHOT = re.compile(
    r"(?i)^(?:tml|cml|shot|reading|thickness|thk|point|ut|t)[\s_#.-]*\d{1,2}(?!\d)[\s_]*(.*)$"
)
_UNIT_AT_END = re.compile(
    r"(?i)^(?:thickness|reading|thk)?[\s_]*(.*?)[\s_]*([(\[].*[)\]]|mm|in|inch|inches)?$"
)


def reshape(page: Page, table: str, source: Source) -> Page:
    if table == "readings":
        return _long_readings(page, source)
    return _historian(page, source) if table == "process" else page


def _rebuilt(page: Page, parts: list[pl.DataFrame], found: list[pl.DataFrame]) -> Page:
    """`parts` have their headers as column names, behind a number that keeps twins apart."""
    cells = pl.concat(parts, how="diagonal").sort(ROW, maintain_order=True)
    names = cell_columns(cells)
    renamed = cells.rename({name: str(index) for index, name in enumerate(names)})
    headers = [name.partition(":")[2] for name in names]
    return replace(
        page, raw=replace(page.raw, cells=renamed), headers=headers, findings=page.findings + found
    )


def _kept(page: Page, used: set[int]) -> pl.DataFrame:
    cells = page.raw.cells
    names = {str(i): f"{i}:{header}" for i, header in enumerate(page.headers)}
    return cells.drop(map(str, used)).rename(names, strict=False)


def _long_readings(page: Page, source: Source) -> Page:
    """Dates as headers, or several shots of one CML side by side."""
    meanings = [header_meaning("readings", source, header) for header in page.headers]
    free = {
        i: header
        for i, header in enumerate(page.headers)
        if meanings[i] is None and mapped(source, header) is header
    }
    split = {
        i: found.groups("")
        for i, header in free.items()
        if (found := _UNIT_AT_END.match(header)) and len(found[1]) >= 4 and dates.read(found[1])
    }
    has_date = any(found and found.column.name == "date" for found in meanings)
    shots = {
        i: f"thickness {found[1]}"
        for i, header in free.items()
        if (found := _SHOT.match(header)) and meaning("readings", f"thickness {found[1]}")
    }
    if split and not has_date:
        columns = {i: (f"thickness {unit}", when) for i, (when, unit) in split.items()}
    elif shots:
        # The minimum often stands beside its shots; of one day's readings the smallest is used.
        shots |= {
            i: f"thickness {found.unit}"
            for i, found in enumerate(meanings)
            if found and found.column.name == "thickness_mm"
        }
        columns = {i: (header, "") for i, header in shots.items()}
    else:
        return page
    kept, parts = _kept(page, set(columns)), []
    for index, (header, when) in columns.items():
        cells = as_text(page.raw.cells[str(index)])
        part = kept.with_columns(
            cells.alias(f"w:{MELTED if header == 'thickness ' else header}"),
            *([pl.lit(when).alias("w:date")] if when else []),
        )
        parts.append(
            part.filter(
                ~cells.str.strip_chars().str.to_lowercase().is_in(["", "-", "n/a", "na", "null"])
            )
        )
    return _rebuilt(page, parts, [])


def _own_name(found: Meaning) -> str:
    """Series of one quantity all count, so none may lose to another by its spelling."""
    return f"{found.column.stem} ({found.unit})" if found.unit else found.column.stem


def _historian(page: Page, source: Source) -> Page:
    """Long (tag, time, value), or wide with a column for each tag."""
    places = {key(mapped(source, header) or ""): index for index, header in enumerate(page.headers)}
    tag_at = next(
        (
            places[name]
            for name in ("tag", "tagname", "parameter", "variable", "column")
            if name in places
        ),
        None,
    )
    tags = {folded(name): tag for name, tag in source.tags.items()}
    cells = page.raw.cells
    if tag_at is not None and "value" in places:
        kept, values = _kept(page, {tag_at, places["value"]}), as_text(cells[str(places["value"])])
        rows = kept.with_columns(
            _tag=as_text(cells[str(tag_at)]).str.strip_chars().fill_null(""), _value=values
        )
        series = {
            name: group.drop("_tag")
            for (name,), group in rows.partition_by("_tag", as_dict=True).items()
        }
    elif wide := {
        index: header for index, header in enumerate(page.headers) if folded(header) in tags
    }:
        kept = _kept(page, set(wide))
        series = {
            header: kept.with_columns(_value=as_text(cells[str(index)]))
            for index, header in wide.items()
        }
    else:
        return page
    has_owner = any(
        (owned := header_meaning("process", source, name.partition(":")[2]))
        and owned.column.name in ("loop_id", "component_id")
        for name in cell_columns(kept)
    )
    parts, found = [], []
    for name, rows in series.items():
        if tag := tags.get(folded(name)):
            if (target := meaning("process", tag.column)) is None:
                raise Refused(
                    f'rbi.toml maps the tag "{name}" to "{tag.column}", which is not a column of '
                    "process. Correct it."
                )
            owner, owners = (
                ("loop_id", tag.loop_id)
                if tag.loop_id
                else ("component_id", tag.component_id or [])
            )
            named = rows.rename({"_value": f"w:{_own_name(target)}"})
            parts += [
                named.with_columns(pl.lit(one).alias(f"w:{owner}"))
                for one in ([owners] if isinstance(owners, str) else owners)
            ]
        elif has_owner and (target := meaning("process", name)):
            parts.append(rows.rename({"_value": f"w:{_own_name(target)}"}))
        else:
            message = (
                f"This tag is not mapped, so its {rows.height:,} samples are not used. "
                "Add it under [sources.process.tags]."
            )
            found.append(
                findings.single(
                    "warning", "unknown_tag", message, table="process", row=rows[ROW][0], value=name
                )
            )
    if series and not parts:
        raise Refused(
            f"{page.raw.source}: none of its tags is mapped to a column. "
            "Add lines like this to rbi.toml:\n"
            "[sources.process.tags]\n"
            f'"{next(iter(series))}" = {{ loop_id = "...", column = "operating_temperature_c" }}'
        )
    return _rebuilt(page, parts, found) if parts else page
