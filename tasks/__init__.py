"""The steps that touch the world: sources, validation, load checks, batches and publishing."""
