"""One raw table and its layout to typed rows under the declared column names."""

from dataclasses import dataclass, replace
from datetime import timedelta

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import blank
from rbi_calc.findings import ROW, flag
from rbi_calc.inputs.specifications import built_in_specification
from rbi_calc.inputs.tables import TABLES
from rbi_schemas.settings import UNDECIDED, Source
from rbi_tasks.ingest.reading.body import Rows, data_rows
from rbi_tasks.ingest.reading.cell_findings import about_cells
from rbi_tasks.ingest.reading.cells import (
    NeedsSetting,
    Parsed,
    Style,
    as_text,
    parse,
    with_stand_ins,
)
from rbi_tasks.ingest.reading.derived import (
    with_cml_areas,
    with_lower_temperatures,
    with_named_services,
    with_stainless_grades,
    with_unreadable_marks,
    with_wall_left,
)
from rbi_tasks.ingest.reading.fields import Field, date_format_of
from rbi_tasks.ingest.reading.grid import locate
from rbi_tasks.ingest.reading.ledger import RowLedger
from rbi_tasks.ingest.reading.questions import Question
from rbi_tasks.ingest.reading.unpivot import unpivot
from rbi_tasks.ingest.sources.raw import WIDTH, RawTable, cell_columns
from rbi_tasks.ingest.sources.sheet_cells import UNCALCULATED
from rbi_tasks.ingest.spelling.fluids import SOUR_NAME
from rbi_tasks.ingest.spelling.units import Conversion

BAD = "_bad"  # the row has a cell that could not be read
# such as Exchanger, and Top head
TYPE_WORDS = "_type_words"
SHAPE_WORDS = "_shape_words"
_BAD_SAMPLE: dict[str, str | bool] = {"sample_quality": "bad", "sample_questionable": True}
_ROUNDED_TWINS = 0.02  # one quantity in two units may differ by this share


@dataclass(frozen=True)
class TypedRows:
    rows: pl.DataFrame
    findings: pl.DataFrame
    questions: list[Question]  # with any of these, the rows must not be used
    new_headers: dict[str, str]  # of the filled raw columns that the layout does not list
    loops_touched: list[str]  # loops that lost a column's every sample
    counts: dict[str, int]


def read_table(raw: RawTable, table: str, source: Source) -> TypedRows:
    places, unlisted = locate(raw, source, table)
    body, ledger = data_rows(raw, table, source, places)
    frames: list[pl.DataFrame] = []
    questions: list[Question] = []
    loops: list[str] = []
    for piece in unpivot(body, table, source, ledger, raw.source):
        piece = _bad_samples_missing(piece)
        parsed = [_parsed(piece, field, source, raw, questions) for field in piece.fields]
        if TABLES[table].is_register:
            parsed = [
                _cautious(result, field, source, raw)
                for field, result in zip(piece.fields, parsed, strict=True)
            ]
        rows = _other_words(_merged(piece, parsed), piece.fields, parsed)
        rows = _with_sourness(rows, piece.fields)
        if table == "components":
            rows = with_named_services(rows, piece.fields, parsed)
            rows = with_lower_temperatures(rows, piece.fields, parsed)
            rows = with_unreadable_marks(rows, piece.fields, parsed)
            rows = with_stainless_grades(rows)
        elif table == "readings":
            rows = with_wall_left(with_cml_areas(rows), piece.fields)
        bad = pl.repeat(False, rows.height, eager=True)
        for field, result in zip(piece.fields, parsed, strict=True):
            raised, unreadable, lost = about_cells(rows, field, result, table)
            ledger.findings += raised
            bad = bad | unreadable
            loops = loops + lost
        ledger.findings += findings.collect(rows, table)
        flags = findings.flag_names(rows)
        errors = findings.flag_names(rows, "error")
        frames.append(rows.with_columns(pl.any_horizontal(bad, *errors).alias(BAD)).drop(flags))
    rows = pl.concat(frames, how="diagonal") if frames else body.origin.select(ROW, **{BAD: False})
    rows = _with_time_of_day(rows.sort(ROW, maintain_order=True) if frames[1:] else rows)
    _note_if_cut(raw, source, places, ledger)
    for code, message in raw.notes:
        ledger.note("warning", code, message)
    counts = ledger.close(rows[ROW])
    found = findings.gather(ledger.findings).with_columns(source=pl.lit(raw.source))
    found = found.unique(maintain_order=True) if frames[1:] else found
    new = {name: header for name, header in unlisted.items() if header}
    return TypedRows(rows, found, questions, new, loops, counts)


