"""A component's type (Part 2, Table 3.1) and shape, from its size and from everyday words."""

import re
from collections.abc import Callable

import polars as pl

from rbi_calc.expressions import blank, given
from rbi_calc.findings.catalogue import source_register as register_findings
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.inputs.vocabulary import PIPE_SIZES
from rbi_tasks.ingest.reading.table import SHAPE_WORDS, TYPE_WORDS
from rbi_tasks.ingest.spelling.units import MM_PER_INCH

_EXCHANGER = r"exchanger|cooler|condenser|reboiler|heater|chiller|\bhex?\b|\bhx\b|\bs t\b"
_COLUMN = r"column|tower|stripper|absorber|contactor|fractionator|regenerator|splitter|\bcol\b"
_PIPE = "pipe"
_ASSUMED = "?"  # ends a type or shape that the words do not settle, so that a finding says so
_SOME_COURSE = "COURSE-1" + _ASSUMED
_SOME_VESSEL = "DRUM" + _ASSUMED
_SIZE_MARGIN_INCHES = 0.01  # lets a diameter that was rounded down keep its size
_MOST_WORDS_OF_A_SHAPE = 3  # a longer description may name the shape of something else
# Each type with its patterns. The first entry whose patterns are all found is taken.
_TYPES: tuple[tuple[str, ...], ...] = (
    (_PIPE, r"\b(pip(e|ing|ework|eline)|line|spool|tubing|circuit)\b"),
    ("FINFAN HEADER", r"fin ?fan|air ?cool", r"header|box"),
    ("FINFAN TUBES", r"fin ?fan|air ?cool", r"tube|bundle"),
    ("FINFAN", r"fin ?fan|air ?cool"),
    ("HEXTS", r"channel|bonnet|tube ?side|water ?box|floating head"),
    ("DRUM", r"(reflux|overhead|condenser|reboiler|feed|surge) (drum|accumulator|receiver)"),
    ("HEXTS", _EXCHANGER, r"tube|bundle"),
    ("HEXSS", _EXCHANGER + r"|shell ?side"),
    ("COLTOP", _COLUMN, r"\btop\b|upper"),
    ("COLBTM", _COLUMN, r"bottom|\bbtm\b|lower|sump"),
    ("COLMID", _COLUMN),
    ("KODRUM", r"knock ?out|\bk ?o (drum|pot)|scrubber"),
    ("FILTER", r"filter|strainer|coalescer"),
    ("REACTOR", r"reactor"),
    ("COMPR", r"compressor", r"recip"),
    ("PUMPR", r"pump", r"recip"),
    ("DRUM", r"drum|vessel|separator|receiver|accumulator|\bpot\b|bullet|sphere|dr[yi]er|\bpv\b"),
    ("COMPC", r"compressor"),
    ("PUMP1S", r"pump"),
    ("TANKBOTEDGE", r"tank", r"annular|edge"),
    (_SOME_VESSEL, r"\bheads?\b|dish"),
    ("TANKBOTTOM", r"tank", r"bottom(?! (shell|course|strake|ring))|floor"),
    (_SOME_COURSE, r"\bcourse|strake|tank.*shell|shell.*tank"),
    (_SOME_VESSEL, r"shell|nozzle|boot|manway|cone"),
    (_PIPE, r"elbow|bend|reducer|\btee\b"),
)
# What follows these words is what an item serves, and not what it is.
_OTHER_EQUIPMENT = r"(?i)\s(from|to|for|into|feeding|serving|(up|down)stream of|ex|at|on)\s.*"
_VESSELS = r"drum|separator|receiver|accumulator|\bpot\b|scrubber|filter|strainer|coalescer"
_KINDS_OF_EQUIPMENT = (_EXCHANGER, _COLUMN, _VESSELS, "reactor", "compressor", r"pump\b", "tank")
_IS_AIR_COOLED = pl.col("description").str.contains(r"(?i)fin.?fan|air.?cool").fill_null(False)
_SOME_HEAD = "ELL" + _ASSUMED
_SHAPES = (
    ("NOZ", r"nozzle|manway|manhole"),
    ("HEM", r"hemi"),
    ("TOR", r"toris|\bf d\b|kl[oö]e?pper|korbbogen"),
    ("PLT", r"\bflat\b|blind|tube ?sheet|cover plate"),
    ("ELL", r"ellip|2 1 ?(se|head)"),
    ("CON", r"\bcon(e|ical)|reducer"),
    (_SOME_HEAD, r"\bheads?\b|dish|end ?cap"),
    ("ELB", r"elbow|\bbend"),
    ("SPH", r"\bspher"),
    ("CYL", r"shell|cylind|barrel|channel|boot|straight|\btee\b"),
)
_COURSE_NUMBER = re.compile(r"(?:course|strake) (?:no )?(10|[1-9])\b|\b([1-9])(?:st|nd|rd|th) ")


