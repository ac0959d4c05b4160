"""One component with its records, as they are known on the assessment date."""

DAYS_IN_A_YEAR = 365.25
EFFECTIVE_GRADES = ("A", "B", "C")

FERRITIC = {
    "carbon_steel", "c_mo05", "cr1_mo02", "cr1_mo05", "cr125_mo05", "cr225_mo1", "cr3_mo1",
    "cr5", "cr6_mo05", "cr7", "cr9",
}  # fmt: skip
AUSTENITIC = {
    "ss304", "ss304l", "ss304h", "ss309", "ss310", "ss316", "ss316l", "ss316h", "ss317",
    "ss321", "ss347", "cast_hk", "cast_hp",
}  # fmt: skip

# Any of these implies free water where `water_present` is blank.
SIGNS_OF_WATER = ("ph", "h2s_ppm", "chloride_ppm", "carbonate_ppm", "h2s_partial_pressure_kpa")


def years_between(earlier, later):
    """Return the time from one date to another, in years."""
    return (later - earlier).days / DAYS_IN_A_YEAR


class Item:
    """A component, its inspections and readings, and the study's options.

    Rows are dicts by the names of docs/input-columns.md. A blank cell is a missing key.
    """

    def __init__(self, component, inspections, readings, as_of, options=None):
        self.component = component
        self.as_of = as_of
        self.options = options or {}
        self.start = component["service_start_date"]
        self.inspections = self._in_service(inspections)
        self.readings = self._in_service(readings)

    def _in_service(self, rows):
        """Return the rows from the start of service to the assessment date, oldest first."""
        kept = [row for row in rows if self.start <= row["date"] <= self.as_of]
        return sorted(kept, key=lambda row: row["date"])

    def __getitem__(self, column):
        return self.component[column]

    def __contains__(self, column):
        return column in self.component

    def get(self, column, default=None):
        """Return the component's value in a column, or the default if it is blank."""
        return self.component.get(column, default)

    def years_since(self, day):
        """Return the time from a date to the assessment date, in years."""
        return years_between(day, self.as_of)

    def inspections_for(self, mechanism):
        """Return the inspections that looked for one mechanism, oldest first."""
        return [row for row in self.inspections if row["mechanism"] == mechanism]

    @property
    def is_ferritic(self):
        return self["material"] in FERRITIC

    @property
    def is_austenitic(self):
        return self["material"] in AUSTENITIC

    @property
    def is_insulated(self):
        return self.get("insulated", "insulation_type" in self)

    @property
    def is_tank_bottom(self):
        return self["component_type"] in ("TANKBOTTOM", "TANKBOTEDGE")

    @property
    def has_water(self):
        return self.get("water_present", any(column in self for column in SIGNS_OF_WATER))

    @property
    def driver(self):
        return self.get("driver", "severe")

    @property
    def max_temperature_c(self):
        return self.get("max_temperature_c", self["operating_temperature_c"])

    @property
    def external_temperatures_c(self):
        """Return the temperatures at which external damage is evaluated (2.D.2.3 e and f)."""
        columns = ("operating_temperature_c", "intermittent_temperature_c")
        return [self[column] for column in columns if column in self]

    def runs_in(self, low_c, high_c):
        """Return whether the range from operating to maximum temperature meets a window."""
        return self.max_temperature_c >= low_c and self["operating_temperature_c"] <= high_c
