"""Working out how a file is laid out. The answer is a `Source` that rbi.toml can hold."""
