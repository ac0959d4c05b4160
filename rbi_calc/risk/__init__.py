"""Risk from probability and consequence: categories, the matrix and roll-ups (Part 1)."""
