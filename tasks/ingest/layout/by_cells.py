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
_MOST = 0.6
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
_WORDS_IN_A_PART = 4
AS_RECEIVED = re.compile(r"(?i)received|found|\bpre(?!ss)")
_NAMES_A_RESULT = re.compile(
    r"((last|pop|bench|test|as|received|found) )*(results?|status|outcome|verdict|pass fail|p f)"
)


def check_cells(column: Candidate, table: str) -> None:
    """A vague header, such as Status or Time, is judged by what stands under it."""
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
        if (None in read and not read & {DISCARDS[name], "baseline"}) or texts == ["0"]:
            column.leave_unread(
                f"Its words are not those of {name}, so no value is left out on their account."
            )
    elif name == "insulation_detail":
        types = [words.read_choice(declared["insulation_type"], text) for text in texts]
        absent = [words.says_absent(declared["insulation_type"], text) for text in texts]
        if any(types) and all(map(any, zip(types, absent, strict=True))):
            column.read_as(table, "insulation_type", VAGUE)
    elif table == "process" and texts:
        _check_time(column, texts)


def _check_service(column: Candidate, texts: list[str], table: str) -> None:
    status = readable_columns(table)["service_status"]
    if texts and all(words.read_choice(status, text) for text in texts):
        column.read_as(table, "service_status", VAGUE)
    elif texts and all(dates.read(text) and not text.isdigit() for text in texts):
        column.leave_unread("It holds dates, and not the names of services.")


def _check_time(column: Candidate, texts: list[str]) -> None:
    clock = readable_columns("process")["time_of_day"]
    timed = [
        words.named_number(clock, text) is not None or re.fullmatch(r"0?\.\d+|0\d{0,3}", text)
        for text in texts
    ]
    are_hours = all(re.fullmatch(r"\d{1,4}", t) for t in texts) and "time" in column.header.lower()
    if sum(map(bool, timed)) > len(texts) / 2 or are_hours:
        column.read_as("process", "time_of_day")


def _free(columns: list[Candidate]) -> list[Candidate]:
    return [c for c in columns if c.meaning is None and not c.note and not c.is_ignored and c.path]


def find_tags(columns: list[Candidate], table: str) -> None:
    """With no known header for it, the first column of tags names the item.

    In a register they must all differ, unless the header calls them ids.
    """
    owner = TABLES[table].owner
    if table in ("process", "decisions") or any(c.name in (owner, *TAGS[:2]) for c in columns):
        return
    first = next((c for c in columns if not all(map(str.isdigit, c.values()))), None)
    for column in _free(columns):
        texts = column.values()
        are_tags = texts and all(_TAG.fullmatch(t) and not dates.read(t) for t in texts)
        if not are_tags or _OF_SOMETHING_ELSE.search(column.leaf()):
            continue
        differ = TABLES[table].is_register and not column.cells.drop_nulls().is_duplicated().any()
        if _NAMES_AN_ID.search(column.leaf()) or (differ and column is first):
            column.read_as(table, owner, VAGUE)
            return


def find_parts(columns: list[Candidate], table: str) -> None:
    """With only a tag to go by, the rows of one vessel may be told apart by a column of words."""
    tags = [c for c in columns if c.name in TAGS]
    if len(tags) != 1 or table == "process" or table not in PLANT_TABLES:
        return
    codes = TABLES["components"].columns["component_type"].choices
    for column in columns:
        if column.by_user or column.is_ignored or any(text in codes for text in column.sample()):
            continue
        by_header = _NAMES_A_PART.fullmatch(column.leaf())
        if table != "components" and column.leaf() in ("type", "description"):
            by_header = None
        if not by_header and not (column.meaning is None and _holds_parts(column)):
            continue
        pairs = pl.DataFrame({"tag": filled_down(tags[0].cells), "part": as_text(column.cells)})
        pairs = pairs.drop_nulls().unique()
        parts = pairs.filter(pl.col("tag").is_duplicated())["part"]
        # A few repeated tags are a slip, and must not rename every component.
        if len(parts) > pairs.height / 3 and parts.str.contains(_PART_WORDS).any():
            column.read_as(table, "part")
            return


def _holds_parts(column: Candidate) -> bool:
    texts = column.values()
    named = [t for t in texts if re.search(_PART_WORDS, t) and len(t.split()) <= _WORDS_IN_A_PART]
    return len(named) >= max(2, _MOST * len(texts))


def find_flags(columns: list[Candidate], table: str) -> None:
    """A column of Good and Bad is a sample's quality, whatever it is called."""
    if table != "process":
        return
    quality = readable_columns(table)["sample_quality"]
    for column in _free(columns):
        texts = column.values()
        says_so = any(re.match(r"(?i)\W*(good|bad|uncertain)", text) for text in texts)
        is_named = column.leaf() in ("q", "qc", "qf", "dq")
        is_numeric = any(re.fullmatch(r"-?\d*[.,]\d+", text) for text in texts)
        all_fit = all(words.read_choice(quality, text) for text in texts) and not is_numeric
        if texts and all_fit and texts != ["0"] and (says_so or is_named):
            column.read_as(table, "sample_quality", VAGUE)


def find_test_results(columns: list[Candidate]) -> None:
    """A relief test is judged as it was received. Pass and Fail are its result, however headed."""
    pops = [c for c in columns if c.name == "pop_pressure_mpa" and not c.by_user]
    if any(AS_RECEIVED.search(column.header) for column in pops):
        for column in (c for c in pops if not AS_RECEIVED.search(c.header)):
            column.meaning = column.meaning and replace(column.meaning, rank=VAGUE)
    if any(column.name == "open_result" for column in columns):
        return
    declared = readable_columns("relief_tests")["open_result"]
    for column in _free(columns):
        is_named = _NAMES_A_RESULT.fullmatch(column.leaf())
        if is_named and any(words.read_choice(declared, text) for text in column.values()):
            column.read_as("relief_tests", "open_result", VAGUE)
            return


def find_cml_areas(columns: list[Candidate]) -> None:
    """Where Point 1 comes again under each Location on one day, the two together name the CML."""
    named = [c for c in columns if c.name == "cml_id" and c.meaning and not c.by_user]
    if len(named) != 2 or any(c.name == "cml_area" for c in columns):
        return
    keys = {c.letter: filled_down(c.cells) for c in columns if c.name in (*TAGS, "date")}
    first, second = (filled_down(c.cells) for c in named)
    best = min(named, key=lambda c: c.meaning.rank if c.meaning else 0)
    rows = pl.DataFrame(keys | {"first": first, "second": second}).unique()
    if rows.drop("second" if best is named[0] else "first").is_duplicated().any():
        named[0].read_as("readings", "cml_area")
