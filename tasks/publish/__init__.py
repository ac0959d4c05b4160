"""Step 6: the finished run becomes the latest."""
