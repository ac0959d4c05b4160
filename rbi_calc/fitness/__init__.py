"""Fitness for service of a thin wall: Level 1 of API 579-1/ASME FFS-1 (2016), Parts 4 and 5.

It advises, and closes nothing. Units are mm, MPa and years. The symbols, and the rules that are
rbi's own, are explained in docs/method/fitness-for-service.md.
"""
