"""Writing a run whole or not at all, and opening it again."""
