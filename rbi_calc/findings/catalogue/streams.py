"""Streams and services"""

from rbi_calc.findings.finding import Finding

STREAM_WITHOUT_FLUID = Finding(
    "consequence_not_computed",
    "warning",
    "This stream has no rows in streams, or gives no fluid, so the consequence is not "
    "computed. The POF stands.",
    cure="Correct stream_id or the stream.",
)
SERVICE_WITHOUT_FLUID = Finding(
    "consequence_not_computed",
    "warning",
    "This service names no fluid of Level 1, so the consequence is not computed. The POF stands.",
    cure="Give its representative_fluid or stream_id under [services] in rbi.toml.",
)
FLUID_FROM_SERVICE = Finding(
    "assumed",
    "assumed",
    "The fluid is assumed from the name of the service.",
    cure="Confirm it with representative_fluid under [services] in rbi.toml.",
)
SOUR_WITHOUT_TOXIC = Finding(
    "service_question",
    "warning",
    "This service holds H2S, but has no toxic area, so its consequence may be far too small.",
    cure="Give toxic_fluid and toxic_pct under [services] in rbi.toml.",
)
LIKELY_DAMAGE = Finding(
    "service_question",
    "warning",
    "{damage} is likely in this service, but is not evaluated, so the POF may be far too low.",
    cure="Give {column}, with {other_columns}, under [services] in rbi.toml. If it cannot "
    "occur, set its susceptibility to none.",
)
ASSUMED_ABSENT = Finding(
    "assumed",
    "assumed",
    "{column} is blank; assumed none, though the service's name suggests it.",
)
ROW_SET_ASIDE = Finding(
    "stream_not_computed",
    "warning",
    "The consequence of this stream is not computed. One of its rows is set aside.",
    cure="Correct that row.",
)
UNKNOWN_CHEMICAL = Finding(
    "stream_not_computed",
    "warning",
    'The consequence of this stream is not computed. "{chemical}" is no built-in chemical.',
    cure="Correct its name, or give its molar_mass_kg_kmol and boiling_point_c.",
)
MIXED_SHARES = Finding(
    "stream_not_computed",
    "warning",
    "The consequence of this stream is not computed.",
    cure="Give all its shares as mol_pct, or all as mass_pct.",
)
NO_SHARES = Finding(
    "stream_not_computed",
    "warning",
    "The consequence of this stream is not computed. Its shares add up to 0.",
    cure="Correct them.",
)
NO_LEVEL_1_FLUID = Finding(
    "stream_not_computed",
    "warning",
    "The consequence of this stream is not computed. Level 1 has no fluid for it.",
    cure="It needs a Level 2 study; give that as cof_area_m2.",
)
SHARES_SCALED = Finding(
    "stream_shares",
    "warning",
    "The shares of this stream add up to {total:.4g} %, and are scaled to 100.",
    cure="Check that no constituent is missing or entered twice.",
)
PROPERTY_ASSUMED = Finding(
    "assumed",
    "assumed",
    '{property} of "{chemical}" is blank; assumed that of {fluid}.',
    cure="Fill it in.",
)
FIRE_OVERSTATED = Finding(
    "fire_overstated",
    "warning",
    "Only {share:.0%} of this stream burns, but all of it is taken to. Its fire areas are "
    "overstated.",
    cure="If that matters, give the consequence from a Level 2 study.",
)
WIDE_BOILING_RANGE = Finding(
    "wide_boiling_range",
    "warning",
    "Its constituents boil {degrees:.0f} C apart, so no one fluid stands for it (Part 3, 3.4.3).",
    cure="Have a specialist check it, or give cof_area_m2.",
)
TAKEN_AS_PARAFFIN = Finding(
    "taken_as_paraffin",
    "warning",
    "This stream is taken as a paraffin of its boiling point. Expect its fire areas to be out "
    "by a factor of 3 either way, and sometimes more.",
    cure="If that matters, give the consequence from a Level 2 study.",
)
TOXIC_NOT_MODELLED = Finding(
    "toxic_not_modelled",
    "warning",
    "Level 1 has no toxic area for {chemicals}, so the consequence of this stream may be far "
    "too low.",
    cure="Have a specialist give cof_area_m2.",
)
