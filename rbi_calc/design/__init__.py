"""Design-code formulas: minimum thickness, remaining life and inspection intervals."""
