"""Internal thinning and linings, Part 2, sections 4 and 5."""
