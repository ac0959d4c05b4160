"""Relief devices and exchanger bundles, API RP 581 (4th edition) Part 5.

A plant has some thousands of them at most, so each is worked out on its own, in plain Python.
Clause numbers are those of Part 5. A rule that is marked as rbi's own is explained in
docs/method/relief-devices-and-bundles.md.

A function that takes `found` appends its findings to that list.
"""
