"""The contents of `rbi.toml`, as pydantic models.

The options of the calculation are the classes of `rbi_calc.options`. Each key is described in
docs/configuration.md, or in docs/inputs.md for the sources and the checks.
"""

from dataclasses import dataclass, fields
from typing import Annotated, Any, Literal, Self
from zoneinfo import available_timezones

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PositiveInt,
    field_validator,
    model_validator,
)

from rbi_calc.inputs.tables import TABLES
from rbi_calc.options.checks import require, require_among
from rbi_calc.options.consequence import Consequence
from rbi_calc.options.dnv import Dnv
from rbi_calc.options.plan import Costs, Plan
from rbi_calc.options.study import Factors, Material, Method, Options, Risk, Statistic

_SECONDS_PER_HOUR = 3600
_SECONDS_PER_DAY = 24 * _SECONDS_PER_HOUR


def _is_table(name: str) -> str:
    require_among("table", [name], tuple(TABLES))
    return name


def _as_a_cell(value: Any) -> Any:
    """Return a number or a boolean as text, so that it may be written without quotes."""
    return str(value) if isinstance(value, int | float) else value


def _is_a_zone(name: str) -> str:
    require(name in available_timezones(), "Give a time zone such as Europe/Oslo.")
    return name


Zone = Annotated[str, AfterValidator(_is_a_zone)]
TableName = Annotated[str, AfterValidator(_is_table)]
Action = Literal["off", "warn", "block"]


class Section(BaseModel):
    """A table of `rbi.toml`. It refuses unknown keys, infinity and NaN."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


@dataclass(frozen=True, kw_only=True)
class Study(Method):
    """`[study]`: the choices of method, and those that change no result."""

    name: str | None = None
    units: Literal["si", "us"] = "si"  # of the report, `explain` and `export`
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


IGNORE = "ignore"  # a column that is left out on purpose
UNREAD = "unread"  # one that is left out, but could change a result; every run warns of it
UNDECIDED = "?"  # stops a run until it is replaced
PATH_JOINER = " > "  # between a header and the group titles above it


class ColumnMapping(Section):
    """How one column of a file is read."""

    header: str  # with its group titles
    read_as: str
    unit: str | None = None  # the file's; by default the one that `read_as` ends in
    date_format: str | None = None
    decimal: Literal[".", ",", "?"] | None = None
    confirmed: bool = False  # it holds readings, although they all equal the furnished wall
    own_rows: bool = False  # one of several surveys, shots or tags that stand side by side
    beside: list[str] = []  # the letters of the columns, such as a date, that are its alone
    constants: dict[str, Any] = {}  # for its rows
    note: str = ""

    @property
    def is_read(self) -> bool:
        """Whether the column's cells go into the table."""
        return self.read_as not in (IGNORE, UNREAD)


class Source(Section):
    """`[sources.TABLE]`: a file or a query that holds rows of a table, and how to read it."""

    path: str | None = None
    url: str | None = None
    url_block: str | None = None
    query: str | None = None
    retries: int = Field(default=3, ge=0, le=10)
    timeout_seconds: float = Field(default=900, gt=0, le=_SECONDS_PER_DAY)
    timezone: Zone | None = None  # by default the schedule's
    storage_options: dict[str, Any] = {}
    sheet: str | None = None
    header_row: int | None = Field(default=None, ge=1, le=1_000_000)
    header_rows: list[PositiveInt] = Field(default=[], max_length=5)
    first_row: PositiveInt | None = None
    last_row: PositiveInt | None = None
    title_block: dict[str, str] = {}  # a label outside the table, and the column of its value
    title_values: Literal["beside", "below"] = "beside"  # where those values stand
    sections: bool = False  # a row with only a heading names the part of the rows under it
    layout: dict[Annotated[str, Field(pattern=r"^[A-Z]{1,3}$")], ColumnMapping] = {}
    encoding: str | None = None
    separator: str | None = Field(default=None, min_length=1, max_length=1)
    decimal: Literal[".", ","] | None = None
    date_format: str | dict[str, str] | None = None
    columns: dict[str, str] = {}
    units: dict[str, str] = {}
    constants: dict[str, Any] = {}
    values: dict[str, dict[str, Annotated[str, BeforeValidator(_as_a_cell)]]] = {}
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
        require(
            not self.layout or not (self.columns or self.units or self.header_row),
            "A source with a layout takes no columns, units or header_row. Edit its layout.",
        )
        for letter, column in self.layout.items():
            require(
                set(column.beside) <= set(self.layout),
                f"layout.{letter}: beside names a column that the layout does not have.",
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
    """`[checks]`: the checks on a load as a whole."""

    row_count: Check = Check()
    freshness: Check = Check()
    orphans: Check = Check()
    set_aside: Check = Check()
    distribution: Check = Check()
    scale: Check = Check()
    growth: Check = Check()
    expectations: list[Expectation] = []


RUN_SECONDS = 4 * _SECONDS_PER_HOUR  # the default time limit of a run


class Run(Section):
    """`[run]`: how a run is split into batches, how long it may take, and how many are kept."""

    batch_size: int | None = Field(default=None, ge=1, le=1_000_000)
    workers: int = Field(default=2, ge=1, le=256)
    dask_address: str | None = None
    timeout_seconds: float = Field(default=RUN_SECONDS, gt=0, le=7 * _SECONDS_PER_DAY)
    keep_runs: int | None = Field(default=None, ge=1)


class Schedule(Section):
    """`[schedule]`: when a served study runs by the clock."""

    cron: str = "0 2 * * *"
    timezone: Zone | None = None


class Trigger(Section):
    """`[trigger]`: when a served study runs because its data changed."""

    id: str | None = Field(default=None, pattern=r"^[a-z0-9][a-z0-9-]*$")
    watch: bool = True
    settle_seconds: float = Field(default=2, ge=0.5)
    burst_seconds: float = Field(default=5, ge=1)


class Settings(Section):
    """The whole of `rbi.toml`, with an attribute for each section."""

    study: Study = Study()
    plan: Plan = Plan()
    costs: Costs = Costs()
    risk: Risk = Risk()
    factors: Factors = Factors()
    consequence: Consequence = Consequence()
    dnv: Dnv = Dnv()
    statistics: dict[str, Statistic] = {}
    materials: dict[str, Material | str] = {}
    services: dict[str, dict[str, Any]] = {}  # values for the blanks of each service's components
    sources: dict[TableName, list[Source]] = {}
    checks: Checks = Checks()
    run: Run = Run()
    schedule: Schedule = Schedule()
    trigger: Trigger = Trigger()

    @field_validator("sources", mode="before")
    @classmethod
    def _one_or_several(cls, value: Any) -> Any:
        """Accept `[sources.readings]` as well as a list of `[[sources.readings]]`."""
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
        """Return the settings that the calculation takes. Raises `ValueError` for a bad one."""
        method = {field.name: getattr(self.study, field.name) for field in fields(Method)}
        sections = {
            field.name: getattr(self, field.name)
            for field in fields(Options)
            if field.name not in method
        }
        return Options(**method, **sections)
