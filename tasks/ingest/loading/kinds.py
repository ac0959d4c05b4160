"""A component's type (Part 2, Table 3.1) and shape, from its size and from everyday words."""

import re
from collections.abc import Callable

import polars as pl

from rbi_calc.expressions import blank, given
from rbi_calc.findings import flag, guess
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.inputs.vocabulary import PIPE_SIZES
from rbi_tasks.ingest.reading.table import SHAPE_WORDS, TYPE_WORDS

_EXCHANGER = r"exchanger|cooler|condenser|reboiler|heater|chiller|\bhex?\b|\bhx\b|\bs t\b"
_COLUMN = r"column|tower|stripper|absorber|contactor|fractionator|regenerator|splitter|\bcol\b"
_PIPE = "pipe"
_SOME_COURSE = "COURSE-1?"
_SOME_VESSEL = "DRUM?"
# The first entry whose patterns are all found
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
_SOME_HEAD = "ELL?"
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


def _plain(text: str) -> str:
    words = re.sub(r"[\W_]+", " ", text.lower())
    # A kind of exchanger, which says nothing of the side
    return re.sub(r"shell (and )?tube|double pipe", "exchanger", words)


def _own_kind(description: str) -> str:
    """Return it without the equipment that only qualifies its last noun, as in "reactor pump"."""
    name, *rest = re.split(r"([,;:(]| - )", description.lower(), maxsplit=1)
    ends = {kind: found.end() for kind in _KINDS_OF_EQUIPMENT for found in re.finditer(kind, name)}
    for kind in sorted(ends, key=ends.__getitem__)[:-1]:
        name = re.sub(kind, "", name)
    return "".join([name, *rest])


def _type_of(text: str) -> str | None:
    words = _plain(text)
    kind = next((k for k, *needs in _TYPES if all(re.search(n, words) for n in needs)), None)
    number = re.search(r"(?:course|strake) (?:no )?(10|[1-9])\b|\b([1-9])(?:st|nd|rd|th) ", words)
    return f"COURSE-{number[1] or number[2]}" if kind == _SOME_COURSE and number else kind


def _shape_of(text: str) -> str | None:
    return next((shape for shape, pattern in _SHAPES if re.search(pattern, _plain(text))), None)


def _read(rows: pl.DataFrame, names: list[str], read: Callable[[str], str | None]) -> pl.Expr:
    """What the words of these columns say together."""
    present = [pl.col(name).cast(pl.String) for name in names if name in rows]
    joined = pl.concat_str(pl.repeat("", rows.height), *present, separator=" ", ignore_nulls=True)
    texts = rows.select(joined).to_series()
    answers = {text: read(text) for text in texts.unique()}
    return pl.lit(texts.replace_strict(answers, return_dtype=pl.String))


def _family(rows: pl.DataFrame) -> pl.Expr:
    """Equipment with a channel or a bundle is an exchanger, unless it is called something else."""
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
    typed = "component_type" in rows and not rows["component_type"].has_nulls()
    if typed and not {"part", SHAPE_WORDS} & set(rows.columns):
        return rows
    types = {name: COMPONENTS.columns[name].dtype for name in ("component_type", "geometry")}
    types |= {TYPE_WORDS: pl.String(), SHAPE_WORDS: pl.String(), "description": pl.String()}
    types |= {"_size": pl.Float64(), "outside_diameter_mm": pl.Float64()}
    rows = rows.with_columns(pl.lit(None, t).alias(n) for n, t in types.items() if n not in rows)
    untyped = blank("component_type")
    kind = pl.col("_kind")
    shape = pl.col("_shape")
    stated = [TYPE_WORDS, "equipment_type", "_family", "part", SHAPE_WORDS]
    # Free text may speak of other things, such as "line to the drum", so it comes last.
    rows = rows.with_columns(
        _about=pl.when(untyped).then(pl.col("description").str.replace(_OTHER_EQUIPMENT, ""))
    )
    rows = rows.with_columns(_about=_read(rows, ["_about"], lambda text: _own_kind(text.strip())))
    rows = rows.with_columns(_family=_family(rows))
    size = pl.coalesce("_size", (pl.col("outside_diameter_mm") / 25.4 + 0.01).floor())
    by_words = _read(rows, stated, _type_of)
    by_all = _read(rows, [*stated, "_about"], _type_of)
    rows = rows.with_columns(
        _kind=pl.when(untyped).then(
            pl.coalesce(
                pl.when(~by_words.str.ends_with("?")).then(by_words),
                pl.when(by_words.is_null() & given("_size") & blank(TYPE_WORDS)).then(
                    pl.lit(_PIPE)
                ),
                by_all,
            )
        ),
        _shape=pl.coalesce(
            _read(rows, [SHAPE_WORDS], _shape_of),
            _read(rows, [TYPE_WORDS, "part"], _shape_of),
            pl.when(pl.col("_about").str.count_matches(" ") < 3).then(
                _read(rows, ["_about"], _shape_of)
            ),
        ),
    )
    by_size = pl.coalesce(pl.when(size <= most).then(pl.lit(n)) for n, most in PIPE_SIZES.items())
    found = pl.when(kind == _PIPE).then(by_size).otherwise(kind.str.strip_suffix("?"))
    is_flat = pl.coalesce(pl.col("component_type").cast(pl.String), found).str.starts_with("TANK")
    shaped = blank("geometry") & ~is_flat.fill_null(False)
    return rows.with_columns(
        flag(
            "error",
            "unreadable_value",
            untyped & found.is_null() & given(TYPE_WORDS),
            "This names no type of Table 3.1; a pipe needs its size too. Use a type such as DRUM "
            "or PIPE-6, or map this word under [sources.components.values].",
            "component_type",
            TYPE_WORDS,
        ),
        flag(
            "error",
            "unreadable_value",
            blank("geometry")
            & given(SHAPE_WORDS)
            & _read(rows, [SHAPE_WORDS], _shape_of).is_null(),
            f"This is not a known geometry. Use one of: "
            f"{', '.join(COMPONENTS.columns['geometry'].choices)}.",
            "geometry",
            SHAPE_WORDS,
        ),
        guess(
            kind.str.ends_with("?"),
            "Its words do not say what it is part of; assumed a drum, or for a course the lowest. "
            "Give component_type.",
            "component_type",
        ),
        guess(
            shaped & (shape == _SOME_HEAD),
            "Its words do not say what kind of head it is; assumed an elliptical one. Give "
            "geometry.",
            "geometry",
        ),
        component_type=pl.coalesce("component_type", found.cast(types["component_type"])),
        geometry=pl.coalesce(
            "geometry", pl.when(shaped).then(shape.str.strip_suffix("?").cast(types["geometry"]))
        ),
    ).drop("_kind", "_shape", "_about", "_family")
