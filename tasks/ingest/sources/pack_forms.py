"""The sheets of a field pack. Writing one and reading one back both follow these declarations."""

from dataclasses import dataclass

from rbi_calc.inputs.column import Column
from rbi_calc.inputs.tables import TABLES

TITLE = "Field pack"  # the first words of its About sheet


@dataclass(frozen=True)
class Heading:
    """One column of a field pack's sheet."""

    title: str  # a quantity's unit follows it, in brackets
    name: str  # a column of the form's table; or, if that has none so named, only for the reader
    width: int  # in characters
    unit: str = ""  # in SI
    is_entry: bool = False  # the crew fills it in
    may_be_absent: bool = False  # from a pack that is read back


@dataclass(frozen=True)
class Form:
    """One sheet of a field pack."""

    sheet: str
    table: str | None  # that its entries are rows of
    headings: tuple[Heading, ...]

    def column(self, heading: Heading) -> Column | None:
        """Return the input column that a heading is read as, if it is read."""
        return TABLES[self.table].columns.get(heading.name) if self.table else None


def _entry(title: str, name: str, width: int, unit: str = "") -> Heading:
    return Heading(title, name, width, unit, is_entry=True)


_TASK = Heading("Task", "task_id", 15)
_ABOUT = Heading("Unit and description", "about", 15)
_PLANNED = Heading("Planned", "planned_date", 10)
_NEEDED = Heading("Grade needed", "grade_needed", 7)
_MECHANISM = Heading("Mechanism", "mechanism", 10)
_COMPONENT = Heading("Component", "component_id", 14)
_DONE = _entry("Date done", "date", 10)
_GRADE = _entry("Grade achieved", "effectiveness", 9)
_NOTES = _entry("Notes", "notes", 11)

INSPECTIONS = Form(
    "Tasks",
    "inspections",
    (
        _TASK,
        _COMPONENT,
        _ABOUT,
        _MECHANISM,
        _PLANNED,
        _NEEDED,
        Heading("What to do", "scope", 36),
        Heading("Technique", "technique", 11, may_be_absent=True),
        _DONE,
        _GRADE,
        _entry("Cracks found", "cracks", 10),
        _entry("External loss", "external_loss_mm", 9, "mm"),
        _entry("Coating failed", "coating_failed", 8),
        _NOTES,
    ),
)
READINGS = Form(
    "Readings",
    "readings",
    (
        _COMPONENT,
        Heading("Unit and description", "about", 40),
        Heading("CML", "cml_id", 14),
        Heading("Last read", "last_date", 11),
        Heading("Last thickness", "last_thickness_mm", 11, "mm"),
        Heading("Least allowed", "t_required_mm", 11, "mm"),
        _DONE,
        _entry("Reading", "thickness_mm", 12, "mm"),
        _entry("Notes", "notes", 30),
    ),
)
RELIEF_TESTS = Form(
    "Relief devices",
    "relief_tests",
    (
        _TASK,
        Heading("Device", "device_id", 11),
        _ABOUT,
        _PLANNED,
        Heading("What to do", "scope", 28),
        Heading("Set pressure", "set_pressure_mpa", 10, "MPa"),
        _DONE,
        _GRADE,
        _entry("Pop pressure", "pop_pressure_mpa", 10, "MPa"),
        _entry("Pop test", "open_result", 8),
        _entry("Leak test", "leak_result", 8),
        _entry("Piping plugged", "piping_plugged", 9),
        _entry("Work done", "work_done", 10),
        _NOTES,
    ),
)
BUNDLE_INSPECTIONS = Form(
    "Tube bundles",
    "bundle_inspections",
    (
        _TASK,
        Heading("Bundle", "bundle_id", 14),
        _ABOUT,
        _PLANNED,
        _NEEDED,
        Heading("What to do", "scope", 36),
        _DONE,
        _GRADE,
        _entry("Tube wall", "thickness_mm", 10, "mm"),
        _entry("Years of life left", "remaining_life_years", 10),
        _entry("Repair made", "life_extension", 16),
        _NOTES,
    ),
)
OTHER_WORK = Form(
    "Other work",
    None,
    (
        Heading("Task", "task_id", 26),
        _COMPONENT,
        _ABOUT,
        _PLANNED,
        Heading("What to do", "scope", 60),
        Heading("What closes it", "closed_by", 36),
    ),
)
FORMS = (INSPECTIONS, READINGS, RELIEF_TESTS, BUNDLE_INSPECTIONS, OTHER_WORK)
