"""The whole calculation, from input rows to result tables.

`batch` assesses some components by themselves. `whole_plant` comes before the batches, and
`finish` after them. `frames.assess` runs all three.
"""
