"""The order of the steps, the Prefect flow and the `rbi` command."""
