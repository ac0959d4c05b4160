"""External corrosion and CUI"""

from rbi_calc.findings.finding import Finding

_TABLE_AGAINST_WALL = (
    "The table's external rate implies over twice the loss that the thickness readings show, so "
    "this DF may be far too high."
)
BARE_TABLE_AGAINST_WALL = Finding(
    "table_against_wall",
    "warning",
    _TABLE_AGAINST_WALL,
    cure="Record external_loss_mm on an inspection, give external_rate_mm_y, or set "
    'external_start = "readings" under [study].',
)
CUI_TABLE_AGAINST_WALL = Finding(
    "table_against_wall",
    "warning",
    _TABLE_AGAINST_WALL,
    cure="CMLs can miss CUI, so the table stands until an inspection records external_loss_mm.",
)
EXTERNAL_RATE_NOT_USED = Finding(
    "unused_value",
    "warning",
    "external_rate_mm_y is not used, because {mechanism_title} is screened out by the material, "
    "temperature or driver.",
    cure="If the loss is real, give {mechanism}_df.",
)
