"""The tests that guard each part of the code, and how often the sample draws from that part."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Area:
    """Name the tests of one part of the code, and weight its mutants in the sample."""

    weight: float  # of each mutant; highest where the code works out numbers
    tests: str  # files under tests/, without "test_" and ".py", the likeliest to fail first

    @property
    def test_files(self) -> list[str]:
        """Return the paths of the tests, in the order in which they are run."""
        return [f"tests/{name.replace('/', '/test_')}.py" for name in self.tests.split()]


AREAS = {  # by the start of a module's path; the longest match holds
    "rbi_calc": Area(0.5, "calc/reference_plant calc/never_silently_low planning/planning"),
    "rbi_calc/consequence": Area(
        3,
        "calc/consequence_factors calc/relief_factors calc/consequence calc/streams calc/evidence",
    ),
    "rbi_calc/design": Area(
        3,
        "calc/estimated_minimum calc/required_walls calc/code_intervals calc/design "
        "calc/corrections calc/published_cases",
    ),
    "rbi_calc/dnv_g101": Area(
        2,
        "calc/erosion_limits calc/required_walls calc/dnv calc/dnv_evidence "
        "calc/never_silently_low",
    ),
    "rbi_calc/fitness": Area(2, "fitness/warnings fitness/check_values fitness/advice"),
    "rbi_calc/inputs": Area(0.3, "calc/reference_plant schemas/declarations tasks/bad_rows"),
    "rbi_calc/options": Area(
        0.3, "calc/option_limits planning/options schemas/declarations planning/planning"
    ),
    "rbi_calc/planning": Area(
        1,
        "planning/targets planning/risk_removed "
        "planning/planning planning/options planning/schedule",
    ),
    "rbi_calc/planning/budget": Area(1, "planning/budget_limit planning/budget"),
    "rbi_calc/planning/decisions": Area(1, "records/decisions"),
    "rbi_calc/planning/unseen": Area(1, "planning/unseen"),
    "rbi_calc/plant": Area(
        1, "calc/history_edges calc/rate_factors calc/plant_history calc/evidence calc/thinning"
    ),
    "rbi_calc/plant/answers": Area(1, "records/decisions records/repairs"),
    "rbi_calc/plant/fitness": Area(1, "fitness/advice records/decisions"),
    "rbi_calc/plant/fluids": Area(2, "calc/streams calc/consequence"),
    "rbi_calc/plant/process": Area(
        1,
        "calc/samples_of_one_day calc/history_edges calc/rate_factors calc/plant_history "
        "calc/evidence calc/thinning",
    ),
    "rbi_calc/plant/repairs": Area(1, "records/repairs"),
    "rbi_calc/plant/thin_areas": Area(1, "fitness/warnings fitness/advice fitness/grid_files"),
    "rbi_calc/plant/trends": Area(1, "calc/loop_spread calc/survey_bias calc/trends"),
    "rbi_calc/probability": Area(2, "calc/reference_plant calc/thinning calc/plant_history"),
    "rbi_calc/probability/cracking": Area(2, "calc/cracking calc/reference_plant calc/corrections"),
    "rbi_calc/probability/external": Area(2, "calc/external calc/reference_plant calc/evidence"),
    "rbi_calc/probability/other": Area(
        2, "calc/other_damage_edges calc/other_damage calc/corrections"
    ),
    "rbi_calc/probability/rates": Area(
        2, "calc/rate_factors calc/calculated_rates calc/corrections calc/evidence"
    ),
    "rbi_calc/probability/thinning": Area(
        2, "calc/history_edges calc/thinning calc/reference_plant calc/design"
    ),
    "rbi_calc/risk": Area(3, "planning/planning"),
    "rbi_calc/special_equipment": Area(
        2,
        "calc/relief_factors calc/bundle_factors records/same_day calc/special_equipment "
        "calc/evidence",
    ),
    "rbi_calc/wall": Area(2, "calc/thinning calc/plant_history planning/planning"),
    "rbi_tasks/ingest": Area(
        0.8,
        "tasks/renamed_surveys records/foreign_sheets tasks/cell_values tasks/unread_columns "
        "tasks/register_sizes tasks/reading_sheets tasks/misreadings tasks/real_sheets "
        "tasks/first_day columns/settings tasks/file_forms",
    ),
    "rbi_tasks/ingest/loading/field_packs": Area(0.8, "records/field_pack"),
    "rbi_tasks/ingest/loading/returned": Area(0.8, "records/field_pack"),
    "rbi_tasks/ingest/new_study": Area(0.3, "tasks/init_from tasks/thin_data"),
    "rbi_tasks/ingest/reading/block": Area(0.8, "fitness/grid_files"),  # and block_titles
    "rbi_tasks/ingest/sources": Area(0.5, "tasks/odd_files tasks/limits tasks/file_forms"),
    "rbi_tasks/ingest/sources/database": Area(0.3, "tasks/source_systems"),
    "rbi_tasks/ingest/sources/pack_forms": Area(0.5, "records/field_pack"),
    "rbi_tasks/ingest/sources/remote": Area(0.3, "tasks/source_systems"),
    "rbi_tasks/ingest/sources/retry": Area(0.3, "tasks/source_systems"),
    "rbi_tasks/ingest/sources/secrets": Area(0.3, "tasks/source_systems"),
}


def area_of(module: Path) -> Area:
    """Return the area of a module, given its path from the package's name on."""
    starts = [start for start in AREAS if module.as_posix().startswith(start)]
    return AREAS[max(starts, key=len)]
