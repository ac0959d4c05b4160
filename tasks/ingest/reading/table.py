"""One raw table and its layout to typed rows under the declared column names."""

from dataclasses import dataclass, replace

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import blank
from rbi_calc.findings import ROW
from rbi_calc.findings.catalogue.source_cells import GIVEN_TWICE
from rbi_calc.findings.catalogue.source_files import NO_LINE_END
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
from rbi_tasks.ingest.reading.questions import Question
from rbi_tasks.ingest.reading.unpivot import unpivot
from rbi_tasks.ingest.sources.raw import WIDTH, RawTable, cell_columns
from rbi_tasks.ingest.sources.sheet_cells import UNCALCULATED
from rbi_tasks.ingest.spelling.fluids import SOUR_NAME
from rbi_tasks.ingest.spelling.units import Conversion
from rbi_tasks.ingest.spelling.words import SECONDS_PER_DAY

BAD = "_bad"  # the row has a cell that could not be read
TYPE_WORDS = "_type_words"  # everyday words under component_type, such as Exchanger
SHAPE_WORDS = "_shape_words"  # the same under geometry, such as Top head
_BAD_SAMPLE: dict[str, str | bool] = {"sample_quality": "bad", "sample_questionable": True}
# How far two columns of one quantity may differ, since each was rounded
_ROUNDING_SHARE = 0.02
_ROUNDING_C = 1.0
_FLOAT_NOISE = 1e-9


@dataclass(frozen=True)
class TypedRows:
    """The rows of one raw table under the declared names, and what reading them found."""

    rows: pl.DataFrame
    findings: pl.DataFrame
    questions: list[Question]  # with any of these, the rows must not be used
    new_headers: dict[str, str]  # of the filled raw columns that the layout does not list
    loops_touched: list[str]  # loops that lost a column's every sample
    counts: dict[str, int]


def read_table(raw: RawTable, table: str, source: Source) -> TypedRows:
    """Return the raw table's rows in the declared columns and units, exactly as its layout says.

    Each row keeps its number in `ROW`, and is marked in `BAD` if it must not be used.
    """
    places, unlisted = locate(raw, source, table)
    body, ledger = data_rows(raw, table, source, places)
    frames: list[pl.DataFrame] = []
    questions: list[Question] = []
    loops: list[str] = []
    for piece in unpivot(body, table, source, ledger, raw.source):
        piece = _bad_samples_missing(piece)
        parsed = [_parse_or_ask(piece, field, source, raw, questions) for field in piece.fields]
        if TABLES[table].is_register:
            parsed = [
                _with_cautious_values(result, field, source, raw)
                for field, result in zip(piece.fields, parsed, strict=True)
            ]
        rows = _with_derived_values(_merged(piece, parsed), table, piece.fields, parsed)
        is_bad = pl.repeat(False, rows.height, eager=True)
        for field, result in zip(piece.fields, parsed, strict=True):
            report = about_cells(rows, field, result, table)
            ledger.findings += report.findings
            is_bad = is_bad | report.is_bad
            loops += report.loops_with_no_sample
        ledger.findings += findings.collect(rows, table)
        flags = findings.flag_names(rows)
        errors = findings.flag_names(rows, "error")
        frames.append(rows.with_columns(pl.any_horizontal(is_bad, *errors).alias(BAD)).drop(flags))

    rows = pl.concat(frames, how="diagonal") if frames else body.origin.select(ROW, **{BAD: False})
    has_several_pieces = len(frames) > 1
    if has_several_pieces:
        rows = rows.sort(ROW, maintain_order=True)
    rows = _with_time_of_day(rows)
    counts = ledger.close(rows[ROW])

    notes = _about_last_value(raw, source, places) + raw.notes
    of_the_file = findings.of_records(replace(note, table=table) for note in notes)
    found = findings.gather([*ledger.findings, of_the_file]).with_columns(source=pl.lit(raw.source))
    if has_several_pieces:  # a cell that the pieces share is reported by each of them
        found = found.unique(maintain_order=True)
    new_headers = {name: header for name, header in unlisted.items() if header}
    return TypedRows(rows, found, questions, new_headers, loops, counts)


