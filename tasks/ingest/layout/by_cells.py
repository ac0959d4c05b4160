"""What a column is by its cells, where its header says too little or the wrong thing."""

import re
from dataclasses import replace

import polars as pl

from rbi_calc.inputs.tables import PLANT_TABLES, TABLES
from rbi_tasks.ingest.layout.candidate import Candidate
from rbi_tasks.ingest.layout.meanings import VAGUE
from rbi_tasks.ingest.reading import dates
from rbi_tasks.ingest.reading.cells import as_text
from rbi_tasks.ingest.reading.fields import filled_down
from rbi_tasks.ingest.spelling import words
from rbi_tasks.ingest.spelling.helper_columns import readable_columns

# For each flag on a row: the word that takes a value out of use
DISCARDS = {"reading_status": "inactive", "reading_kind": "nominal", "sample_quality": "bad"}
OF_SERVICE = ("service_status", "marked_retired", "marked_idle")
TAGS = ("equipment_id", "component_id", "part")
_PARTS_SHARE = 0.6  # of a column's texts: with this many names of parts, it is a column of parts
_FEWEST_PARTS = 2
_TAG = re.compile(r"(?=.*\d)(?=.*[A-Za-z])\S+( \S+)?")
_NAMES_AN_ID = re.compile(
    r"\b(id|number|tag|ref|reference|identifier|name|code|location|floc|designation)$"
)
_OF_SOMETHING_ELSE = re.compile(
    r"drawing|dwg|p ?id\b|iso|report|order|serial|document|certificate|inspector|gauge|probe|"
    r"instrument|class|specification|material|loop|circuit|unit|^(from|to)\b"
)
_NAMES_A_PART = re.compile(r"(component )?(type|description)|item|element")
_PART_WORDS = (
    r"(?i)\b(shells?|heads?|channels?|bundles?|nozzles?|courses?|boot|tube ?sheet|bonnet|manway|"
    r"cone|floor|roof|strake|dome|tube ?side|cylinder|dished|barrel)\b"
)
_WORDS_IN_A_PART = 4  # at most; a longer text is a remark
AS_RECEIVED = re.compile(r"(?i)received|found|\bpre(?!ss)")
_NAMES_A_RESULT = re.compile(
    r"((last|pop|bench|test|as|received|found) )*(results?|status|outcome|verdict|pass fail|p f)"
)


def check_cells(column: Candidate, table: str) -> None:
    """Correct the meaning of a vague header, such as Status or Time, by the cells under it."""
    name = column.name or ""
    declared = readable_columns(table)
    judged = (*DISCARDS, *OF_SERVICE, "date", "insulation_detail", "service")
    if name not in judged or (column.header == name and name != "service"):
        return
    texts = column.values()
    if name == "service":
        _check_service(column, texts, table)
    elif name == "service_status":
        if texts and not any(words.read_choice(declared[name], text) for text in texts):
            column.leave_unread("Its words are not those of service_status.")
    elif name in OF_SERVICE:
        if any(words.read_flag(declared[name], text) is None for text in texts):
            why = "It holds more than yes and no, so it marks nothing as gone or idle."
            column.leave_unread(why)
    elif name in DISCARDS:
        read = {words.read_choice(declared[name], text) for text in texts}
        has_only_foreign_marks = None in read and not read & {DISCARDS[name], "baseline"}
        if has_only_foreign_marks or texts == ["0"]:
            column.leave_unread(
                f"Its words are not those of {name}, so no value is left out on their account."
            )
    elif name == "insulation_detail":
        types = [words.read_choice(declared["insulation_type"], text) for text in texts]
        absent = [words.says_absent(declared["insulation_type"], text) for text in texts]
        if any(types) and all(kind or is_bare for kind, is_bare in zip(types, absent, strict=True)):
            column.read_as(table, "insulation_type", VAGUE)
    elif table == "process" and texts:
        _check_time(column, texts)


def _check_service(column: Candidate, texts: list[str], table: str) -> None:
    """Read a Service column of statuses as the status, and leave one of dates unread."""
    status = readable_columns(table)["service_status"]
    if texts and all(words.read_choice(status, text) for text in texts):
        column.read_as(table, "service_status", VAGUE)
    elif texts and all(dates.read(text) and not text.isdigit() for text in texts):
        column.leave_unread("It holds dates, and not the names of services.")


def _check_time(column: Candidate, texts: list[str]) -> None:
    """Read a column as `time_of_day`, and not as the date, if most of it is clock times."""
    clock = readable_columns("process")["time_of_day"]
    timed = [
        words.named_number(clock, text) is not None or re.fullmatch(r"0?\.\d+|0\d{0,3}", text)
        for text in texts
    ]
    are_hours = all(re.fullmatch(r"\d{1,4}", t) for t in texts) and "time" in column.header.lower()
    if sum(map(bool, timed)) > len(texts) / 2 or are_hours:
        column.read_as("process", "time_of_day")


