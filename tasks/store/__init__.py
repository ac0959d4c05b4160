"""The results folder: published runs, their stored inputs, and the draft of the next."""
