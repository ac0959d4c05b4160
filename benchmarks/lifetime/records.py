"""All that a policy may know, and the jobs that it may order."""

from dataclasses import dataclass, field
from typing import Literal

Work = Literal["survey", "scan", "cui", "visual", "replace"]


@dataclass(frozen=True)
class Job:
    """Work that a policy orders on one part. `time` is in years from the start of the trial."""

    part: str
    work: Work
    time: float
    grade: str = "B"
    cmls: tuple[str, ...] | None = None  # those to read; None for all
    why: str = ""
    technique: str | None = None
    coverage_pct: float | None = None


@dataclass(frozen=True)
class DataSheet:
    """What the register says of a part."""

    name: str
    loop: str
    is_vessel: bool
    furnished_mm: float
    minimum_mm: float
    assigned_rate: float
    is_declared_local: bool
    is_insulated: bool
    temperature_c: float
    piping_class: str
    consequence: float
    driver: str
    coating: str


@dataclass(frozen=True)
class Look:
    """An inspection that was done."""

    job: Job
    loss_mm: float | None = None  # the deepest on the outside


@dataclass
class File:
    """The records of one piece of metal."""

    fitted: float
    readings: dict[str, list[tuple[float, float]]] = field(default_factory=dict)  # time and mm
    looks: list[Look] = field(default_factory=list)
    leaked_by: str | None = None  # thinning or cui, if that is on record


@dataclass
class Dossier:
    """All the records of one position in the plant."""

    sheet: DataSheet
    files: list[File]  # the last is of the metal that is there now
