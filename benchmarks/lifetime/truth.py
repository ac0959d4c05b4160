"""What really happens to each part. Times are years from the start of the trial.

Each draw has a seed of its own, so every policy meets the same plant and the same luck.
"""

import math
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from benchmarks.lifetime.kinds import Kind

NEVER = math.inf
_LEAK_TIME_TOLERANCE_YEARS = 1e-4
_MISJUDGED_BY = 3
_ASSIGNED_RATE_SPREAD = 0.2
_RISE_WITHIN_YEARS = 15
# The cost of a leak, as a power of ten: a loop's usual one, and a part's departure from it
_LOOP_CONSEQUENCE_EXPONENT = (4.5, 6.5)
_PART_CONSEQUENCE_EXPONENT = (-0.5, 0.5)


class Leak(NamedTuple):
    """When a piece of metal leaks, and by what: general, local or cui."""

    time: float
    cause: str


@dataclass(frozen=True)
class Loop:
    """A corrosion loop, with its true rate and the rate that the register assigns to it."""

    name: str
    built: float
    rate: float
    assigned_rate: float
    rises_at: float
    rise: float
    is_local: bool
    is_declared_local: bool
    is_insulated: bool
    cui_share: float
    temperature_c: float
    piping_class: str

    def exposure(self, since: float, until: float) -> float:
        """Return the years between two times, those after the rise counting for more."""
        risen = max(until - max(since, self.rises_at), 0)
        return max(until - since, 0) + (self.rise - 1) * risen

    def time_of(self, since: float, exposure: float) -> float:
        """Return the time at which that much `exposure` has passed."""
        before = min(max(self.rises_at - since, 0), exposure)
        return since + before + (exposure - before) / self.rise


@dataclass(frozen=True)
class Place:
    """Somewhere that thins from inside."""

    new_mm: float
    rate: float
    since: float


@dataclass(frozen=True)
class Metal:
    """One part, from its fitting to its replacement."""

    fitted: float
    cmls: tuple[Place, ...]
    spot: Place | None
    cui_since: float
    cui_rate: float


@dataclass(frozen=True)
class Part:
    """A position in the plant. Each new piece of metal there has the same weaknesses."""

    name: str
    seed: str
    loop: Loop
    is_vessel: bool
    furnished_mm: float
    minimum_mm: float
    leak_mm: float
    consequence: float
    cml_rates: tuple[float, ...]
    spot_rate: float | None
    has_cui: bool

    def wall_mm(self, place: Place, time: float) -> float:
        """Return the true wall at that place and time."""
        return place.new_mm - place.rate * self.loop.exposure(place.since, time)

    def leak(self, metal: Metal) -> Leak:
        """Return the first leak of that metal, if it is left in."""
        leaks = [Leak(self._worn_through(place), "general") for place in metal.cmls]
        if metal.spot:
            leaks.append(Leak(self._worn_through(metal.spot), "local"))
        if metal.cui_since < NEVER:
            leaks.append(Leak(self._rusted_through(metal), "cui"))
        return min(leaks)

    def _worn_through(self, place: Place) -> float:
        return self.loop.time_of(place.since, (place.new_mm - self.leak_mm) / place.rate)

    def _rusted_through(self, metal: Metal) -> float:
        """Return when CUI makes a leak, by bisection. The inside thins at the CMLs' mean rate."""
        inside = Place(self.furnished_mm, sum(self.cml_rates) / len(self.cml_rates), metal.fitted)
        early = metal.fitted
        late = metal.cui_since + self.furnished_mm / metal.cui_rate
        while late - early > _LEAK_TIME_TOLERANCE_YEARS:
            time = (early + late) / 2
            if self.wall_mm(inside, time) - cui_depth_mm(metal, time) > self.leak_mm:
                early = time
            else:
                late = time
        return late


def cui_depth_mm(metal: Metal, time: float) -> float:
    """Return the true depth of the CUI at that time."""
    return metal.cui_rate * max(time - metal.cui_since, 0)


