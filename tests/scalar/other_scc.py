"""The column "Other" of Table 2.C.1.2, which has no screen and no table of its own."""

from scalar import cracking


def damage_factor(item):
    """Return the steps of the DF for an assigned susceptibility, or for cracks found."""
    return cracking.damage_factor(item, "other_scc", from_table=None)
