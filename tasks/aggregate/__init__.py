"""Step 4: what needs the whole plant, and what has changed since the last run."""
