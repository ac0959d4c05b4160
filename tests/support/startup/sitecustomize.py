"""Python loads this in each process that a test starts. Fewer sweeps make its imports quicker."""

import gc

gc.set_threshold(100_000)
