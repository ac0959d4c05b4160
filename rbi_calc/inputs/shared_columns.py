"""The columns that components, relief devices and bundles all have."""

from rbi_calc.inputs.column import day, number

LEGAL = (
    number(
        "legal_interval_years",
        "Between the examinations that the law requires",
        "years",
        low=0.1,
        high=100,
        presence=True,
    ),
    day("legal_due_date", "Of the next examination that the law requires", presence=True),
)
