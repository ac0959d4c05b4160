"""How to read a table: by interpolation, or by bands."""

import math

# Susceptibilities, and the environmental severities of wet H2S, in rising order.
NONE, LOW, MEDIUM, HIGH = range(4)
LEVEL_NAMES = ("none", "low", "medium", "high")


def clamp_level(level):
    """Return an adjusted level, held between None and High."""
    return min(max(level, NONE), HIGH)


def interpolate(points, x):
    """Return y at x, from a dict of x to y. It is linear between points, and flat outside them."""
    below_x = [known for known in points if known <= x]
    above_x = [known for known in points if known > x]
    if not below_x:
        return points[min(points)]
    if not above_x:
        return points[max(points)]
    left = max(below_x)
    right = min(above_x)
    share = (x - left) / (right - left)
    return points[left] + share * (points[right] - points[left])


def column_of(table, headings, heading):
    """Return one column of a dict of rows, as a dict of each row's key to its cell."""
    place = headings.index(heading)
    return {key: row[place] for key, row in table.items()}


class Band:
    """The range of values that heads a row or a column."""

    def __init__(self, low, high, includes_low=True, includes_high=True):
        self.low = low
        self.high = high
        self.includes_low = includes_low
        self.includes_high = includes_high

    def __contains__(self, value):
        if value == self.low:
            return self.includes_low
        if value == self.high:
            return self.includes_high
        return self.low < value < self.high


def below(limit):
    """Return the band printed as "< limit"."""
    return Band(-math.inf, limit, includes_high=False)


def above(limit, up_to=math.inf):
    """Return the band printed as "> limit", or as "> limit to up_to"."""
    return Band(limit, up_to, includes_low=False)


def strictly_between(low, high):
    """Return the band printed as "low < x < high"."""
    return Band(low, high, includes_low=False, includes_high=False)


def bands_for(bands, value):
    """Return the bands among which the most severe one stands (README.md).

    Those are the bands that include the value; both neighbours if it is in a gap; all of them
    if it is blank.
    """
    if value is None:
        return list(bands)
    including = [band for band in bands if value in band]
    if including:
        return including
    lower = [band for band in bands if band.high <= value]
    higher = [band for band in bands if band.low >= value]
    return lower[-1:] + higher[:1]


def worst_in_row(row, column_bands, value):
    """Return the most severe cell of a row that a value selects."""
    cells = dict(zip(column_bands, row, strict=True))
    return max(cells[band] for band in bands_for(column_bands, value))


def worst_in_table(table, row_value, column_bands, column_value):
    """Return the most severe cell that two values select, in a dict of band to row."""
    rows = [table[band] for band in bands_for(table, row_value)]
    return max(worst_in_row(row, column_bands, column_value) for row in rows)
