"""Inspection planning, API RP 581 Part 4."""
