"""Stage 4: the inspections that hold each component's target and meet its deadlines.

`walk` goes forward through time for all components at once. On each day that something is due,
`choice` says what to inspect and how well, and `joining` whether that comes forward to a package.
"""
