"""The columns of each result table."""
