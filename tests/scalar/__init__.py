"""API RP 581 Part 2 for one component at a time, as a check on rbi_calc.

It shares no code and no table with rbi_calc. Clause, equation and table numbers are those of the
drafts that docs/method/README.md names. A file name such as thinning.md is a page of docs/method,
and marks a ruling that the standard does not make.

Start at `pof.assess`. Each mechanism has a module with a function `damage_factor(item)`. That
returns a dict of the steps, with the DF under "df", or None if the mechanism does not apply.
tests/cases/README.md says what is left out.
"""
