"""Step 3: damage factors, POF and consequence, in a task for each process unit."""
