"""API RP 581 Part 2, the probability of failure: the draft that follows the 3rd edition."""
