"""The contracts: result tables, row validation, rbi.toml, and the example plants."""
