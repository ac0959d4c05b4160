"""The credit for an external coating: 2.D.2.6.4, steps 6 to 8, and its three repeats."""

from scalar.item import years_between
from scalar.outside_wall import walls_of

LIFE_YEARS = {"none": 0, "medium": 5, "high": 15}  # C_age, step 7
LOSS_THAT_SHOWS_FAILURE_MM = 0.5  # plant-history.md


def failure_dates(item, applied):
    """Return the dates on which today's coating was seen to have failed, or loss grew under it."""
    dates = []
    for row in item.inspections:
        is_of_the_old_coating = row.get("repaired") and row["date"] == applied
        if row.get("coating_failed") and not is_of_the_old_coating:
            dates.append(row["date"])
    for wall in walls_of(item):
        depths = wall.depths()
        old_depth_mm = max((depths[day] for day in depths if day <= applied), default=0)
        for day, depth_mm in depths.items():
            if round(depth_mm - old_depth_mm, 9) > LOSS_THAT_SHOWS_FAILURE_MM:
                dates.append(day)
    return [day for day in dates if day >= applied]


def life_years(item):
    """Return C_age in years: the expected life, cut short where an inspection found it failed."""
    applied = item.get("coating_date", item.start)
    expected_years = item.get("coating_life_years", LIFE_YEARS[item.get("coating_quality", "none")])
    years_to_failure = [years_between(applied, day) for day in failure_dates(item, applied)]
    return min([expected_years, *years_to_failure])


def adjustment_years(item, age_years):
    """Return Coat_adj: how many of the last `age_years` the coating has protected (Eq. 2.D.4)."""
    coating_age_years = item.years_since(item.get("coating_date", item.start))  # Eq. 2.D.3
    life = life_years(item)
    if age_years >= coating_age_years:
        return min(life, coating_age_years)
    return min(life, coating_age_years) - min(life, coating_age_years - age_years)
