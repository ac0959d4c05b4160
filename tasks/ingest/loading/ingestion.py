"""One configured source to typed rows: fetch it, settle its layout, and apply that."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from rbi_calc import findings
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.findings.catalogue import source_files as file_findings
from rbi_calc.inputs.frames import did_you_mean
from rbi_calc.inputs.record_tables import RECORD_TABLES, RETURNED_FOLDER
from rbi_calc.inputs.rules import missing_columns
from rbi_calc.inputs.tables import PLANT_TABLES, TABLES
from rbi_schemas.settings import IGNORE, UNDECIDED, UNREAD, ColumnMapping, Source
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.layout.guess import guess_layout
from rbi_tasks.ingest.layout.header import listed
from rbi_tasks.ingest.loading.fetch import Fetched, fetch, is_offered
from rbi_tasks.ingest.loading.field_packs import read_packs
from rbi_tasks.ingest.loading.returned import returned_files
from rbi_tasks.ingest.reading import blocks
from rbi_tasks.ingest.reading.fields import suggestion
from rbi_tasks.ingest.reading.questions import ask
from rbi_tasks.ingest.reading.table import BAD, TypedRows, read_table
from rbi_tasks.ingest.sources import limits
from rbi_tasks.ingest.sources.raw import letter_of
from rbi_tasks.study import Study

_NOT_IN_LAYOUT = "This column is not in the source's layout."
# The columns from which a required one can be worked out: in any table, and in the register
_ALTERNATIVES: dict[str, tuple[str, ...]] = {"component_id": ("equipment_id", "part")}
_REGISTER_ALTERNATIVES = _ALTERNATIVES | {
    "thickness_mm": ("schedule",),
    "component_type": (
        "nps",
        "dn",
        "schedule",
        "part",
        "equipment_type",
        "description",
        "geometry",
    ),
}


@dataclass(frozen=True)
class SourceName:
    """One source of a study, for which a run has one task."""

    table: str  # or `RETURNED_FOLDER`, whose files feed several
    number: int  # of the table's sources in rbi.toml, from 0

    def __str__(self) -> str:
        return self.table + (f" {self.number + 1}" if self.number else "")


@dataclass(frozen=True)
class Ingested:
    """One file, sheet or query, as one table."""

    table: str
    source: str
    rows: pl.DataFrame
    findings: pl.DataFrame
    layout: dict[str, ColumnMapping]
    loops_touched: list[str]
    record: dict[str, Any]  # for the manifest
    path: Path | None
    sheets: tuple[str, ...]


def source_names(study: Study) -> list[SourceName]:
    """Return the sources to read: the plant's tables, optional ones that exist, and field packs."""
    names = [
        SourceName(table, number)
        for table in TABLES
        if table in PLANT_TABLES or is_offered(study, table)
        for number in range(len(study.sources(table)))
    ]
    if returned_files(study.folder):
        names.append(SourceName(RETURNED_FOLDER, 0))
    return names


def ingest_source(study: Study, name: SourceName) -> list[Ingested]:
    """Return each file, sheet or query that one source stands for."""
    if name.table == RETURNED_FOLDER:
        return [
            _checked(
                str(sheet.form.table), fetched, sheet.source, read, pinned=True, absent_keys=[]
            )
            for fetched, sheet, read in read_packs(study.folder)
        ]
    fetched = fetch(study, name.table, name.number)
    if name.table not in RECORD_TABLES or name.table in study.settings.sources:
        return _read_files(study, name, fetched)
    return _read_records(study, name, list(fetched))


def _read_records(study: Study, name: SourceName, files: list[Fetched]) -> list[Ingested]:
    """Return the files or sheets of records that were found by their names alone.

    A plant may well keep one of its own that is called repairs. So one that has no `kind` is set
    aside, and so is one that lacks any required column while another has them all.
    """
    table = name.table
    absent = [lacking(table, _guessed_names(one, table)) for one in files]
    one_is_complete = any(not columns for columns in absent)
    own = []
    foreign = []
    for fetched, columns in zip(files, absent, strict=True):
        if "kind" in columns or (columns and one_is_complete):
            foreign.append(_set_aside(table, fetched, columns))
        else:
            own.append(fetched)
    return _read_files(study, name, own) + foreign


def _guessed_names(fetched: Fetched, table: str) -> list[str]:
    try:
        return list(guess_layout(fetched.raw, table, Source()).names)
    except Refused:
        return []


def _set_aside(table: str, fetched: Fetched, absent: list[str]) -> Ingested:
    """Return no rows, and an error that names a required column which the file lacks."""
    name = fetched.raw.source
    required = [column.name for column in TABLES[table].columns.values() if column.required]

    rows = pl.DataFrame(schema={ROW: pl.Int32, BAD: pl.Boolean, SOURCE: pl.Categorical})
    record = {"source": name, "sha256": fetched.sha256, "rows": 0}
    column = "kind" if "kind" in absent else absent[0]
    found = file_findings.NOT_A_TABLE_OF_RECORDS.once(
        table=table, source=name, column=column, required=", ".join(required)
    )
    return Ingested(table, name, rows, found, {}, [], record, fetched.path, fetched.sheets)