def _with_derived_values(
    rows: pl.DataFrame, table: str, fields: list[Field], parsed: list[Parsed]
) -> pl.DataFrame:
    """Add the values that follow from two cells together, or from a cell under another name."""
    rows = _with_misplaced_words(rows, fields, parsed)
    rows = _with_sourness(rows, fields)
    if table == "components":
        rows = with_named_services(rows, fields, parsed)
        rows = with_lower_temperatures(rows, fields, parsed)
        rows = with_unreadable_marks(rows, fields, parsed)
        rows = with_stainless_grades(rows)
    elif table == "readings":
        rows = with_wall_left(with_cml_areas(rows), fields)
    return rows


def _about_last_value(
    raw: RawTable, source: Source, places: dict[str, str]
) -> list[findings.Record]:
    """Return a warning if the file stops in a number that is read.

    A writer that stalls leaves 12.75 as 1, and only the missing line end shows it.
    """
    if not raw.cut_short or raw.cells.height < 2:
        return []
    last = raw.cells.row(-1, named=True)
    place = str(last.get(WIDTH, len(cell_columns(raw.cells))) - 1)
    columns = [source.layout[letter] for letter, name in places.items() if name == place]
    if not columns or not columns[0].is_read:
        return []
    if not (last[place] or "").endswith(tuple("0123456789.,")):
        return []
    return [NO_LINE_END.record(row=last[ROW], column=columns[0].read_as, value=last[place])]


def _style(field: Field, source: Source, raw: RawTable) -> Style:
    """Return how the column writes its values. Its own setting comes before the source's."""

    def setting(own: str | None, shared: str | None) -> str | None:
        return shared if own is None or (own == UNDECIDED and shared) else own

    date_format = setting(field.mapping.date_format, date_format_of(source, field.name))
    return Style(
        None if date_format == UNDECIDED else date_format,
        setting(field.mapping.decimal, source.decimal),
        raw.dotted_texts,
        source.timezone,
    )


def _with_cautious_values(parsed: Parsed, field: Field, source: Source, raw: RawTable) -> Parsed:
    if field.meaning.column.forgiving or field.is_constant:
        return parsed
    return with_stand_ins(parsed, field.cells, field.meaning, _style(field, source, raw))


def _parse_or_ask(
    piece: Rows, field: Field, source: Source, raw: RawTable, questions: list[Question]
) -> Parsed:
    """Return the parsed cells. If a setting is lacking, add a question and return blanks."""
    style = _style(field, source, raw)
    try:
        return parse(field.cells, field.meaning, style)
    except NeedsSetting as need:
        row = piece.origin[ROW].filter(as_text(field.cells) == need.example)[0]
        questions.append(Question(field, need.setting, need.example, row))
        return parse(field.cells.clear(len(field.cells)), field.meaning, style)


def _bad_samples_missing(piece: Rows) -> Rows:
    """Return the rows with error text in place of each sample that is marked as bad."""
    marks = [
        parse(field.cells, field.meaning, Style()).values.eq_missing(_BAD_SAMPLE[field.name])
        for field in piece.fields
        if field.name in _BAD_SAMPLE
    ]
    if not marks:
        return piece
    bad = pl.select(pl.any_horizontal(marks)).to_series()
    fields = []
    for field in piece.fields:
        is_number = field.meaning.column.kind == "number"
        if is_number and field.name != "time_of_day" and not field.is_constant:
            cells = as_text(field.cells).set(bad & field.cells.is_not_null(), "Bad quality")
            field = replace(field, cells=cells)
        fields.append(field)
    return Rows(piece.origin, fields)


def _rounding(field: Field) -> pl.Series:
    """Return half of each cell's last digit, in the column's own unit."""
    decimals = as_text(field.cells).str.extract(r"[.,](\d+)").str.len_chars().fill_null(0)
    return 0.5 * 0.1 ** decimals.cast(pl.Float64) * (field.meaning.conversion or Conversion()).scale


