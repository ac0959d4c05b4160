"""DNV-RP-G101 (2010): risk-based inspection of offshore topsides static equipment.

A rule that is marked as rbi's own is explained in docs/method/dnv-rp-g101.md.
"""
