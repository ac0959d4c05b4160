"""Filling a component's blank fluid from its stream or its service, and what that leaves to ask."""

import polars as pl

from rbi_calc.expressions import blank, given, possibly, yes
from rbi_calc.findings.catalogue import streams as stream_findings
from rbi_calc.inputs import services
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.plant.fluids.chemicals import find_chemical
from rbi_calc.plant.fluids.streams import PROPERTIES, STREAM_TOXICS, resolve_streams

_FLUID = "representative_fluid"
_FLUID_TYPE = COMPONENTS.columns[_FLUID].dtype
_NEEDS_A_FLUID = blank("cof_area_m2") | blank("cof_financial")
# If any of these is given, the consequence calculation deals with H2S itself.
_H2S_COLUMNS = (
    "toxic_fluid",
    "stream_toxics",
    "h2s_present",
    "h2s_ppm",
    "h2s_mol_pct",
    "h2s_partial_pressure_kpa",
)


def with_fluids(components: pl.DataFrame, streams: pl.DataFrame | None) -> pl.DataFrame:
    """Return the components with a blank fluid and its properties filled from stream or service.

    A value that is given for the component wins. Adds `stream_toxics`, which is null with no
    stream, `fluid_by_stream` and `fluid_by_service`.
    """
    if not components["stream_id"].count() and not components["service"].count():
        return components.with_columns(
            stream_toxics=pl.lit(None, STREAM_TOXICS), fluid_by_stream=False, fluid_by_service=False
        )
    names = components["service"].drop_nulls().unique().to_list()
    listed = set() if streams is None else set(streams["stream_id"])
    fluids = {name: services.fluid_of(name) for name in names if services.fluid_of(name)}
    # A service that is named after a stream or a built-in chemical is taken as that stream.
    as_streams = [
        name for name in names if name in listed or (name not in fluids and find_chemical(name))
    ]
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
        stream_findings.STREAM_WITHOUT_FLUID.where(
            _NEEDS_A_FLUID & given("stream_id") & blank("stream_toxics") & blank(_FLUID),
            "stream_id",
        ),
        stream_findings.SERVICE_WITHOUT_FLUID.where(
            _NEEDS_A_FLUID & given("service") & blank("stream_id") & blank(_FLUID),
            _FLUID,
            quote="service",
        ),
        stream_findings.FLUID_FROM_SERVICE.where(_NEEDS_A_FLUID & yes("fluid_by_service"), _FLUID),
        *_unanswered(components["service"].drop_nulls().unique().to_list()),
    ]


def _unanswered(names: list[str]) -> list[pl.Expr]:
    """Return flags for the hazards that a service's name suggests, and that no column answers."""
    service = pl.col("service")
    is_sour = service.is_in([name for name in names if services.is_sour(name)])
    has_no_h2s = pl.all_horizontal(map(blank, _H2S_COLUMNS)) & (pl.col(_FLUID) != "h2s")
    flags = [
        stream_findings.SOUR_WITHOUT_TOXIC.where(
            _NEEDS_A_FLUID & is_sour & has_no_h2s, "toxic_fluid", quote="service"
        )
    ]
    for question in services.QUESTIONS:
        asked = [name for name in names if question in services.questions_of(name)]
        is_open = service.is_in(asked) & pl.col("material").is_in(question.materials)
        is_open &= pl.all_horizontal(map(blank, question.answered_by))
        for name in question.denied_by:
            is_open &= possibly(pl.col(name))
        column = question.answered_by[0]
        flags += [
            stream_findings.LIKELY_DAMAGE.where(
                is_open,
                column,
                quote="service",
                damage=question.damage,
                other_columns=", ".join(question.also),
            ),
            stream_findings.ASSUMED_ABSENT.where(is_open, column),
        ]
    return flags
