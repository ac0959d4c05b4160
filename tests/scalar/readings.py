"""Corrosion rates from thickness readings (Part 2, 4.5.2 b; evidence.md and plant-history.md).

A CML is a dict of date to thickness in mm, oldest first.
"""

from scalar.item import years_between

GAUGE_ERROR_MM = 0.25
MILL_TOLERANCE = 0.125
SHORTEST_TREND_DAYS = 180
TRUSTED_TREND_YEARS = 2


def cmls_of(item):
    """Return the CMLs. Of one day's readings the thinnest counts, and a wild one is set aside."""
    cmls = {}
    for row in item.readings:
        thickness_mm = row["thickness_mm"]
        if thickness_mm > 2 * item["thickness_mm"]:
            continue
        cml = cmls.setdefault(row.get("cml_id"), {})
        cml[row["date"]] = min(thickness_mm, cml.get(row["date"], thickness_mm))
    return list(cmls.values())


def has_trend(cml):
    """Return whether the first and last readings are far enough apart to give a rate."""
    return (max(cml) - min(cml)).days >= SHORTEST_TREND_DAYS


def trend_years(cml):
    """Return the time from the first reading to the last, in years."""
    return years_between(min(cml), max(cml))


def long_term_rate(cml):
    """Return the rate from the first reading to the last in mm/y, at least 0."""
    loss_mm = cml[min(cml)] - cml[max(cml)]
    return max(loss_mm, 0) / trend_years(cml)


def measured_rate(cmls):
    """Return the largest long-term rate in mm/y, or None if no CML has a trend."""
    return max((long_term_rate(cml) for cml in cmls if has_trend(cml)), default=None)


def hidden_rate(years):
    """Return the rate in mm/y that a trend of this length cannot rule out (evidence.md, law 4)."""
    return GAUGE_ERROR_MM / years if years < TRUSTED_TREND_YEARS else 0.0


def unrefuted_part(expected_rate, cmls):
    """Return as much of an expected rate as the longest trend could have missed, in mm/y."""
    longest_years = max(trend_years(cml) for cml in cmls)
    return min(expected_rate, hidden_rate(longest_years))


def lifetime_rate(item, cmls):
    """Return the largest rate since new that mill tolerance cannot explain, in mm/y."""
    thinnest_new_mm = (1 - MILL_TOLERANCE) * item["thickness_mm"]
    rates = [0.0]
    for cml in cmls:
        years = years_between(item.start, max(cml))
        if years >= 1:
            rates.append((thinnest_new_mm - cml[max(cml)]) / years)
    return max(rates)
