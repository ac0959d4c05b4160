"""The contracts: input and result tables, and `rbi.toml`."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandera.polars as pa

__all__ = ["input_schema"]


def input_schema(table: str) -> "pa.DataFrameSchema":
    """Return the pandera schema that a run holds an input table to.

    Use it to test an export of your own. The columns must have rbi's names and SI units:
    `input_schema("readings").validate(frame, lazy=True)`.

    Args:
        table: The name of an input table, such as "components" or "readings".

    Returns:
        A schema for polars frames, with the type, the limits and the meaning of each column.

    Raises:
        ValueError: If there is no input table of that name.
    """
    from rbi_schemas.validation import schema_of  # pandera is slow to import

    return schema_of(table)
