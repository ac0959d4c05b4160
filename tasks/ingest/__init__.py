"""Step 1: files, databases and field packs become typed rows."""
