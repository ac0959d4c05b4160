"""Step 5: the run for people, as one page and as short summaries."""
