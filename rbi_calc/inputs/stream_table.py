"""The table that gives a stream by its composition (Part 3, Annex 3.A)."""

from rbi_calc.inputs.column import Table, boolean, number, text

_BUILT_IN = "that of a built-in chemical"

STREAMS = Table(
    "streams",
    "Optional. One row for each constituent of a stream. A component names it by `stream_id`.",
    {
        "Constituent": (
            text("stream_id", "The stream", required=True),
            text(
                "chemical",
                "Name or CAS number of a built-in chemical, or a name of your own",
                required=True,
            ),
            number(
                "mol_pct",
                "Share of the chemical in the stream, by mole",
                "%",
                required=True,
                unless=("mass_pct",),
            ),
            number("mass_pct", "Share of the chemical in the stream, by mass", "%"),
            number(
                "molar_mass_kg_kmol", "Molar mass", "kg/kmol", low=1, high=5000, if_blank=_BUILT_IN
            ),
            number(
                "boiling_point_c",
                "Boiling point. For a cut, give its 50 % point",
                "C",
                if_blank=_BUILT_IN,
            ),
            number(
                "liquid_density_kg_m3",
                "Density of the liquid",
                "kg/m3",
                low=20,
                high=20_000,
                if_blank=f"{_BUILT_IN}, else of a like fluid",
            ),
            number(
                "autoignition_temperature_c",
                "Autoignition temperature",
                "C",
                if_blank=f"{_BUILT_IN}, else of a like fluid",
            ),
            boolean("burns", "The chemical is flammable", if_blank=f"{_BUILT_IN}, else yes"),
        )
    },
    owner="stream_id",
)
