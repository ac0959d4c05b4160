"""What measured external losses say of the wall: 2.D.2.6.4, steps 2 and 5.

The rules are those of evidence.md, "Loss from the outside". A *wall* is the metal from new, or
from a repair, to the next repair. *Depths* are a dict of date to depth in mm.
"""

from scalar.item import EFFECTIVE_GRADES, years_between
from scalar.readings import GAUGE_ERROR_MM, SHORTEST_TREND_DAYS, TRUSTED_TREND_YEARS, hidden_rate

NO_TREND = {"long_term": 0.0, "short_term": 0.0, "years": None}


class Wall:
    """The inspections that measured a loss of one wall, oldest first."""

    def __init__(self, new_on):
        self.new_on = new_on
        self.losses = []

    def depths(self):
        """Return the depth at each loss. A later, shallower one counts as no growth."""
        depths = {}
        deepest_mm = 0.0
        for row in self.losses:
            deepest_mm = max(deepest_mm, row["external_loss_mm"])
            depths[row["date"]] = deepest_mm
        return depths

    def confirming_dates(self):
        """Return the dates of the A, B and C inspections."""
        return [row["date"] for row in self.losses if row["effectiveness"] in EFFECTIVE_GRADES]

    def confirmed_depths(self):
        """Return the depths at A, B and C inspections. With none, the first poorer one stands."""
        depths = self.depths()
        return {day: depths[day] for day in self.confirming_dates() or list(depths)[:1]}


def walls_of(item):
    """Return the walls, oldest first. A loss on the row of a repair is the old wall's."""
    walls = [Wall(item.start)]
    for row in item.inspections:
        if "external_loss_mm" in row:
            walls[-1].losses.append(row)
        if row.get("repaired"):
            walls.append(Wall(row["date"]))
    return walls


def trend_of(new_on, depths, old_trend):
    """Return a wall's two rates in mm/y, and the years that they span.

    The trend of the wall before it stands until it has its own, and then as far as gauge error
    could hide it. A short-term rate counts only if its loss is beyond gauge error.
    """
    depths = {new_on: 0.0} | depths
    last = max(depths)
    old_enough = [day for day in depths if (last - day).days >= SHORTEST_TREND_DAYS]
    if not old_enough:
        return old_trend
    years = years_between(new_on, last)
    own_rate = (depths[last] - depths[new_on]) / years
    long_term = max(own_rate, min(old_trend["long_term"], hidden_rate(years)))

    previous = max(old_enough)
    growth_mm = round(depths[last] - depths[previous], 9)
    short_term = growth_mm / years_between(previous, last) if growth_mm > GAUGE_ERROR_MM else 0.0
    return {"long_term": long_term, "short_term": short_term, "years": years}


def measured_loss(item):
    """Return L_e in mm, the date that it is taken at, and the rate that it shows in mm/y."""
    walls = walls_of(item)
    confirmed = NO_TREND
    overall = NO_TREND
    for wall in walls:
        confirmed = trend_of(wall.new_on, wall.confirmed_depths(), confirmed)
        overall = trend_of(wall.new_on, wall.depths(), overall)

    wall = walls[-1]
    confirmed_on = max(wall.confirmed_depths(), default=wall.new_on)
    depths = {wall.new_on: 0.0} | wall.depths()
    last_seen_on = max(depths)
    rate = max(confirmed["long_term"], confirmed["short_term"])
    basis = "confirmed" if wall.losses else "none"

    if wall.losses and not any(each.confirming_dates() for each in walls):
        # Later poor inspections lower the first one's rate, by no more than its gauge error.
        basis = "stand-in"
        error = GAUGE_ERROR_MM / confirmed["years"] if confirmed["years"] else 0.0
        rate = min(rate, max(overall["long_term"], rate - error))

    if depths[last_seen_on] > depths[confirmed_on]:
        # It is dated back, so its rate is cut to meet its own trend two years after it was seen.
        basis = "unconfirmed"
        dated_back_years = years_between(confirmed_on, last_seen_on)
        cut = TRUSTED_TREND_YEARS / (TRUSTED_TREND_YEARS + dated_back_years)
        rate = max(rate, cut * overall["long_term"], cut * overall["short_term"])

    return {
        "loss_basis": basis,
        "repairs": len(walls) - 1,
        "depth_mm": depths[last_seen_on],
        "date": confirmed_on,
        "measured_rate_mm_y": rate,
    }
