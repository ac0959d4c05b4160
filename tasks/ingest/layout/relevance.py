"""Whether a column that is not read could change a result. Only those get a mark."""

import re
from collections.abc import Collection

from rbi_calc.inputs.tables import PLANT_TABLES, TABLES
from rbi_tasks.ingest.layout.by_cells import DISCARDS
from rbi_tasks.ingest.layout.candidate import Candidate
from rbi_tasks.ingest.layout.figures import why_its_figures_matter
from rbi_tasks.ingest.layout.side_by_side import date_in
from rbi_tasks.ingest.reading import dates
from rbi_tasks.ingest.reading.fields import suggestion
from rbi_tasks.ingest.spelling import words
from rbi_tasks.ingest.spelling.headers import is_unit, meaning
from rbi_tasks.ingest.spelling.helper_columns import readable_columns

HARMLESS = re.compile(
    r"\b(remarks?|comments?|notes?|drawing|dwg|inspector|serial|manufacturer|revision|document"
    r"|(hydro|test) (pressure|medium|fluid|temperature|pack|type)|hydrotest|next|due|remaining life"
    r"|report|instrument|gauge|probe|weight|colou?r|flange|gasket|bolts?|rating|elevation|latitude"
    r"|longitude|photo|ambient|cal|calibration|couplant|pof|likelihood|probability|method|authority"
    r"|accuracy|range|m2|flush|reviewed|expiry|insulation cladding|inspection type|issue status)\b"
    r"|^(from|to|risk)\b|\b(by|from|to)$"
)
_GONE = (
    r"del\b|delet|void|cancel|remov|obsolete|abandon|scrap|redundant|disus|demolish|decommission"
    r"|oos\b|active|exists"
)
_SAYS_GONE = (
    r"(?i)(line |item )?(deleted|demolished|decommissioned|abandoned|removed|void|not in use)\b"
)
_WALLS = ("thickness_mm", "schedule")
_SIZES = ("inside_diameter_mm", "outside_diameter_mm", "diameter_mm", "nps", "dn")
_INSULATION = ("insulated", "insulation_type", "insulation_detail")
# The words of each subject, and the columns of which any one already answers for it
_OF_A_REGISTER: tuple[tuple[str, tuple[str, ...]], ...] = (
    (rf"{_GONE}|status|spare|mothball", ()),
    (r"previous|prior|reading|measured|actual|loss|pit|repair|replace|leak|crack|inspect", ()),
    (r"utm?\b|(remaining|rem|residual|current|last|latest|lowest) (wall|thick|wt\b)|\w+ found", ()),
    (r"(maximum|minimum|upset|cyclic|regen\w*|steam ?out) (\w+ )?(temperature|pressure)", ()),
    (r"tmin|(minimum|required) (\w+ )?(thick|wall)|mawp", ("t_min_mm",)),
    (r"insul|lagg", _INSULATION),
    (r"coat|paint", ("coating_quality",)),
    (r"clad|overlay", ("cladding_thickness_mm",)),
    (r"lin(ing|er|ed)\b", ("liner_type",)),
    (r"corro|cr\b", ()),
    (r"thick|wall", _WALLS),
    (r"temperature", ("operating_temperature_c",)),
    (r"pressure", ("design_pressure_mpa",)),
    (r"material|pipe (class|specification)", ("material", "material_spec")),
    (r"diameter|size", _SIZES),
    (r"pwht|stress relie|heat treat", ("pwht",)),
    (r"h2s|sour|ph\b|chlor|hardness|amine|caustic|hydrogen|sulf|sulph|acid|water|buried", ()),
    (
        r"(h2|pph2|naoh|co2|cl|tan|nace|hic|scc|cui|htha|ug)\b|mechanism|toxic|soil|(under)?ground",
        (),
    ),
    (r"vibrat|cyclic|fatigue|erosi|thinning|wastage|clamp|fireproof|mix(ing)? (point|tee)", ()),
    (r"trac(ed|ing)", ("heat_traced",)),
    (r"dead ?leg|inject|confidence|uom|units", ()),
    (r"consequence|cof\b", ("cof_category", "cof_area_m2", "cof_financial")),
)
_OF_ANY_OTHER: tuple[tuple[str, tuple[str, ...]], ...] = (
    (rf"{_GONE}|quality|questionable|status|flag|valid|uom|units", ()),
    (r"previous|prior|reading|measured|loss|pit|depth|repair|replace|leak|crack", ()),
    (r"thick|wall|wt\b|locat|position|point", ()),
    (r"test|pop|overhaul|as (received|found)|result|fail|inspect|tolerance", ()),
)
_OF_A_PROCESS = (
    (r"time|temperature|pressure|rate|h2s|sour|ph\b|chlor|amine|caustic|hydrogen|sulf|sulph", ()),
    (r"acid|water|corro", ()),
)
_BAD_NEWS = re.compile(
    r"(?i)(?<!no )(?<!not )(?<!nil )(?<!without )\b(leak(s|ed|ing)?(?! test)|holed|through.?wall"
    r"|stuck|seized|plugged|clamp(ed)?|fail(ed|s)?(?! (safe|open|closed?))|did not (lift|open))\b"
)
_TELL_OF_FAILURES = ("components", "readings", "relief_devices", "relief_tests")
_IN_THE_REGISTER = "It belongs in components, as {}."
_SUGGESTS = "Its header suggests that it could change a result."
_QUOTED_CHARACTERS = 40  # of a cell, so that a note fits its line in rbi.toml


