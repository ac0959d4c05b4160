"""Consequence of failure: API RP 581 (4th edition) Part 3, Level 1, and Part 5 for tanks.

A rule that is marked as rbi's own is explained in docs/method/consequence.md.
"""
