"""The crew: it does each job as it is ordered, and writes down what it finds."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from random import Random

from benchmarks.lifetime.kinds import Kind
from benchmarks.lifetime.records import DataSheet, Dossier, File, Job, Look
from benchmarks.lifetime.truth import Part, cui_depth_mm, new_metal

_SEARCH_EFFORT = {"A": 4.0, "B": 2.0, "C": 1.5}  # a scan includes the reading of the CMLs
_PLAIN_EFFORT = 1.0  # of reading the CMLs, or of looking at bare steel
_LEAST_SEEN_MM = 0.5  # no scan or look finds a shallower place
_SLIP_MM = 1.5
_LEAST_RECORDED_MM = 0.1  # of a wall, or of a loss
_SPOT_CML = "spot"  # the CML that is added where a scan finds local attack


@dataclass
class Tally:
    """What a policy has cost: the leaks, the effort of inspection, and the replacements."""

    leaks: Counter[str] = field(default_factory=Counter)  # by cause
    leak_cost: float = 0.0
    effort: Counter[str] = field(default_factory=Counter)  # by work and reason
    replacements: int = 0  # other than after a leak


class Position:
    """A part, with the metal that is there now and its records."""

    def __init__(self, part: Part, kind: Kind) -> None:
        self.part = part
        self.tally = Tally()
        self.dossier = Dossier(_data_sheet(part, kind), [])
        self._kind = kind
        self._generation = 0
        self._fit(part.loop.built)

    def _fit(self, time: float) -> None:
        """Put in new metal at that time, and open a file for it."""
        self.metal = new_metal(self.part, self._kind, time, self._generation)
        self._generation += 1
        self._leak = self.part.leak(self.metal)
        self.dossier.files.append(File(time))

    def live_its_past(self) -> None:
        """Survey it as its loop was surveyed. Only the records of today's metal are kept."""
        loop = self.part.loop
        draw = Random(f"{loop.name}/{loop.built}")
        apart = draw.uniform(*self._kind.past_surveys_apart)
        last = -draw.uniform(0.1, apart)
        has_looks = self._kind.has_past_looks
        surveys = math.ceil((last - loop.built - 1) / apart)  # none in the first year
        for before in reversed(range(surveys)):
            time = last - before * apart
            if not loop.is_declared_local:
                self.do(Job(self.part.name, "survey", time, "B"))
            elif has_looks:
                self.do(Job(self.part.name, "scan", time, "B"))
            else:  # spot readings earn no grade against local thinning
                self.do(Job(self.part.name, "survey", time, "E"))
            if has_looks and loop.is_insulated and before % 2:
                self.do(Job(self.part.name, "cui", time, "B"))
        self.run_until(0)
        del self.dossier.files[:-1]
        self.tally = Tally()

    def run_until(self, time: float) -> None:
        """Let time pass until then. Metal that leaks is replaced at once."""
        while self._leak.time <= time:
            leaked, cause = self._leak
            if cause == "local":
                cause = self._kind_of_spot()
            self.tally.leaks[cause] += 1
            self.tally.leak_cost += self.part.consequence
            if self._kind.records_leaks:
                self.dossier.files[-1].leaked_by = "cui" if cause == "cui" else "thinning"
            self._fit(leaked)

    def _kind_of_spot(self) -> str:
        if _SPOT_CML in self.dossier.files[-1].readings:
            return "general"  # by then it is a CML like any other
        return "local" if self.part.loop.is_declared_local else "undeclared"

    def do(self, job: Job) -> None:
        """Do the job. Under any policy, a wall that is found at its minimum is replaced at once."""
        self.run_until(job.time)
        if job.time <= self.metal.fitted:
            return
        if job.work == "replace" or self._inspect(job) <= self.part.minimum_mm:
            self.tally.replacements += 1
            self._fit(job.time)

    def _inspect(self, job: Job) -> float:
        """Return the thinnest wall that it shows, in mm."""
        draw = Random(f"{self.part.seed}/{job.work == 'cui'}/{_half_year(job.time)}")
        is_search = job.work in ("scan", "cui")
        chance = self._kind.chance_to_find["ABC".index(job.grade)] if is_search else 0.0
        is_awkward = Random(f"{self.part.seed}/access").random() < self._kind.awkward_share
        finds = draw.random() < (chance / 2 if is_awkward else chance)
        effort = _SEARCH_EFFORT[job.grade] if is_search else _PLAIN_EFFORT
        # A Counter adds floats as well, though its stubs allow only integers.
        self.tally.effort[f"{job.work}: {job.why}"] += effort  # type: ignore[assignment]
        if not self._kind.records_technique:
            job = replace(job, technique=None, coverage_pct=None)
        if job.work in ("survey", "scan"):
            self.dossier.files[-1].looks.append(Look(job))
            return self._read(job, draw, finds_the_spot=finds)
        depth_mm = cui_depth_mm(self.metal, job.time) if job.work == "cui" else 0.0
        is_known = any(look.loss_mm for look in self.dossier.files[-1].looks)
        loss_mm = 0.0
        if is_known or (finds and depth_mm > _LEAST_SEEN_MM):
            loss_mm = round(
                max(draw.gauss(depth_mm, self._kind.gauge_error_mm), _LEAST_RECORDED_MM), 2
            )
        self.dossier.files[-1].looks.append(Look(job, loss_mm))
        last_read = [series[-1][1] for series in self.dossier.files[-1].readings.values()]
        return min([*last_read, self.part.furnished_mm]) - loss_mm

    def _read(self, job: Job, draw: Random, *, finds_the_spot: bool) -> float:
        """Record the job's readings, and return the thinnest, in mm."""
        readings = self.dossier.files[-1].readings
        places = {str(number): place for number, place in enumerate(self.metal.cmls, start=1)}
        named = set(job.cmls or (*places, *readings))
        if spot := self.metal.spot:
            around_mm = min(self.part.wall_mm(place, job.time) for place in self.metal.cmls)
            stands_out = self.part.wall_mm(spot, job.time) < around_mm - _LEAST_SEEN_MM
            if _SPOT_CML not in readings and finds_the_spot and stands_out:
                named.add(_SPOT_CML)
                readings[_SPOT_CML] = []
            if _SPOT_CML in readings:
                places[_SPOT_CML] = spot
        survey = Random(f"{self.part.loop.built}/{_half_year(job.time)}")
        bias_mm = survey.gauss(0, self._kind.survey_bias_mm)
        thinnest_mm = self.part.furnished_mm
        for name, place in places.items():
            error_mm = draw.gauss(bias_mm, self._kind.gauge_error_mm)
            if draw.random() < self._kind.slip_share:
                error_mm += draw.choice([-_SLIP_MM, _SLIP_MM])
            if name in named:
                read_mm = round(
                    max(self.part.wall_mm(place, job.time) + error_mm, _LEAST_RECORDED_MM), 2
                )
                readings.setdefault(name, []).append((job.time, read_mm))
                thinnest_mm = min(thinnest_mm, read_mm)
        return thinnest_mm


def _half_year(time: float) -> int:
    """Return the half year that seeds a draw, so that policies which act alike get like luck."""
    return math.floor(2 * time)


def _data_sheet(part: Part, kind: Kind) -> DataSheet:
    loop = part.loop
    return DataSheet(
        part.name,
        loop.name,
        part.is_vessel,
        part.furnished_mm,
        part.minimum_mm,
        loop.assigned_rate,
        loop.is_declared_local,
        loop.is_insulated,
        loop.temperature_c,
        loop.piping_class,
        part.consequence,
        kind.driver,
        kind.coating,
    )
