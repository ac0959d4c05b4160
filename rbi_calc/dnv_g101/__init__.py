"""DNV-RP-G101 (2010): risk-based inspection of offshore topsides static equipment."""