def why_it_may_matter(column: Candidate, table: str, sheet: list[Candidate]) -> str:
    """Return why an unread column could change a result; "" if it could not.

    `sheet` has all the columns. The first rule that applies gives the answer.
    """
    texts = column.values()
    says = column.header_words()
    if TABLES[table].is_register and (word := _word_for_gone(texts, table)):
        return f'It holds "{word}", so some of these items may be out of service.'
    if table in _TELL_OF_FAILURES and (word := next(filter(_BAD_NEWS.search, texts), None)):
        return f'It holds "{word[:_QUOTED_CHARACTERS]}", which may tell of a failure.'
    if not texts or _says_only_no(texts, table):
        return ""
    by_figures = why_its_figures_matter(column, table, sheet)
    if HARMLESS.search(says):
        return by_figures
    if not column.path:
        return "It has values but no header."
    if all(len(text) > 1 and is_unit(text) for text in texts):
        return "It holds units, but a value's unit is taken from its header or its own cell."
    if close := suggestion(table, column.header):
        return f"This is not a column of {table}.{close}"
    if table == "readings" and re.fullmatch(r"minimum( (wt|wall|thickness))?( \w+)?", says):
        return "It may be the lowest reading, or the required wall."
    if (elsewhere := _note_if_of_another_table(column, table)) is not None:
        return elsewhere
    if by_figures:
        return by_figures
    if table == "readings" and date_in(column.header):
        return "It may be a survey."
    if table not in PLANT_TABLES and all(dates.read(text) and not text.isdigit() for text in texts):
        return "It holds dates, which may be of tests or inspections."
    read = {other.name for other in sheet}
    subjects = _OF_A_REGISTER if table == "components" else _OF_ANY_OTHER
    if table == "process":
        subjects += _OF_A_PROCESS
    for pattern, answers in subjects:
        if re.search(rf"\b({pattern})", says):
            return "" if read.intersection(answers) else _SUGGESTS
    return ""


def is_in_the_register(note: str, register: Collection[str]) -> bool:
    """Return whether a note is only about a copy of a column that the register has."""
    stand_ins = {"schedule": "thickness_mm", "nps": "outside_diameter_mm"}
    names = {*register, *(stand_ins[name] for name in stand_ins if name in register)}
    return any(note == _IN_THE_REGISTER.format(name) for name in names)


def _word_for_gone(texts: list[str], table: str) -> str | None:
    status = TABLES[table].columns["service_status"]
    is_gone = (
        text
        for text in texts
        if words.read_choice(status, text) in ("retired", "idle") or re.match(_SAYS_GONE, text)
    )
    return next((text[:_QUOTED_CHARACTERS] for text in is_gone), None)


def _says_only_no(texts: list[str], table: str) -> bool:
    """Return whether a register's column holds only No or 0, which adds nothing.

    In another table, No may say that a reading or a sample is not to be used.
    """
    flag = readable_columns("components")["pwht"]
    return TABLES[table].is_register and all(words.read_flag(flag, t) is False for t in texts)


def _note_if_of_another_table(column: Candidate, table: str) -> str | None:
    """Return the note for a column of another table, or "" if harmless; None if it is of none."""
    register = TABLES[table].register
    family = [n for n, other in TABLES.items() if register and other.register == register]
    if not family and table in ("components", "process"):
        family = ["process", "inspections"]
    for other in family:
        if other == table:
            continue
        found = meaning(other, column.path[-1])
        if found and found.column.name in TABLES[other].columns and found.column.kind != "text":
            return "" if found.column.name in DISCARDS else f"It belongs in {other}."
    if table in PLANT_TABLES and table != "components":
        found = meaning("components", column.path[-1])
        if found:
            is_of_the_gauge = table == "readings" and found.column.name == "velocity_m_s"
            is_harmless = found.column.kind == "text" or is_of_the_gauge
            return "" if is_harmless else _IN_THE_REGISTER.format(found.column.name)
    return None
