"""Design-code formulas: minimum thickness, strength at temperature and inspection intervals.

docs/method/design.md gives the evidence for each.
"""