def _read_files(study: Study, name: SourceName, files: Iterable[Fetched]) -> list[Ingested]:
    """Return each file read by the layout in rbi.toml, or else by a guessed one."""
    table = name.table
    settings = study.sources(name.table)[name.number]
    ingested = []
    matched = set()
    headers = []
    rows = 0
    for fetched in files:
        rows += fetched.raw.cells.height
        limits.rows_fit(rows, f"With {fetched.raw.source}, {table}")
        source = settings
        if not source.layout:
            guess = guess_layout(fetched.raw, table, source)
            source = guess.source
            if source.fill_down != settings.fill_down:
                filled = " or ".join(source.fill_down)
                fetched.raw.notes.append(file_findings.FILLED_DOWN.record(columns=filled))
            matched |= guess.keys_matched
        headers += [column.header for column in source.layout.values()]
        _refuse_if_undecided(source, table)
        ingested.append((fetched, source, read_table(fetched.raw, table, source)))
    unmatched = {key: to for key, to in settings.columns.items() if key not in matched}
    _refuse_if_unmatched(unmatched, table, list(dict.fromkeys(headers)))
    return [
        _checked(table, *one, pinned=bool(settings.layout), absent_keys=list(unmatched))
        for one in ingested
    ]


def _refuse_if_undecided(source: Source, table: str) -> None:
    undecided = [
        f'{letter} "{c.header}"' for letter, c in source.layout.items() if c.read_as == UNDECIDED
    ]
    undecided += [name for name, value in source.constants.items() if value == UNDECIDED]
    if undecided:
        raise Refused(
            f'rbi.toml still has "?" under [sources.{table}], for: {", ".join(undecided)}. '
            "Settle each line that is marked DECIDE."
        )


def _refuse_if_unmatched(unmatched: dict[str, str], table: str, headers: list[str]) -> None:
    """Refuse a key of `columns` that fits no header, so that no other column stands in unseen."""
    if lost := [key for key, target in unmatched.items() if target.lower() not in ("", IGNORE)]:
        raise Refused(
            f"rbi.toml maps {listed(lost)} under [sources.{table}], but no header of that source "
            f"reads so.{did_you_mean(lost[0], headers)} Its headers are: {listed(headers)}. "
            "Correct the key, or the file."
        )


def _checked(
    table: str,
    fetched: Fetched,
    source: Source,
    read: TypedRows,
    *,
    pinned: bool,
    absent_keys: list[str],
) -> Ingested:
    """Return a file's rows as `Ingested`. Refuse it if a question is open or a column is lacking.

    `pinned` says that rbi.toml holds its layout. `absent_keys` are headers that rbi.toml ignores,
    and that the source does not have.
    """
    name = fetched.raw.source
    if read.questions:
        raise ask(read.questions, table, name, pinned=pinned)
    # The register may be split over sources, so it is judged once they are joined.
    has_content = read.rows.height > 0 or bool(set(read.rows.columns) - {ROW, BAD})
    if table != "components" and has_content:
        refuse_if_lacking(table, read.rows.columns, name, list(source.layout.values()))
    new_columns = {}
    for place, header in read.new_headers.items():
        letter = letter_of(int(place))
        if letter in source.layout:  # the layout's column of that letter has moved
            letter += "'"
        new_columns[letter] = ColumnMapping(header=header, read_as=UNREAD, note=_NOT_IN_LAYOUT)
    about_keys = findings.of_records(
        file_findings.IGNORED_HEADER_ABSENT.record(table=table, source=name, column=key)
        for key in absent_keys
    )
    return Ingested(
        table,
        name,
        read.rows.with_columns(pl.lit(name, pl.Categorical).alias(SOURCE)),
        findings.gather([read.findings, about_keys]),
        source.layout | new_columns,
        read.loops_touched,
        {"source": name, "sha256": fetched.sha256, "rows": read.rows.height, **read.counts},
        fetched.path,
        fetched.sheets,
    )


def lacking(table: str, present: list[str]) -> list[str]:
    """Return the required columns that nothing in `present` gives, or stands in for."""
    alternatives = _REGISTER_ALTERNATIVES if table == "components" else _ALTERNATIVES
    return [
        column.name
        for column in missing_columns(TABLES[table], present)
        if not any(other in present for other in alternatives.get(column.name, ()))
    ]


def refuse_if_lacking(
    table: str, present: list[str], source: str, layout: list[ColumnMapping]
) -> None:
    """Refuse a source that lacks a required column, and say which header may be meant for it."""
    if not (names := lacking(table, present)):
        return
    headers = list(dict.fromkeys(column.header for column in layout))
    if blocks.TOP in headers and {"axial_mm", "around_mm"} & set(names):
        raise Refused(
            f"{source} does not say which way its grid lies. Write `axial mm \\ around mm` in the "
            "grid's corner if the positions down its side are along the axis, or else `around mm "
            "\\ axial mm`."
        )
    close = [h for h in headers if suggestion(table, h).endswith(f" {names[0]}?")]
    hint = f' Did you mean "{close[0]}" to be {names[0]}?' if close else ""
    noun = "columns" if len(names) > 1 else "column"
    raise Refused(
        f"{source} lacks the required {noun} {', '.join(names)}.{hint} "
        f"Its headers are: {listed(headers)}. Add it to the file, or map a header or give a "
        f"constant in rbi.toml:\n[sources.{table}]\n"
        f'columns = {{ "{close[0] if close else "Its header"}" = "{names[0]}" }}   # or: '
        f"constants = {{ {names[0]} = ... }}"
    )
