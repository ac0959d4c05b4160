"""A random plant that wears just as rbi predicts, and whose crew does each task as it is worded."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta

import polars as pl

from rbi_calc import Options, assess
from support.calc import AS_OF, PIPE, ago, frame

OUTSIDE = ("external_corrosion", "cui")
_NAMED_CMLS = re.compile(r"shortest life first: (.*?)\.(?: |$)")


@dataclass
class Site:
    options: Options
    today: date = AS_OF
    tables: dict = field(default_factory=lambda: defaultdict(list))
    outside_rates: dict = field(default_factory=dict)  # by component, as rbi first gave them
    cml_offsets: dict = field(default_factory=dict)  # by component and CML, in mm
    new_since: dict = field(default_factory=dict)  # by component

    def assess(self):
        tables = {name: frame(rows) for name, rows in self.tables.items()}
        result = assess(**tables, as_of=self.today, options=self.options, outlook=True)
        if not self.outside_rates and result.damage_factors.height:
            rates = result.damage_factors.filter(pl.col("mechanism").is_in(OUTSIDE))
            self.outside_rates = dict(rates.select("component_id", "rate_mm_y").rows())
        return result

    def component(self, tag):
        return next(row for row in self.tables["components"] if row["component_id"] == tag)

    def age(self, tag, day):
        started = self.new_since.get(tag, self.component(tag)["service_start_date"])
        return (day - started).days / 365.25

    def read(self, tag, cmls, day):
        row = self.component(tag)
        for cml in cmls:
            wall = row["thickness_mm"] + self.cml_offsets.setdefault((tag, cml), 0.0)
            wall -= row["corrosion_rate_mm_y"] * self.age(tag, day)
            self.tables["readings"].append(
                {"component_id": tag, "cml_id": cml, "date": day, "thickness_mm": max(wall, 0.01)}
            )

    def do(self, task):
        """Record a row of the schedule as done on its planned date."""
        tag = task["component_id"]
        record = {"date": task["planned_date"], "effectiveness": task["effectiveness"]}
        if task["action"] == "overhaul":
            passed = {"open_result": "pass", "leak_result": "pass", "work_done": "overhauled"}
            self.tables["relief_tests"].append({"device_id": tag} | record | passed)
        elif task["mechanism"] == "bundle":
            self.tables["bundle_inspections"].append({"bundle_id": tag} | record)
        else:
            self._inspect(task, {"component_id": tag, "access": task["access"]} | record)

    def close(self, task):
        """Record, as of today, what closes a task that is no inspection or overhaul."""
        tag = task["component_id"]
        if task["action"] in ("repair_or_replace", "replace") or task["cause"] == "leaked":
            self.record("repairs", tag, kind="replaced")
            self.new_since[tag] = self.today
        else:
            kind = "fit_for_service" if task["basis"] == "ffs" else "review_closed"
            self.decide(task, kind, days=3000)

    def record(self, table, tag, **columns):
        self.tables[table].append({"component_id": tag, "date": self.today} | columns)

    def decide(self, task, kind, days):
        until = self.today + timedelta(days)
        signed = {"until": until, "approved_by": "Lead", "reason": "Assessed"}
        self.record(
            "decisions", task["component_id"], kind=kind, mechanism=task["mechanism"], **signed
        )

    def _inspect(self, task, record):
        tag = task["component_id"]
        day = task["planned_date"]
        record["mechanism"] = task["mechanism"]
        if task["mechanism"] == "thinning":
            record["technique"] = task["technique"]
            named = _NAMED_CMLS.search(task["scope"])
            self.read(tag, named[1].split(", ") if named else ["1"], day)
        elif task["mechanism"] in OUTSIDE:
            record["external_loss_mm"] = self.outside_rates.get(tag, 0) * self.age(tag, day)
        else:
            record["cracks"] = "none"
        self.tables["inspections"].append(record)


def random_site(draw, options, components=6, *, others=True):
    site = Site(options)
    for number in range(components):
        _add_component(site, draw, f"C{number}", f"E{number // 2}")
    for number in range(max(components // 6, 1) * others):
        _add_valve(site, draw, f"PSV{number}")
        site.tables["bundles"].append(
            {
                "bundle_id": f"B{number}",
                "equipment_id": f"E{number}",
                "service_start_date": ago(draw.uniform(1, 8)),
                "mttf_years": draw.uniform(6, 25),
                "production_loss_per_day": 0.0,
                "replacement_cost": 10 ** draw.uniform(4, 6),
            }
        )
    return site


def _add_component(site, draw, tag, equipment):
    age = draw.uniform(3, 22)
    row = PIPE | {
        "component_id": tag,
        "equipment_id": equipment,
        "loop_id": f"L{int(tag[1:]) // 6}",
        "component_type": draw.choice(["PIPE-8", "PIPE-8", "DRUM"]),
        "service_start_date": ago(age),
        "corrosion_rate_mm_y": draw.uniform(0.01, min(0.4, 6 / age)),
        "thinning_type": draw.choice(["general", "local"]),
        "driver": draw.choice(["none", "none", "mild", "severe"]),
        "insulated": draw.random() < 0.4,
        "coating_quality": "none",
        "t_min_mm": 3.0,
        "allowable_stress_mpa": 138.0,
        "cof_financial": 10 ** draw.uniform(4, 7),
    }
    for name in ("ssc", "hic_h2s", "caustic"):
        row[f"{name}_susceptibility"] = draw.choice([None] * 6 + ["low", "medium", "high"])
    if draw.random() < 0.08:
        row |= {"component_type": "TANKBOTTOM", "corrosion_allowance_mm": 1.0}
    if draw.random() < 0.08:
        row["fatigue_df"] = draw.choice([30.0, 500.0])
    if draw.random() < 0.1:
        row["legal_interval_years"] = draw.choice([2.0, 4.0])
    site.tables["components"].append(row)
    if draw.random() < 0.6:
        cmls = [str(number) for number in range(1, draw.choice([2, 3, 9]))]
        site.cml_offsets |= {(tag, cml): draw.uniform(0, 0.4) for cml in cmls[1:]}
        last = draw.uniform(0.1, min(age - 2.5, 5))
        for years in (draw.uniform(last + 2.1, age), last):
            site.read(tag, cmls, ago(years))


def _add_valve(site, draw, tag):
    site.tables["relief_devices"].append(
        {
            "device_id": tag,
            "service_start_date": ago(draw.uniform(1, 7)),
            "set_pressure_mpa": 5.0,
            "operating_pressure_mpa": 3.0,
            "operating_temperature_c": 50.0,
            "legal_interval_years": draw.choice([None, None, 3.0]),
        }
    )
    protected = draw.choice(site.tables["components"])["component_id"]
    site.tables["relief_demands"].append(
        {"device_id": tag, "demand_case": "fire", "component_id": protected}
    )
