"""Relief devices and exchanger bundles, API RP 581 Part 5.

A plant has some thousands of them at most, so each is worked out on its own, in plain Python.
"""
