"""Applying a layout to a raw table. Nothing here guesses; `layout` does that."""
