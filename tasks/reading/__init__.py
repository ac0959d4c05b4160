"""The reading layer: from rows as people keep them to the declared columns, in SI units."""
