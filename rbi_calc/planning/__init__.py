"""From the DFs of today to dates and inspections: API RP 581 Part 1."""
