"""Looking into a published run: explain, export, the field pack and reproduce."""
