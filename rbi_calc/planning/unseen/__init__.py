"""Deadlines for damage that is credible, but that nobody has seen. All of it is ours.

`local_attack`, `risen_rate` and `cui` each have two halves: `evidence` sums up one batch's
components, and `deadlines` weighs that across each loop of the whole plant. None changes a DF.
docs/method/unseen-damage.md gives the rules and their constants.
"""
