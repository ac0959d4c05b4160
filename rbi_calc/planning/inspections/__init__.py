"""Stage 4: the inspections that hold each component's target and meet its deadlines.

`walk` goes forward through time for all components at once. On each day that something is due,
`choice` says what to inspect, `grading` how well, and `joining` whether that comes forward to a
package. The rules are rbi's own (docs/method/planning.md).

These names mean the same throughout:
- A `row` is a component's place in the group, and a `place` is a position in some shorter array.
- A `mechanism` is a place in `Rules.mechanisms`, and a `grade` is 0 for A.
- A `day` is a day number. An infinite one never comes.
- A look is an inspection. A search is a look for unseen damage: a scan, or a CUI inspection.
"""
