"""The contracts: input and result tables, and `rbi.toml`."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandera.polars as pa

__all__ = ["input_schema"]


def input_schema(table: str) -> "pa.DataFrameSchema":
    """The pandera schema that a run holds an input table to, such as "readings".

    To test an export of your own: `input_schema("readings").validate(frame, lazy=True)`.
    """
    from rbi_schemas.validation import schema_of  # pandera is slow to import

    return schema_of(table)
