"""`rbi.toml`."""

from dataclasses import dataclass, fields
from typing import Any, Literal, Self
from zoneinfo import available_timezones

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from rbi_calc.dnv_g101.options import Dnv
from rbi_calc.option_checks import require
from rbi_calc.options import Factors, Method, Options, Plan, Risk, Statistic

TableName = Literal["components", "process", "inspections", "readings"]
Action = Literal["off", "warn", "block"]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


@dataclass(frozen=True, kw_only=True)
class Study(Method):
    name: str | None = None
    max_rejected_fraction: float = 0.25

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 <= self.max_rejected_fraction <= 1, "max_rejected_fraction must be from 0 to 1.")


class Tag(Section):
    """What a historian tag measures, and where."""

    column: str
    loop_id: str | list[str] | None = None
    component_id: str | list[str] | None = None

    @model_validator(mode="after")
    def _has_one_owner(self) -> Self:
        require(
            (self.loop_id is None) != (self.component_id is None), "Give loop_id or component_id."
        )
        return self


class Source(Section):
    path: str | None = None
    url: str | None = None
    url_block: str | None = None
    query: str | None = None
    retries: int = Field(default=3, ge=0, le=10)
    storage_options: dict[str, Any] = {}
    sheet: str | None = None
    header_row: int | None = Field(default=None, ge=1, le=1_000_000)
    encoding: str | None = None
    separator: str | None = Field(default=None, min_length=1, max_length=1)
    decimal: Literal[".", ","] | None = None
    date_format: str | dict[str, str] | None = None
    columns: dict[str, str] = {}
    units: dict[str, str] = {}
    constants: dict[str, Any] = {}
    values: dict[str, dict[str, str]] = {}
    fill_down: list[str] = []
    tags: dict[str, Tag] = {}

    @model_validator(mode="after")
    def _names_one_place(self) -> Self:
        places = [place for place in (self.path, self.url, self.url_block) if place]
        require(len(places) <= 1, "Give only one of path, url and url_block.")
        require(
            bool(self.query) == bool(self.url or self.url_block),
            "A url or url_block and a query go together.",
        )
        return self


class Check(Section):
    """A built-in load check: an action, or a table of its action and limit."""

    action: Action | None = None
    limit: float | None = Field(default=None, ge=0)

    @model_validator(mode="before")
    @classmethod
    def _from_word(cls, value: Any) -> Any:
        return {"action": value} if isinstance(value, str) else value


class Expectation(Section):
    """One of the user's own expectations, on a table's columns in SI units."""

    table: TableName
    type: str
    kwargs: dict[str, Any] = {}
    action: Action = "warn"


class Checks(Section):
    row_count: Check = Check()
    freshness: Check = Check()
    orphans: Check = Check()
    set_aside: Check = Check()
    distribution: Check = Check()
    scale: Check = Check()
    growth: Check = Check()
    expectations: list[Expectation] = []


class Run(Section):
    batch_size: int | None = Field(default=None, ge=1, le=1_000_000)
    workers: int = Field(default=2, ge=1, le=256)
    dask_address: str | None = None
    keep_runs: int | None = Field(default=None, ge=1)


class Schedule(Section):
    cron: str = "0 2 * * *"
    timezone: str | None = None

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, name: str | None) -> str | None:
        require(
            name is None or name in available_timezones(), "Give a time zone such as Europe/Oslo."
        )
        return name


class Trigger(Section):
    id: str | None = Field(default=None, pattern=r"^[a-z0-9][a-z0-9-]*$")
    watch: bool = True
    settle_seconds: float = Field(default=3, ge=0.5)
    burst_seconds: float = Field(default=5, ge=1)


class Settings(Section):
    study: Study = Study()
    plan: Plan = Plan()
    risk: Risk = Risk()
    factors: Factors = Factors()
    dnv: Dnv = Dnv()
    statistics: dict[str, Statistic] = {}
    sources: dict[TableName, list[Source]] = {}
    checks: Checks = Checks()
    run: Run = Run()
    schedule: Schedule = Schedule()
    trigger: Trigger = Trigger()

    @field_validator("sources", mode="before")
    @classmethod
    def _one_or_several(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        return {
            table: given if isinstance(given, list) else [given] for table, given in value.items()
        }

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        self.options()
        return self

    def options(self) -> Options:
        method = {field.name: getattr(self.study, field.name) for field in fields(Method)}
        sections = {
            field.name: getattr(self, field.name)
            for field in fields(Options)
            if field.name not in method
        }
        return Options(**method, **sections)
