"""The workbook that a crew takes into the field, and brings back filled in."""
