"""The table that gives a stream by its composition (Part 3, Annex 3.A)."""

from rbi_calc.inputs.column import Table, boolean, number, text

_BUILT_IN = "that of a built-in chemical"

STREAMS = Table(
    "streams",
    "Optional. One row for each constituent of a stream. A component names it by `stream_id`.",
    {
        "Constituent": (
            text("stream_id", "The stream", required=True),
            text("chemical", "A built-in name or CAS number, or your own name", required=True),
            number("mol_pct", "Its share by mole", "%", required=True, unless=("mass_pct",)),
            number("mass_pct", "Its share by mass", "%"),
            number(
                "molar_mass_kg_kmol", "Molar mass", "kg/kmol", low=1, high=5000, if_blank=_BUILT_IN
            ),
            number("boiling_point_c", "Of a cut, its 50 % point", "C", if_blank=_BUILT_IN),
            number(
                "liquid_density_kg_m3",
                "Of the liquid",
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
            boolean("burns", "It is flammable", if_blank=f"{_BUILT_IN}, else yes"),
        )
    },
    owner="stream_id",
)
