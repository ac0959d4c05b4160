"""The thinning DF: Part 2, 4.5.7, with the rulings of thinning.md."""

from datetime import timedelta

from scalar import cladding, liner, monitoring, readings, reliability, tank

SMALLEST_DF = 0.1  # Eq. 2.20
INJECTION_POINT_FACTOR = 3  # F_IP
DEADLEG_FACTOR = 3  # F_DL
ONE_CAMPAIGN = timedelta(days=180)  # an inspection this long before its readings still counts


def bare_metal_rate(item, cmls):
    """Return the source of C_r,bm, and that rate in mm/y (step 2, and 4.5.2)."""
    assigned = item["corrosion_rate_mm_y"]
    measured = readings.measured_rate(cmls)
    basis = item.get("rate_basis")

    # The highest of these stands; of equals, the first.
    rates = {}
    if measured is None or basis == "assigned":
        rates["assigned"] = assigned
    else:
        rates["measured"] = measured
        if basis is None:
            rates["short trend"] = readings.unrefuted_part(assigned, cmls)
    if basis is None and not item.get("cladding_thickness_mm"):
        rates["lifetime"] = readings.lifetime_rate(item, cmls)
    source = max(rates, key=rates.get)
    return source, rates[source]


def carried_forward(item, cml, cmls):
    """Return the steps from one CML's latest thickness to the wall of today (step 3)."""
    day = max(cml)
    wall_mm = min(cml[day], item["thickness_mm"])
    source, rate = bare_metal_rate(item, cmls)
    is_clad = cladding.left_mm(item, wall_mm) > 0 or not cladding.has_shown_base_metal(item, cmls)
    if is_clad and source != "assigned":
        # Readings of the cladding can raise the base metal's rate, but cannot lower it.
        source = "measured in cladding"
        rate = max(rate, item["corrosion_rate_mm_y"])

    if item.is_tank_bottom:
        liner_years = tank.bottom_liner_years(item, day, source)
    else:
        liner_years = liner.protected_years(item, day)
    unlined_years = item.years_since(day) - liner_years
    cladding_rate = cladding.corrosion_rate(item, cmls)
    cladding_years = min(cladding.life_years(item, wall_mm, cladding_rate), unlined_years)
    loss_mm = rate * (unlined_years - cladding_years)  # the numerator of Eq. 2.13
    return {
        "date": day,
        "wall_mm": wall_mm,
        "rate_source": source,
        "rate_mm_y": rate,
        "liner_years": liner_years,
        "cladding_years": cladding_years,
        "loss_mm": loss_mm,
        "wall_today_mm": cml[day] - (cladding_rate or 0) * cladding_years - loss_mm,
    }


def starting_thickness(item):
    """Return steps 1 to 3, for the CML that is thinnest today; of equals, the one read earlier."""
    cmls = readings.cmls_of(item)
    as_furnished = {item.start: item["thickness_mm"]}
    candidates = [carried_forward(item, cml, cmls) for cml in cmls or [as_furnished]]
    return min(candidates, key=lambda steps: (steps["wall_today_mm"], steps["date"]))


def adjustment(item):
    """Return F_IP x F_DL / F_OM (step 13)."""
    factor = 1 / monitoring.factor(item)
    if item.get("injection_point") and not item.get("injection_point_inspected"):
        factor *= INJECTION_POINT_FACTOR
    if item.get("deadleg") and not item.get("deadleg_inspected"):
        factor *= DEADLEG_FACTOR
    return factor


def damage_factor(item):
    """Return the steps of the thinning DF, which applies to every component (4.2)."""
    steps = starting_thickness(item)
    if item.is_tank_bottom:
        last_measured = max((row["date"] for row in item.readings), default=item.start)
        grades = reliability.credited_grades(item, "thinning", last_measured - ONE_CAMPAIGN)
        base_df = tank.bottom_base_df(item, steps["wall_mm"] - steps["loss_mm"], grades)
    else:
        grades = reliability.credited_grades(item, "thinning", steps["date"] - ONE_CAMPAIGN)
        confidence = item.get("rate_confidence", "low")
        base_df = reliability.base_damage_factor(
            item, steps["wall_mm"], steps["loss_mm"], confidence, grades
        )
    is_tank = item.is_tank_bottom or item["component_type"].startswith("COURSE")
    factor = tank.adjustment(item) if is_tank else adjustment(item)
    return steps | {"grades": grades, "df": max(base_df * factor, SMALLEST_DF)}