def _merged(piece: Rows, parsed: list[Parsed]) -> pl.DataFrame:
    """Return one typed column for each name. Two that give one quantity must agree where filled."""

    def precedence(pair: tuple[Field, Parsed]) -> tuple[bool, bool]:
        """Put the file's columns before constants, and rbi's own unit before another."""
        field = pair[0]
        return not field.letter, field.meaning.conversion != Conversion()

    columns: dict[str, tuple[Field, pl.Series]] = {}
    flags: dict[tuple[str, str], pl.Expr] = {}
    for field, result in sorted(zip(piece.fields, parsed, strict=True), key=precedence):
        values = result.values
        if field.name not in columns:
            columns[field.name] = field, values
            continue
        earlier, kept = columns[field.name]
        differ = kept != values
        if field.name == "insulation_detail":  # any sign of insulation counts
            kept = kept.set(differ.fill_null(False), True)
        elif field.letter:
            if field.meaning.column.kind == "number":
                differ, is_coarser = _compare_numbers(earlier, kept, field, values)
                kept = kept.set(is_coarser, None)
            flags[field.name, field.header] = GIVEN_TWICE.where(
                pl.lit(differ), field.name, header=field.header
            )
        columns[field.name] = earlier, kept.fill_null(values)
    typed = {name: values for name, (_, values) in columns.items()}
    return piece.origin.with_columns(**typed).with_columns(flags.values())


def _compare_numbers(
    earlier: Field, earlier_values: pl.Series, later: Field, later_values: pl.Series
) -> tuple[pl.Series, pl.Series]:
    """Return where two columns disagree, and where the earlier should yield to a finer value."""
    gap = (earlier_values - later_values).abs()
    if later.meaning.column.unit == "C":
        is_close = gap <= _ROUNDING_C
    else:
        is_close = gap <= earlier_values.abs() * _ROUNDING_SHARE + _FLOAT_NOISE
    later_rounding = _rounding(later)
    earlier_rounding = _rounding(earlier)
    is_within_last_digits = gap <= later_rounding + earlier_rounding + _FLOAT_NOISE
    units_differ = later.meaning.conversion != earlier.meaning.conversion
    disagree = ~is_close & ~(is_within_last_digits & units_differ)
    is_coarser = ~is_close & (later_rounding < earlier_rounding)
    return disagree, is_coarser.fill_null(False)


def _with_misplaced_words(
    rows: pl.DataFrame, fields: list[Field], parsed: list[Parsed]
) -> pl.DataFrame:
    """Move a specification under Material, or Top head under Type, to where it can be used.

    A text that moves is taken out of `parsed`'s unreadable ones.
    """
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
    """Set `h2s_present` for a fluid whose name says sour, since it is modelled as a sweet one."""
    for field in (field for field in fields if field.name == "representative_fluid"):
        names = field.cells if field.written is None else field.written
        is_sour = as_text(names).str.contains(SOUR_NAME)
        if is_sour.any():
            stated = "h2s_present" if "h2s_present" in rows else None
            rows = rows.with_columns(h2s_present=pl.when(is_sour).then(True).otherwise(stated))
    return rows


def _with_time_of_day(rows: pl.DataFrame) -> pl.DataFrame:
    """Add `time_of_day` to `date`, and drop the helper columns of a historian's samples."""
    if "time_of_day" in rows and "date" in rows:
        clock = pl.col("time_of_day")
        is_share_of_day = clock < 1
        is_hour = (clock <= 24) & (clock.max() < 100)
        hours_from_hhmm = clock // 100 + clock % 100 / 60  # 1430 is 14.5
        days = (
            pl.when(is_share_of_day)
            .then(clock)
            .when(is_hour)
            .then(clock / 24)
            .otherwise(hours_from_hhmm / 24)
        )
        seconds = (days * SECONDS_PER_DAY).round().clip(0, SECONDS_PER_DAY - 1)
        timed = pl.col("date").dt.truncate("1d") + pl.duration(seconds=seconds.cast(pl.Int64))
        rows = rows.with_columns(date=pl.when(blank("time_of_day")).then("date").otherwise(timed))
    return rows.drop("time_of_day", *_BAD_SAMPLE, strict=False)
