"""rbi as a policy: the records go in as tables, and each task is taken as it is worded."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import polars as pl

from benchmarks.lifetime.records import Dossier, Job, Work
from rbi_calc import Assessment, Options, assess

_START = date(2027, 1, 1)
_DAYS_A_YEAR = 365.25
_STRESS_MPA = 138.0
_NAMED_CMLS = re.compile(r"shortest life first: (.*?)\.(?: |$)")
_SPOT_TECHNIQUES = ("UT_SPOT", "RT_SPOT")
_MECHANISM_OF = {"survey": "thinning", "scan": "thinning", "cui": "cui"}
Row = dict[str, Any]


@dataclass(frozen=True)
class ByRbi:
    """The policy of doing what rbi's schedule says."""

    options: Options = field(default_factory=Options)

    def jobs(self, dossiers: Sequence[Dossier], now: float, until: float) -> list[Job]:
        """Return the funded tasks that are planned before `until`, as jobs."""
        schedule = self.assessed(dossiers, now).schedule
        due = schedule.filter(pl.col("planned_date") < _date(until), "funded")
        jobs = (_job(task, now) for task in due.iter_rows(named=True))
        return [job for job in jobs if job is not None]

    def assessed(self, dossiers: Sequence[Dossier], now: float) -> Assessment:
        """Return rbi's results from the records, as of `now`."""

        def table(rows_of: Any) -> pl.DataFrame | None:
            rows = [row for dossier in dossiers for row in rows_of(dossier)]
            return pl.DataFrame(rows, infer_schema_length=None) if rows else None

        return assess(
            pl.DataFrame(list(map(_register_row, dossiers)), infer_schema_length=None),
            inspections=table(_inspection_rows),
            readings=_readings(dossiers),
            repairs=table(_repair_rows),
            as_of=_date(now),
            options=self.options,
            outlook=True,
        )


def _date(time: float) -> date:
    return _START + timedelta(days=round(time * _DAYS_A_YEAR))


def _job(task: Row, now: float) -> Job | None:
    """Return a task as a job, or None for a desk review. A part that is unfit is replaced."""
    time = max((task["planned_date"] - _START).days / _DAYS_A_YEAR, now)
    if task["action"] == "repair_or_replace" or task["basis"] == "ffs":
        return Job(task["component_id"], "replace", time)
    if task["action"] != "inspect":
        return None
    work: Work = "cui" if task["mechanism"] == "cui" else "visual"
    if task["mechanism"] == "thinning":
        work = "survey" if task["technique"] in _SPOT_TECHNIQUES else "scan"
    named = _NAMED_CMLS.search(task["scope"])
    return Job(
        task["component_id"],
        work,
        time,
        grade=task["effectiveness"],
        cmls=tuple(named[1].split(", ")) if named else None,
        why=task["cause"],
        technique=task["technique"],
        coverage_pct=task["coverage_pct"],
    )


def _register_row(dossier: Dossier) -> Row:
    sheet = dossier.sheet
    return {
        "component_id": sheet.name,
        "loop_id": sheet.loop,
        "component_type": "DRUM" if sheet.is_vessel else "PIPE-8",
        "piping_class": None if sheet.is_vessel else sheet.piping_class,
        "service_start_date": _date(dossier.files[0].fitted),
        "material": "carbon_steel",
        "yield_strength_mpa": 240.0,
        "tensile_strength_mpa": 415.0,
        "allowable_stress_mpa": _STRESS_MPA,
        "joint_efficiency": 1.0,
        "thickness_mm": sheet.furnished_mm,
        "t_min_mm": sheet.minimum_mm,
        "corrosion_rate_mm_y": sheet.assigned_rate,
        "thinning_type": "local" if sheet.is_declared_local else "general",
        "operating_temperature_c": float(sheet.temperature_c),
        "insulated": sheet.is_insulated,
        "insulation_type": "mineral_wool" if sheet.is_insulated else None,
        # Bare steel does not corrode outside in these plants, and the rival does not look at it.
        "driver": sheet.driver if sheet.is_insulated else "none",
        "coating_quality": sheet.coating,
        "cof_financial": sheet.consequence,
    }


def _inspection_rows(dossier: Dossier) -> Iterator[Row]:
    for file in dossier.files:
        for look in file.looks:
            yield {
                "component_id": dossier.sheet.name,
                "date": _date(look.job.time),
                "mechanism": _MECHANISM_OF.get(look.job.work, "external_corrosion"),
                "effectiveness": look.job.grade,
                "technique": look.job.technique,
                "coverage_pct": look.job.coverage_pct,
                "external_loss_mm": look.loss_mm,
            }


def _readings(dossiers: Sequence[Dossier]) -> pl.DataFrame:
    rows = [
        (dossier.sheet.name, cml, round(time * _DAYS_A_YEAR), wall_mm)
        for dossier in dossiers
        for file in dossier.files
        for cml, series in file.readings.items()
        for time, wall_mm in series
    ]
    frame = pl.DataFrame(rows, ["component_id", "cml_id", "date", "thickness_mm"], orient="row")
    return frame.with_columns(date=_START + pl.duration(days="date"))


def _repair_rows(dossier: Dossier) -> Iterator[Row]:
    for old, new in zip(dossier.files, dossier.files[1:], strict=False):
        row = {"component_id": dossier.sheet.name, "date": _date(new.fitted)}
        if old.leaked_by:
            yield row | {"kind": "leak", "mechanism": old.leaked_by}
        yield row | {"kind": "replaced", "mechanism": None}
