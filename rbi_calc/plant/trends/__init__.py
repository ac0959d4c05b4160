"""Corrosion rates with their uncertainty, from all the readings of a loop.

The method and every constant are rbi's own: see docs/method/thickness-statistics.md. In order:

- `pooling` gathers each loop's readings, from other batches too
- `series` lays them out as arrays, and fits a line through each CML's
- `loops` learns each loop's noise, survey biases and typical rate
- `posterior` weighs each CML's own slope against its loop
- `estimate` runs those three, and widens the intervals where the model is in doubt
- `lives` turns the rates into dates

Losses are in mm, times in years and rates in mm/y.
"""