def _unclaimed(columns: list[Candidate]) -> list[Candidate]:
    """Return the columns that have a header, and of which nothing is decided yet."""
    return [c for c in columns if c.meaning is None and not c.note and not c.is_ignored and c.path]


def find_tags(columns: list[Candidate], table: str) -> None:
    """Read the first column of tags as the item's id, where no header is known for that.

    Its header must call them ids, or else it must lead a register and have no repeats.
    """
    owner = TABLES[table].owner
    has_an_id = any(c.name in (owner, "equipment_id", "component_id") for c in columns)
    if has_an_id or table in ("process", "decisions"):
        return
    first = next((c for c in columns if not all(map(str.isdigit, c.values()))), None)
    for column in _unclaimed(columns):
        texts = column.values()
        are_tags = texts and all(_TAG.fullmatch(t) and not dates.read(t) for t in texts)
        if not are_tags or _OF_SOMETHING_ELSE.search(column.own_words()):
            continue
        differ = TABLES[table].is_register and not column.cells.drop_nulls().is_duplicated().any()
        if _NAMES_AN_ID.search(column.own_words()) or (differ and column is first):
            column.read_as(table, owner, VAGUE)
            return


def find_parts(columns: list[Candidate], table: str) -> None:
    """Read as `part` a column of words that tells apart the rows which share a tag."""
    tags = [c for c in columns if c.name in TAGS]
    if len(tags) != 1 or table == "process" or table not in PLANT_TABLES:
        return
    codes = TABLES["components"].columns["component_type"].choices
    for column in columns:
        if column.by_user or column.is_ignored or any(text in codes for text in column.sample()):
            continue
        by_header = _NAMES_A_PART.fullmatch(column.own_words())
        if table != "components" and column.own_words() in ("type", "description"):
            by_header = None
        if not by_header and not (column.meaning is None and _holds_parts(column)):
            continue
        pairs = pl.DataFrame({"tag": filled_down(tags[0].cells), "part": as_text(column.cells)})
        pairs = pairs.drop_nulls().unique()
        parts = pairs.filter(pl.col("tag").is_duplicated())["part"]
        # A few repeated tags are a slip, and must not rename every component.
        tags_often_repeat = len(parts) > pairs.height / 3
        if tags_often_repeat and parts.str.contains(_PART_WORDS).any():
            column.read_as(table, "part")
            return


def _holds_parts(column: Candidate) -> bool:
    texts = column.values()
    named = [t for t in texts if re.search(_PART_WORDS, t) and len(t.split()) <= _WORDS_IN_A_PART]
    return len(named) >= max(_FEWEST_PARTS, _PARTS_SHARE * len(texts))


def find_sample_quality(columns: list[Candidate], table: str) -> None:
    """Read a column of Good and Bad as the samples' quality, whatever it is called."""
    if table != "process":
        return
    quality = readable_columns(table)["sample_quality"]
    for column in _unclaimed(columns):
        texts = column.values()
        says_so = any(re.match(r"(?i)\W*(good|bad|uncertain)", text) for text in texts)
        is_named = column.own_words() in ("q", "qc", "qf", "dq")
        is_numeric = any(re.fullmatch(r"-?\d*[.,]\d+", text) for text in texts)
        all_fit = all(words.read_choice(quality, text) for text in texts) and not is_numeric
        if texts and all_fit and texts != ["0"] and (says_so or is_named):
            column.read_as(table, "sample_quality", VAGUE)


def find_test_results(columns: list[Candidate]) -> None:
    """Prefer the pop pressure as received, and read a column of Pass and Fail as the result."""
    pops = [c for c in columns if c.name == "pop_pressure_mpa" and not c.by_user]
    if any(AS_RECEIVED.search(column.header) for column in pops):
        for column in pops:
            if column.meaning and not AS_RECEIVED.search(column.header):
                column.meaning = replace(column.meaning, rank=VAGUE)
    if any(column.name == "open_result" for column in columns):
        return
    declared = readable_columns("relief_tests")["open_result"]
    for column in _unclaimed(columns):
        is_named = _NAMES_A_RESULT.fullmatch(column.own_words())
        if is_named and any(words.read_choice(declared, text) for text in column.values()):
            column.read_as("relief_tests", "open_result", VAGUE)
            return


def find_cml_areas(columns: list[Candidate]) -> None:
    """Read the first of two CML columns as `cml_area`, if only both together name a place.

    That is so where Point 1 comes again under each Location on one day.
    """
    named = [c for c in columns if c.name == "cml_id" and c.meaning and not c.by_user]
    if len(named) != 2 or any(c.name == "cml_area" for c in columns):
        return
    keys = {c.letter: filled_down(c.cells) for c in columns if c.name in (*TAGS, "date")}
    first = filled_down(named[0].cells)
    second = filled_down(named[1].cells)
    best = min(named, key=lambda c: c.meaning.rank if c.meaning else 0)
    rows = pl.DataFrame(keys | {"first": first, "second": second}).unique()
    if rows.drop("second" if best is named[0] else "first").is_duplicated().any():
        named[0].read_as("readings", "cml_area")