def _plain(text: str) -> str:
    words = re.sub(r"[\W_]+", " ", text.lower())
    # A kind of exchanger, which says nothing of the side
    return re.sub(r"shell (and )?tube|double pipe", "exchanger", words)


def _own_kind(description: str) -> str:
    """Return a description without equipment that only qualifies another, as in "reactor pump"."""
    name, *rest = re.split(r"([,;:(]| - )", description.lower(), maxsplit=1)
    ends = {kind: found.end() for kind in _KINDS_OF_EQUIPMENT for found in re.finditer(kind, name)}
    for kind in sorted(ends, key=lambda kind: ends[kind])[:-1]:
        name = re.sub(kind, "", name)
    return "".join([name, *rest])


def _type_of(text: str) -> str | None:
    """Return the first of `_TYPES` that the words fit, with its number if it is a tank's course."""
    words = _plain(text)
    for kind, *patterns in _TYPES:
        if all(re.search(pattern, words) for pattern in patterns):
            number = _COURSE_NUMBER.search(words) if kind == _SOME_COURSE else None
            return f"COURSE-{number[1] or number[2]}" if number else kind
    return None


def _shape_of(text: str) -> str | None:
    return next((shape for shape, pattern in _SHAPES if re.search(pattern, _plain(text))), None)


def _from_words(rows: pl.DataFrame, names: list[str], read: Callable[[str], str | None]) -> pl.Expr:
    """Return what `read` makes of the words of these columns, joined, on each row."""
    present = [pl.col(name).cast(pl.String) for name in names if name in rows]
    joined = pl.concat_str(pl.repeat("", rows.height), *present, separator=" ", ignore_nulls=True)
    texts = rows.select(joined).to_series()
    answers = {text: read(text) for text in texts.unique()}
    return pl.lit(texts.replace_strict(answers, return_dtype=pl.String))


def _family(rows: pl.DataFrame) -> pl.Expr:
    """Return "exchanger" for the parts of equipment that has a channel or a bundle; else null.

    Equipment that is called something else, such as a reactor, is left as that.
    """
    if not {"part", "equipment_id"} <= set(rows.columns):
        return pl.lit(None, pl.String)
    has_tubes = pl.col("part").str.contains(
        r"(?i)channel|bundle|tube ?sheet|\btubes\b|floating head"
    )
    words = [name for name in ("_about", "equipment_type", TYPE_WORDS) if name in rows]
    is_another = pl.concat_str(words, separator=" ", ignore_nulls=True).str.contains(
        rf"(?i)tank|(reactor|drum|separator|{_COLUMN})\W*$"
    )
    is_exchanger = has_tubes.any().over("equipment_id") & given("equipment_id")
    return pl.when(is_exchanger & (has_tubes | ~is_another) & ~_IS_AIR_COOLED).then(
        pl.lit("exchanger")
    )


