"""Stage 7: what each budget year's money pays for.

The years are funded one after another, each with the work that would cost the most risk to put off.
So no choice depends on a later year, and none changes as the plan date moves on. `bound` says how
much a choice made over all the years at once could have gained beyond that.
"""
