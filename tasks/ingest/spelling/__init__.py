"""How people and source systems write the headers, units and values of the input tables."""
