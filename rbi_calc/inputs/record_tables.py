"""The optional tables of what was done and what was decided."""

from rbi_calc.inputs import vocabulary as words
from rbi_calc.inputs.column import Table, choice, day, number, text

RETURNED_FOLDER = "returned"  # of a study, for the field packs that have come back
_ITEM = "The component, relief device or bundle"
_REFERENCE = text("reference", "Such as a work order or a report")

REPAIRS = Table(
    "repairs",
    "Optional. One row for each replacement, repair, recoating, clamp or leak.",
    {
        "Repair": (
            text("component_id", _ITEM, required=True),
            day("date", "When it was done, or found", required=True),
            choice(
                "kind",
                "What happened",
                "replaced repaired recoated temporary_repair leak",
                required=True,
            ),
            choice(
                "mechanism",
                "The damage that it concerns",
                (*words.MECHANISM_NAMES, "relief", "bundle"),
                if_blank="that of the leak that it answers; thinning with a cml_id",
            ),
            text("cml_id", "The one location that it concerns", if_blank="the whole item"),
            number(
                "thickness_mm",
                "Wall of the new metal",
                "mm",
                above=0,
                high=1000,
                if_blank="as before",
            ),
            text("material_spec", "Of a whole new component", if_blank="as before"),
            day(
                "expires",
                "By when a temporary repair must be made permanent",
                required_for=("temporary_repair",),
            ),
            _REFERENCE,
        )
    },
    known_by=("kind",),
)

# Every mechanism that a task can name, each once
_TASK_MECHANISMS = dict.fromkeys(
    (
        *words.MECHANISM_NAMES,
        "relief",
        "bundle",
        *words.DNV_MECHANISMS,
        *words.words_in("dnv/table_f_1_no_model", "threat"),
    )
)
DECISIONS = Table(
    "decisions",
    "Optional. One row for each assessment, closed review, deferral or accepted finding.",
    {
        "Decision": (
            text(
                "component_id",
                f"{_ITEM}. An accepted finding with none holds for all",
                required_for=("fit_for_service", "review_closed", "deferral"),
            ),
            day("date", "When it was taken", required=True),
            choice(
                "kind",
                "What was decided",
                "fit_for_service review_closed deferral accepted_finding",
                required=True,
            ),
            day("until", "The day on which it lapses", required=True),
            text("approved_by", "Who answers for it", required=True),
            text("reason", "Why", required=True),
            choice(
                "mechanism", "As the schedule names it", tuple(_TASK_MECHANISMS), if_blank="all"
            ),
            text("code", "Of the warning that is accepted", required_for=("accepted_finding",)),
            number(
                "t_min_mm",
                "The least wall that the assessment allows",
                "mm",
                above=0,
                high=1000,
                if_blank="it may lose no more",
            ),
            number(
                "monitor_years",
                "Between the inspections that the assessment asks for",
                "years",
                low=0.05,
                high=50,
                presence=True,
            ),
            _REFERENCE,
        )
    },
    known_by=("kind",),
)

RECORD_TABLES = {table.name: table for table in (REPAIRS, DECISIONS)}
