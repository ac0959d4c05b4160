"""A load: every source read, put together, and judged by row and as a whole."""