def _note_if_cut(raw: RawTable, source: Source, places: dict[str, str], ledger: RowLedger) -> None:
    """A writer that stalls leaves 12.75 as 1, and only the missing line end shows it."""
    if not raw.cut_short or raw.cells.height < 2:
        return
    last = raw.cells.row(-1, named=True)
    place = str(last.get(WIDTH, len(cell_columns(raw.cells))) - 1)
    columns = [source.layout[letter] for letter, name in places.items() if name == place]
    if columns and columns[0].is_read and (last[place] or "")[-1:] in tuple("0123456789.,"):
        ledger.note(
            "warning",
            "no_line_end",
            "The file stops after this value with no line end, so the value may be cut short. "
            "Check it, and end the line.",
            row=last[ROW],
            column=columns[0].read_as,
            value=last[place],
        )


def _style(field: Field, source: Source, raw: RawTable) -> Style:
    def setting(own: str | None, shared: str | None) -> str | None:
        return shared if own is None or (own == UNDECIDED and shared) else own

    date_format = setting(field.mapping.date_format, date_format_of(source, field.name))
    return Style(
        None if date_format == UNDECIDED else date_format,
        setting(field.mapping.decimal, source.decimal),
        raw.dotted_texts,
        source.timezone,
    )


def _cautious(parsed: Parsed, field: Field, source: Source, raw: RawTable) -> Parsed:
    if field.meaning.column.forgiving or field.is_constant:
        return parsed
    return with_stand_ins(parsed, field.cells, field.meaning, _style(field, source, raw))


def _parsed(
    piece: Rows, field: Field, source: Source, raw: RawTable, questions: list[Question]
) -> Parsed:
    style = _style(field, source, raw)
    try:
        return parse(field.cells, field.meaning, style)
    except NeedsSetting as need:
        row = piece.origin[ROW].filter(as_text(field.cells) == need.example)[0]
        questions.append(Question(field, need.setting, need.example, row))
        return parse(field.cells.clear(len(field.cells)), field.meaning, style)


def _bad_samples_missing(piece: Rows) -> Rows:
    marks = [
        parse(field.cells, field.meaning, Style()).values.eq_missing(_BAD_SAMPLE[field.name])
        for field in piece.fields
        if field.name in _BAD_SAMPLE
    ]
    if not marks:
        return piece
    bad = pl.select(pl.any_horizontal(marks)).to_series()
    fields = [
        replace(f, cells=as_text(f.cells).set(bad & f.cells.is_not_null(), "Bad quality"))
        if f.meaning.column.kind == "number" and f.name != "time_of_day" and not f.is_constant
        else f
        for f in piece.fields
    ]
    return Rows(piece.origin, fields)


def _rounding(field: Field) -> pl.Series:
    """Half of each cell's last digit, in the column's own unit."""
    decimals = as_text(field.cells).str.extract(r"[.,](\d+)").str.len_chars().fill_null(0)
    return 0.5 * 0.1 ** decimals.cast(pl.Float64) * (field.meaning.conversion or Conversion()).scale


