"""Putting the rooms together, from input rows to result tables."""
