"""Step 2: pandera judges each row, and Great Expectations the load as a whole."""
