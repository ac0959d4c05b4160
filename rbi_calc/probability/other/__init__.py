"""Damage factors that inspection does not lower: Part 2, sections 19 to 24 of the 3rd edition."""
