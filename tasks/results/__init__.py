"""Published runs: writing, opening, comparing, explaining and exporting them."""
