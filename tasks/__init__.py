"""The steps of a run, a folder for each: ingest, validate, assess, aggregate, report, publish."""
