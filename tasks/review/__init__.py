"""Looking into a published run: explain, export and reproduce."""
