"""The input tables: each column declared once, and the rules that a row must meet.

They stand here, below `rbi_schemas`, so that `assess` holds a notebook's frames to the same
rules as the pipeline holds its files.
"""
