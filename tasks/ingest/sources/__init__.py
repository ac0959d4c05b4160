"""Fetching rows from files, object storage and databases, as they stand there."""
