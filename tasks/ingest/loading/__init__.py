"""A load: every source fetched and read, and put together as one frame for each table."""