def _merged(piece: Rows, parsed: list[Parsed]) -> pl.DataFrame:
    """Where two columns give one quantity, they must agree unless one is blank."""
    columns: dict[str, tuple[Field, pl.Series]] = {}
    flags: dict[str, pl.Expr] = {}
    pairs = zip(piece.fields, parsed, strict=True)
    for field, result in sorted(
        pairs, key=lambda pair: (not pair[0].letter, pair[0].meaning.conversion != Conversion())
    ):
        column = field.meaning.column
        values = result.values
        if column.name not in columns:
            columns[column.name] = field, values
            continue
        earlier, first = columns[column.name]
        differ = first != values
        if column.name == "insulation_detail":
            first = first.set(differ.fill_null(False), True)
        elif field.letter:
            if column.kind == "number":
                gap = (first - values).abs()
                own = _rounding(field)
                theirs = _rounding(earlier)
                close = gap <= (1.0 if column.unit == "C" else first.abs() * _ROUNDED_TWINS + 1e-9)
                converted = field.meaning.conversion != earlier.meaning.conversion
                differ = ~close & ~((gap <= own + theirs + 1e-9) & converted)
                first = first.set((~close & (own < theirs)).fill_null(False), None)
            message = (
                f'{column.name} is given twice, and "{field.header}" disagrees. '
                "Correct or clear one of them."
            )
            flags[message] = flag("error", "inconsistent", pl.lit(differ), message, column.name)
        columns[column.name] = earlier, first.fill_null(values)
    typed = {name: values for name, (_, values) in columns.items()}
    return piece.origin.with_columns(**typed).with_columns(flags.values())


def _other_words(rows: pl.DataFrame, fields: list[Field], parsed: list[Parsed]) -> pl.DataFrame:
    """A specification under Material, or Top head under Type, moves to where it can be used."""
    homes = {"material": "material_spec", "component_type": TYPE_WORDS, "geometry": SHAPE_WORDS}
    for field, result in zip(fields, parsed, strict=True):
        if not (home := homes.get(field.name)) or not result.unreadable:
            continue
        texts = [text for text in result.unreadable if text != UNCALCULATED]
        if home in rows:
            texts = list(filter(built_in_specification, texts))
        elif field.name == "material":
            texts = [text for text in texts if "Did you mean" not in result.unreadable[text]]
        for text in texts:
            del result.unreadable[text]
        cells = as_text(field.cells)
        moved = pl.when(cells.is_in(texts)).then(cells.str.strip_chars())
        rows = rows.with_columns((pl.coalesce(home, moved) if home in rows else moved).alias(home))
    return rows


def _with_sourness(rows: pl.DataFrame, fields: list[Field]) -> pl.DataFrame:
    """Sour gas is modelled as sweet gas is, so what its name says is kept in `h2s_present`."""
    for field in (field for field in fields if field.name == "representative_fluid"):
        names = field.cells if field.written is None else field.written
        is_sour = as_text(names).str.contains(SOUR_NAME)
        if is_sour.any():
            stated = "h2s_present" if "h2s_present" in rows else None
            rows = rows.with_columns(h2s_present=pl.when(is_sour).then(True).otherwise(stated))
    return rows


def _with_time_of_day(rows: pl.DataFrame) -> pl.DataFrame:
    if "time_of_day" in rows and "date" in rows:
        clock = pl.col("time_of_day")
        # A share of the day, an hour, or hours and minutes run together
        days = (
            pl.when(clock < 1)
            .then(clock)
            .when((clock <= 24) & (clock.max() < 100))
            .then(clock / 24)
            .otherwise((clock // 100 + clock % 100 / 60) / 24)
        )
        seconds = (days * timedelta(days=1).total_seconds()).round().clip(0, 86_399)
        timed = pl.col("date").dt.truncate("1d") + pl.duration(seconds=seconds.cast(pl.Int64))
        rows = rows.with_columns(date=pl.when(blank("time_of_day")).then("date").otherwise(timed))
    return rows.drop("time_of_day", *_BAD_SAMPLE, strict=False)
