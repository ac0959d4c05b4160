"""External damage, Annex 2.D."""
