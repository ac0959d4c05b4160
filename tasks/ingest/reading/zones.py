"""A time with a zone, to the plant's own clock."""

import polars as pl
from tzlocal import get_localzone_name

_ZONED = r"^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)? ?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)$"


def from_text(cells: pl.Series, zone: str | None, *, is_date: bool) -> pl.Series:
    """Return ISO times that name a zone, on the plant's clock; null for any other text."""
    day, clock, seconds, offset = cells.str.extract_groups(_ZONED).struct.unnest()
    wall = day + " " + clock + seconds.fill_null(":00")
    offset = offset.str.replace("Z|UTC|GMT", "+00")
    own = wall.str.to_datetime("%Y-%m-%d %H:%M:%S%.f", time_unit="us", strict=False)
    instant = (wall + offset).str.to_datetime(
        "%Y-%m-%d %H:%M:%S%.f%#z", time_unit="us", time_zone="UTC", strict=False
    )
    return _on_plant_clock(instant, own, zone, is_date=is_date)


def from_times(cells: pl.Series, zone: str | None, *, is_date: bool) -> pl.Series:
    """Return typed times on the plant's clock. Times with no zone are on it already."""
    own = cells.dt.replace_time_zone(None)
    has_zone = getattr(cells.dtype, "time_zone", None)
    return _on_plant_clock(cells, own, zone, is_date=is_date) if has_zone else own


def _on_plant_clock(
    instant: pl.Series, own: pl.Series, zone: str | None, *, is_date: bool
) -> pl.Series:
    """Return each `instant` in the plant's zone. `own` is the clock time as it was written.

    With no zone set, an offset is taken as the plant's own, and UTC goes to this machine's zone.
    """
    is_utc = instant.dt.convert_time_zone("UTC").dt.replace_time_zone(None) == own
    local = instant.dt.convert_time_zone(zone or get_localzone_name() or "UTC")
    # Many systems store a bare date as midnight UTC.
    is_bare_date = is_utc & (own == own.dt.truncate("1d")) & is_date
    stays = is_bare_date | (~is_utc & (zone is None))
    return own.zip_with(stays.fill_null(True), local.dt.replace_time_zone(None))
