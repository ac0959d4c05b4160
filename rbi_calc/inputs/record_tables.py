"""The optional tables of what was done and what was decided."""

from rbi_calc.inputs import vocabulary as words
from rbi_calc.inputs.column import Table, choice, day, number, text

RETURNED_FOLDER = "returned"  # of a study, for the field packs that have come back
_ITEM = "The component, relief device or bundle"
_REFERENCE = text("reference", "Reference to a document, such as a work order or a report")

REPAIRS = Table(
    "repairs",
    "Optional. One row for each replacement, repair, recoating, clamp or leak.",
    {
        "Repair": (
            text("component_id", _ITEM, required=True),
            day("date", "Date on which the work was done, or the leak was found", required=True),
            choice(
                "kind",
                "What happened",
                "replaced repaired recoated temporary_repair leak",
                required=True,
            ),
            choice(
                "mechanism",
                "Damage mechanism that the repair or leak concerns",
                (*words.MECHANISM_NAMES, "relief", "bundle"),
                if_blank="that of the leak that it answers; thinning with a cml_id",
            ),
            text(
                "cml_id",
                "The CML, if the repair concerns only one location",
                if_blank="the whole item",
            ),
            number(
                "thickness_mm",
                "Wall thickness of the new metal",
                "mm",
                above=0,
                high=1000,
                if_blank="as before",
            ),
            text(
                "material_spec",
                "Material specification, if the whole component is new",
                if_blank="as before",
            ),
            day(
                "expires",
                "Date by which a temporary repair must be made permanent",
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
                f"{_ITEM}. If it is blank, an accepted finding applies to all",
                required_for=("fit_for_service", "review_closed", "deferral"),
            ),
            day("date", "Date on which the decision was taken", required=True),
            choice(
                "kind",
                "What was decided",
                "fit_for_service review_closed deferral accepted_finding",
                required=True,
            ),
            day("until", "Date on which the decision ends", required=True),
            text("approved_by", "Person who is responsible for the decision", required=True),
            text("reason", "Reason for the decision", required=True),
            choice(
                "mechanism",
                "Damage mechanism that the decision concerns, as the schedule names it",
                tuple(_TASK_MECHANISMS),
                if_blank="all",
            ),
            text(
                "code", "Code of the warning that is accepted", required_for=("accepted_finding",)
            ),
            number(
                "t_min_mm",
                "Minimum wall thickness that the assessment allows",
                "mm",
                above=0,
                high=1000,
                if_blank="it may lose no more",
            ),
            number(
                "monitor_years",
                "Time between the inspections that the assessment asks for",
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
