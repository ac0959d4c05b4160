"""Any table"""

from rbi_calc.findings.finding import Finding

BLANK = Finding(
    "assumed",
    "assumed",
    "{column} is blank; assumed {taken}.",
    cure="Fill it in to replace the guess.",
)
