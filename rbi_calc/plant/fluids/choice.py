"""Filling a component's blank fluid from its stream or its service, and what that leaves to ask."""

import polars as pl

from rbi_calc.expressions import blank, given, possibly, yes
from rbi_calc.findings import guess, warning
from rbi_calc.inputs import services
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.plant.fluids.chemicals import find_chemical
from rbi_calc.plant.fluids.streams import PROPERTIES, STREAM_TOXICS, resolve_streams

_FLUID = "representative_fluid"
_FLUID_TYPE = COMPONENTS.columns[_FLUID].dtype
_IS_WANTED = blank("cof_area_m2") | blank("cof_financial")
# With any of these, the consequence has its own word on H2S.
_OF_H2S = (
    *("toxic_fluid", "stream_toxics", "h2s_present"),
    *("h2s_ppm", "h2s_mol_pct", "h2s_partial_pressure_kpa"),
)


def with_fluids(components: pl.DataFrame, streams: pl.DataFrame | None) -> pl.DataFrame:
    """Fill the blank fluid and its properties. A value that is given for the component wins.

    Adds `stream_toxics`, null with no stream; `fluid_by_stream` and `fluid_by_service`.
    """
    if not components["stream_id"].count() and not components["service"].count():
        return components.with_columns(
            stream_toxics=pl.lit(None, STREAM_TOXICS), fluid_by_stream=False, fluid_by_service=False
        )
    names = components["service"].drop_nulls().unique().to_list()
    listed = set() if streams is None else set(streams["stream_id"])
    fluids = {name: fluid for name in names if (fluid := services.fluid_of(name))}
    as_streams = [n for n in names if n in listed or (n not in fluids and find_chemical(n))]
    service = pl.col("service")
    components = components.with_columns(
        stream_id=pl.coalesce(
            "stream_id", pl.when(blank(_FLUID), service.is_in(as_streams)).then(service)
        ),
    )
    resolved, _ = resolve_streams(streams, components["stream_id"].drop_nulls().unique())
    own = components[["stream_id"]].join(
        resolved, on="stream_id", how="left", maintain_order="left"
    )
    by_name = service.replace_strict(fluids, default=None, return_dtype=_FLUID_TYPE)
    by_name = pl.when(blank("stream_id")).then(by_name)
    return components.with_columns(
        *(pl.coalesce(name, own[name]) for name in PROPERTIES),
        pl.coalesce(_FLUID, own[_FLUID].cast(_FLUID_TYPE), by_name),
        own["stream_toxics"],
        fluid_by_stream=blank(_FLUID) & own[_FLUID].is_not_null(),
        fluid_by_service=blank(_FLUID) & by_name.is_not_null(),
    )


def fluid_findings(components: pl.DataFrame) -> list[pl.Expr]:
    """Return the flags for rows of `with_fluids`."""
    if not components["stream_id"].count() and not components["service"].count():
        return []
    return [
        warning(
            "consequence_not_computed",
            _IS_WANTED & given("stream_id") & blank("stream_toxics") & blank(_FLUID),
            "This stream has no rows in streams, or gives no fluid, so the consequence is not "
            "computed. The POF stands. Correct stream_id or the stream.",
            "stream_id",
        ),
        warning(
            "consequence_not_computed",
            _IS_WANTED & given("service") & blank("stream_id") & blank(_FLUID),
            "This service names no fluid of Level 1, so the consequence is not computed. The POF "
            "stands. Give its representative_fluid or stream_id under [services] in rbi.toml.",
            _FLUID,
            "service",
        ),
        guess(
            _IS_WANTED & yes("fluid_by_service"),
            "The fluid is assumed from the name of the service. Confirm it with "
            "representative_fluid under [services] in rbi.toml.",
            _FLUID,
        ),
        *_unanswered(components["service"].drop_nulls().unique().to_list()),
    ]


def _unanswered(names: list[str]) -> list[pl.Expr]:
    is_sour = pl.col("service").is_in([name for name in names if services.is_sour(name)])
    has_no_h2s = pl.all_horizontal(map(blank, _OF_H2S)) & (pl.col(_FLUID) != "h2s")
    flags = [
        warning(
            "service_question",
            _IS_WANTED & is_sour & has_no_h2s,
            "This service holds H2S, but has no toxic area, so its consequence may be far too "
            "small. Give toxic_fluid and toxic_pct under [services] in rbi.toml.",
            "toxic_fluid",
            "service",
        )
    ]
    for question in services.QUESTIONS:
        asked = [name for name in names if question in services.questions_of(name)]
        is_open = pl.all_horizontal(map(blank, question.answered_by))
        is_open &= pl.all_horizontal(True, *(possibly(pl.col(name)) for name in question.denied_by))
        is_open &= pl.col("service").is_in(asked) & pl.col("material").is_in(question.materials)
        column = question.answered_by[0]
        message = (
            f"{question.damage} is likely in this service, but is not evaluated, so the POF may be "
            f"far too low. Give {column}, with {', '.join(question.also)}, under [services] in "
            "rbi.toml. If it cannot occur, set its susceptibility to none."
        )
        assumed = f"{column} is blank; assumed none, though the service's name suggests it."
        flags += [
            warning("service_question", is_open, message, column, "service"),
            guess(is_open, assumed, column),
        ]
    return flags
