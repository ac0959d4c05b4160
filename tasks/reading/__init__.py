"""Applying a layout to a raw table. Nothing here guesses; `rbi_tasks.layout` does that."""