def new_metal(part: Part, kind: Kind, fitted: float, generation: int) -> Metal:
    """Return the metal that is fitted at that time. `generation` counts the earlier pieces."""
    draw = Random(f"{part.seed}/metal/{generation}")
    new_mm = part.furnished_mm * draw.gauss(1, kind.wall_scatter)
    spot_since = fitted + draw.uniform(*kind.spot_onset)
    cui_since = fitted + draw.uniform(*kind.cui_onset)
    return Metal(
        fitted,
        tuple(Place(new_mm, rate, fitted) for rate in part.cml_rates),
        Place(new_mm, part.spot_rate, spot_since) if part.spot_rate else None,
        cui_since if part.has_cui else NEVER,
        kind.cui_rate * draw.lognormvariate(0, kind.cui_spread),
    )


def draw_plant(kind: Kind, parts: int, seed: int) -> list[Part]:
    """Return whole loops, until there are that many parts."""
    draw = Random(seed)
    plant: list[Part] = []
    while len(plant) < parts:
        loop = _loop(kind, draw, f"L{len(plant):05}")
        loop_exponent = draw.uniform(*_LOOP_CONSEQUENCE_EXPONENT)
        for number in range(draw.randint(*kind.parts_per_loop)):
            name = f"{loop.name}-{number:02}"
            consequence = 10 ** (loop_exponent + draw.uniform(*_PART_CONSEQUENCE_EXPONENT))
            plant.append(_part(kind, draw, loop, name, f"{seed}/{name}", consequence))
    return plant


def _loop(kind: Kind, draw: Random, name: str) -> Loop:
    rate = kind.rate * draw.lognormvariate(0, kind.loop_spread)
    misjudged = (
        draw.choice([_MISJUDGED_BY, 1 / _MISJUDGED_BY])
        if draw.random() < kind.misjudged_share
        else 1
    )
    is_local = draw.random() < kind.local_share
    declared_share = kind.declared_share if is_local else kind.falsely_declared_share
    return Loop(
        name,
        built=-draw.uniform(*kind.age),
        rate=rate,
        assigned_rate=round(rate * misjudged * draw.lognormvariate(0, _ASSIGNED_RATE_SPREAD), 3),
        rises_at=draw.uniform(0, _RISE_WITHIN_YEARS)
        if draw.random() < kind.rising_share
        else NEVER,
        rise=kind.rise,
        is_local=is_local,
        is_declared_local=draw.random() < declared_share,
        is_insulated=draw.random() < kind.insulated_share,
        cui_share=draw.choice(kind.cui_shares),
        temperature_c=round(draw.uniform(*kind.temperature_c)),
        piping_class="1" if draw.random() < kind.class_1_share else "2",
    )


def _part(kind: Kind, draw: Random, loop: Loop, name: str, seed: str, consequence: float) -> Part:
    is_vessel = draw.random() < kind.vessel_share
    furnished_mm = draw.choice(kind.vessel_walls_mm if is_vessel else kind.pipe_walls_mm)
    shares = kind.vessel_minimum_share if is_vessel else kind.pipe_minimum_share
    minimum_mm = round(furnished_mm * draw.uniform(*shares), 1)
    cmls = range(draw.randint(*kind.cmls))
    has_spot = draw.random() < (kind.spot_share if loop.is_local else kind.stray_spot_share)
    return Part(
        name,
        seed,
        loop,
        is_vessel,
        furnished_mm,
        minimum_mm,
        leak_mm=kind.leaks_at_share * minimum_mm,
        consequence=round(consequence, -2),
        cml_rates=tuple(loop.rate * draw.lognormvariate(0, kind.cml_spread) for _ in cmls),
        spot_rate=loop.rate * draw.uniform(*kind.spot_multiple) if has_spot else None,
        has_cui=loop.is_insulated and draw.random() < loop.cui_share,
    )
