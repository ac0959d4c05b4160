"""The kinds of plant. Every figure is invented. Rates are in mm/y, and times in years."""

from dataclasses import dataclass, replace

Range = tuple[float, float]


@dataclass(frozen=True)
class Kind:
    """The figures that a plant is drawn from. A spread is the standard deviation of a logarithm."""

    # The equipment
    parts_per_loop: tuple[int, int] = (10, 10)
    vessel_share: float = 0.2
    pipe_walls_mm: tuple[float, ...] = (7.1, 8.2, 9.5, 12.7)
    vessel_walls_mm: tuple[float, ...] = (12.0, 16.0, 20.0)
    pipe_minimum_share: Range = (0.3, 0.55)  # of the furnished wall
    vessel_minimum_share: Range = (0.6, 0.8)
    leaks_at_share: float = 0.5  # of the minimum wall
    class_1_share: float = 0.5  # of the loops; the other piping is class 2
    age: Range = (5, 30)
    cmls: tuple[int, int] = (3, 5)

    # The loss that the CMLs see
    rate: float = 0.05
    loop_spread: float = 0.6
    cml_spread: float = 0.3
    misjudged_share: float = 0.2  # of the loops: the assigned rate is wrong threefold
    rising_share: float = 0.2  # of the loops: the rate rises, and nobody reports it
    rise: float = 3.0

    # Local attack away from the CMLs
    local_share: float = 0.2  # of the loops
    declared_share: float = 0.75  # of those
    falsely_declared_share: float = 0.0  # of the others
    spot_share: float = 0.5  # of such a loop's parts
    stray_spot_share: float = 0.0  # of any other part
    spot_multiple: Range = (3, 8)  # of the loop's rate
    spot_onset: Range = (0, 0)

    # Corrosion under insulation
    insulated_share: float = 0.4  # of the loops
    cui_shares: tuple[float, ...] = (1 / 3,)  # of a loop's parts; each loop has one of these
    cui_onset: Range = (5, 45)
    cui_rate: float = 0.35
    cui_spread: float = 0.4
    temperature_c: Range = (30, 150)
    driver: str = "mild"
    coating: str = "medium"

    # The inspections, and their records
    gauge_error_mm: float = 0.2
    survey_bias_mm: float = 0.0
    wall_scatter: float = 0.02  # of a new wall, as a share of the furnished one
    chance_to_find: tuple[float, float, float] = (0.9, 0.7, 0.4)  # at grades A, B and C
    awkward_share: float = 0.0  # of the parts: every search of one has half that chance
    slip_share: float = 0.0  # of the readings, which are 1.5 mm out
    past_surveys_apart: Range = (4, 6)
    has_past_looks: bool = False  # the past surveys came with scans and CUI inspections
    records_technique: bool = True
    records_leaks: bool = True


TUNED_ON = {
    "refinery": Kind(),
    "coastal": Kind(
        parts_per_loop=(6, 14),
        vessel_share=0.1,
        pipe_walls_mm=(5.5, 6.0, 7.1, 8.2),
        pipe_minimum_share=(0.3, 0.45),
        leaks_at_share=0.3,
        class_1_share=0.3,
        age=(15, 40),
        rate=0.03,
        local_share=0.15,
        spot_multiple=(4, 12),
        spot_onset=(0, 25),
        insulated_share=0.7,
        cui_shares=(0.05, 0.15, 0.7),
        cui_onset=(8, 60),
        cui_rate=0.3,
        cui_spread=0.55,
        driver="moderate",
        survey_bias_mm=0.1,
        has_past_looks=True,
    ),
    "sour": Kind(
        vessel_share=0.3,
        pipe_walls_mm=(9.5, 12.7, 15.1, 18.3),
        vessel_walls_mm=(16.0, 22.0, 30.0),
        leaks_at_share=0.7,
        class_1_share=0.8,
        age=(3, 20),
        rate=0.09,
        misjudged_share=0.35,
        local_share=0.3,
        declared_share=0.6,
        spot_multiple=(3, 6),
        insulated_share=0.25,
        cui_onset=(0, 40),
        cui_rate=0.45,
        coating="none",
        gauge_error_mm=0.25,
        records_technique=False,
        records_leaks=False,
    ),
}
# No rule or constant of rbi was chosen by its results.
HELD_OUT = {
    "chemical": Kind(
        parts_per_loop=(3, 20),
        vessel_share=0.35,
        pipe_walls_mm=(6.0, 7.1, 8.6, 11.0),
        vessel_walls_mm=(10.0, 12.0, 16.0),
        pipe_minimum_share=(0.25, 0.5),
        vessel_minimum_share=(0.5, 0.75),
        leaks_at_share=0.4,
        class_1_share=0.4,
        age=(2, 35),
        cmls=(2, 7),
        rate=0.04,
        loop_spread=0.9,
        cml_spread=0.45,
        rising_share=0.3,
        rise=2.5,
        local_share=0.25,
        declared_share=0.7,
        falsely_declared_share=0.1,
        spot_share=0.35,
        stray_spot_share=0.01,
        spot_multiple=(2, 10),
        spot_onset=(0, 15),
        insulated_share=0.5,
        cui_shares=(0.15, 0.35),
        cui_onset=(6, 50),
        cui_rate=0.28,
        cui_spread=0.6,
        temperature_c=(10, 170),
        driver="moderate",
        coating="high",
        gauge_error_mm=0.15,
        survey_bias_mm=0.12,
        wall_scatter=0.04,
        chance_to_find=(0.85, 0.65, 0.45),
        awkward_share=0.2,
        slip_share=0.01,
        past_surveys_apart=(3, 8),
    ),
}
KINDS = TUNED_ON | HELD_OUT
# The standard's CUI table gives these thin walls a few years, though most of them get no CUI.
STRESS = {"coastal, severe": replace(TUNED_ON["coastal"], driver="severe")}
