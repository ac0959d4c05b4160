"""What the `repairs` table does to a component's record.

Each row is turned into the register values, inspections and readings that say the same. So a
repair reaches the DFs, the lives and DNV-RP-G101 by the paths that every measurement takes.
"""