def fill_kinds(rows: pl.DataFrame) -> pl.DataFrame:
    """Fill blank `component_type` and `geometry` from a row's words, and a pipe's from its size.

    The rules are rbi's own. Flags mark what had to be assumed, and words that name nothing.
    """
    typed = "component_type" in rows and not rows["component_type"].has_nulls()
    if typed and not {"part", SHAPE_WORDS} & set(rows.columns):
        return rows
    types = {name: COMPONENTS.columns[name].dtype for name in ("component_type", "geometry")}
    types |= {TYPE_WORDS: pl.String(), SHAPE_WORDS: pl.String(), "description": pl.String()}
    types |= {"_size": pl.Float64(), "outside_diameter_mm": pl.Float64()}
    rows = rows.with_columns(pl.lit(None, t).alias(n) for n, t in types.items() if n not in rows)

    # `_about` is the description, without its words about other equipment.
    untyped = blank("component_type")
    rows = rows.with_columns(
        _about=pl.when(untyped).then(pl.col("description").str.replace(_OTHER_EQUIPMENT, ""))
    )
    rows = rows.with_columns(
        _about=_from_words(rows, ["_about"], lambda text: _own_kind(text.strip()))
    )
    rows = rows.with_columns(_family=_family(rows))
    rows = rows.with_columns(_kind=pl.when(untyped).then(_kind(rows)), _shape=_shape(rows))

    kind = pl.col("_kind")
    shape = pl.col("_shape")
    found = pl.when(kind == _PIPE).then(_pipe_type()).otherwise(kind.str.strip_suffix(_ASSUMED))
    is_tank_bottom = pl.coalesce(pl.col("component_type").cast(pl.String), found).str.starts_with(
        "TANK"
    )
    takes_shape = blank("geometry") & ~is_tank_bottom.fill_null(False)
    geometry = pl.when(takes_shape).then(shape.str.strip_suffix(_ASSUMED).cast(types["geometry"]))
    names_no_type = untyped & found.is_null() & given(TYPE_WORDS)
    stated_shape = _from_words(rows, [SHAPE_WORDS], _shape_of)
    names_no_shape = blank("geometry") & given(SHAPE_WORDS) & stated_shape.is_null()
    geometries = ", ".join(COMPONENTS.columns["geometry"].choices)
    return rows.with_columns(
        register_findings.UNKNOWN_TYPE.where(names_no_type, "component_type", TYPE_WORDS),
        register_findings.UNKNOWN_GEOMETRY.where(
            names_no_shape, "geometry", SHAPE_WORDS, choices=geometries
        ),
        register_findings.ASSUMED_TYPE.where(kind.str.ends_with(_ASSUMED), "component_type"),
        register_findings.ASSUMED_HEAD.where(takes_shape & (shape == _SOME_HEAD), "geometry"),
        component_type=pl.coalesce("component_type", found.cast(types["component_type"])),
        geometry=pl.coalesce("geometry", geometry),
    ).drop("_kind", "_shape", "_about", "_family")


def _kind(rows: pl.DataFrame) -> pl.Expr:
    """Return the type by the stated words, else a pipe if it has a size, else by its description.

    Free text may speak of other things, such as "line to the drum", so it comes last.
    """
    stated = [TYPE_WORDS, "equipment_type", "_family", "part", SHAPE_WORDS]
    by_stated = _from_words(rows, stated, _type_of)
    has_only_a_size = by_stated.is_null() & given("_size") & blank(TYPE_WORDS)
    return pl.coalesce(
        pl.when(~by_stated.str.ends_with(_ASSUMED)).then(by_stated),
        pl.when(has_only_a_size).then(pl.lit(_PIPE)),
        _from_words(rows, [*stated, "_about"], _type_of),
    )


def _shape(rows: pl.DataFrame) -> pl.Expr:
    """Return the shape by its own words, else by its type and part, else by a short description."""
    is_short = pl.col("_about").str.count_matches(" ") < _MOST_WORDS_OF_A_SHAPE
    return pl.coalesce(
        _from_words(rows, [SHAPE_WORDS], _shape_of),
        _from_words(rows, [TYPE_WORDS, "part"], _shape_of),
        pl.when(is_short).then(_from_words(rows, ["_about"], _shape_of)),
    )


def _pipe_type() -> pl.Expr:
    """Return the smallest pipe type of Part 2, Table 3.1 that covers the size or the diameter."""
    whole_inches = (pl.col("outside_diameter_mm") / MM_PER_INCH + _SIZE_MARGIN_INCHES).floor()
    size = pl.coalesce("_size", whole_inches)
    return pl.coalesce(
        pl.when(size <= largest).then(pl.lit(name)) for name, largest in PIPE_SIZES.items()
    )
