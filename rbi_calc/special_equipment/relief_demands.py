"""What happens if a relief device stays shut (Part 5, 6.2, 6.3 and 6.5)."""

import math
from dataclasses import dataclass

import polars as pl

from rbi_calc.consequence.evaluation import NEEDS, consequences
from rbi_calc.design.strength_at_temperature import design_margin
from rbi_calc.expressions import KEY
from rbi_calc.findings import Record
from rbi_calc.findings.catalogue import special_equipment as catalogue
from rbi_calc.findings.catalogue.general import BLANK
from rbi_calc.lookup.tables import mapping, table
from rbi_calc.options.study import Options
from rbi_calc.probability.model import DamageModel
from rbi_calc.special_equipment.checks import given_or_default
from rbi_calc.special_equipment.inputs import DemandRow, DeviceRow
from rbi_calc.special_equipment.relief_curves import STUCK_RATIO
from rbi_calc.special_equipment.rows import typed_rows

_LEAST_F_A = 0.25  # 6.2.2
_F_OP_SPAN = 3.375  # 6.3
_LEAST_F_OP = 0.2
_GFF_PER_YEAR = 3.06e-5  # the generic failure frequency, which holds at the MAWP
_UNKNOWN_ITEM_MARGIN = 3.0  # that of B31.3 piping, the least of the codes
_CASES_THAT_REACH_BURST = ("fire", "runaway_reaction")
_PRESSURE_TOLERANCE = 1e-3  # of a pressure that was typed in other units
# These keep a logarithm and an exponential finite. The chance of a loss is 0 or 1 long before.
_LEAST_A = 1e-300
_LARGEST_EXPONENT = 50


@dataclass(frozen=True)
class Component:
    """A protected component that has a DF."""

    component_id: str
    key: int  # its position in `Protected.components`
    equipment_id: str | None
    design_pressure_mpa: float | None
    operating_pressure_mpa: float | None
    operating_temperature_c: float | None
    design_margin: float


@dataclass(frozen=True)
class Protected:
    """The components that devices protect. `components` and `model` hold those with a POF."""

    components: pl.DataFrame
    releasing: pl.DataFrame  # the same, in the state of a release
    model: DamageModel | None
    given_consequences: dict[str, float | None]  # of every one in the register

    def by_id(self) -> dict[str | None, Component]:
        """Return the components that have a DF, by their ids."""
        if self.model is None:
            return {}
        rows = self.components.with_columns(key=KEY, design_margin=design_margin())
        return {component.component_id: component for component in typed_rows(rows, Component)}


@dataclass(kw_only=True)
class Demand:
    """One cause of overpressure in one protected item, if the device stays shut."""

    row: DemandRow
    key: int | None  # of its component, if that has a DF
    rate_per_year: float
    f_op: float
    pressure_mpa: float  # reached with the other devices open
    overpressure_ratio: float  # that pressure over the MAWP
    # The chance of a loss is this x DF x F_MS, up to 1. It is infinite where `is_flange_leak`.
    loss_per_df: float
    class_df: float = 1  # stands in where there is no component
    is_flange_leak: bool = False  # a liquid expands until a flange leaks, which is certain
    consequence: float | None = None  # set by `settle_consequences`


def area_factor(device: DeviceRow, found: list[Record]) -> float:
    """Return F_a, the share of an overpressure that other devices do not relieve (6.2.2).

    F_a = max(sqrt(its orifice area / that of all the devices), 0.25)
    """
    if device.total_orifice_area_mm2 is None:
        return 1.0
    if device.orifice_area_mm2 is None:
        cell = device.cell("orifice_area_mm2")
        found.append(BLANK.record(**cell, taken="that no other device helps"))
        return 1.0
    return max(math.sqrt(device.orifice_area_mm2 / device.total_orifice_area_mm2), _LEAST_F_A)


def _overpressure_factor(overpressure_mpa: float, set_pressure_mpa: float) -> float:
    """Return F_op, which allows for a high pressure forcing a stuck device open (6.3).

    F_op = 1 - (overpressure / set pressure - 1.3) / 3.375, held within 0.2 to 1
    """
    f_op = 1 - (overpressure_mpa / set_pressure_mpa - STUCK_RATIO) / _F_OP_SPAN
    return min(max(f_op, _LEAST_F_OP), 1)


def _demand_rate(row: DemandRow) -> float:
    """Return demands per year: frequency x reduction factor. Table 6.3 fills a blank."""
    frequency = row.frequency_per_year
    if frequency is None:
        frequency = mapping("part5/prd_demand_cases", "frequency_per_year")[row.demand_case]
    reduction = row.reduction_factor
    if reduction is None:
        reduction = mapping("part5/prd_demand_cases", "reduction_factor")[row.demand_case]
    return frequency * reduction


def _loss_constants(margin: float) -> tuple[float, float]:
    """Return a and b for a design margin (Table 6.10).

    For a margin that is not listed, rbi draws the curve through the generic failure frequency at
    the MAWP, and through 1 at the burst pressure.
    """
    for listed, a, b in table("part5/prd_design_margin").rows():
        if math.isclose(listed, margin):
            return a, b
    b = -math.log(_GFF_PER_YEAR) / (margin - 1)
    return _GFF_PER_YEAR * math.exp(-b), b


def _loss_per_df(margin: float, overpressure_ratio: float) -> float:
    """Return a exp(b R), the chance of a loss of containment for a DF of 1 (6.3)."""
    a, b = _loss_constants(margin)
    exponent = math.log(max(a, _LEAST_A)) + b * overpressure_ratio
    return math.exp(min(exponent, _LARGEST_EXPONENT))


def _check_set_pressure(
    row: DemandRow, set_pressure_mpa: float, design_mpa: float, found: list[Record]
) -> None:
    """Warn of a device that is set above the item's MAWP or design pressure, where known."""
    limits = [limit for limit in (row.mawp_mpa, design_mpa) if limit]
    if limits and set_pressure_mpa > min(limits) * (1 + _PRESSURE_TOLERANCE):
        cell = row.cell("mawp_mpa" if row.mawp_mpa else "component_id")
        finding = catalogue.SET_ABOVE_DESIGN_PRESSURE
        found.append(finding.record(**cell, set_pressure_mpa=set_pressure_mpa))


def _design_margin(row: DemandRow, component: Component | None, found: list[Record]) -> float:
    """Return the item's burst pressure over its MAWP."""
    if row.design_margin is not None:
        return row.design_margin
    margin = component.design_margin if component else _UNKNOWN_ITEM_MARGIN
    taken = f"{margin:g}, by the code of the protected item"
    found.append(BLANK.record(**row.cell("design_margin"), taken=taken))
    return margin


def demand_of(
    row: DemandRow,
    device: DeviceRow,
    component: Component | None,
    operating_mpa: float,
    f_a: float,
    found: list[Record],
) -> Demand:
    """Return how often a demand comes, and how hard it presses on the item (6.2 and 6.3).

    overpressure ratio R = F_a x overpressure / MAWP
    """
    set_pressure_mpa = device.set_pressure_mpa
    key = component.key if component else None
    design_mpa = max(component.design_pressure_mpa or 0, 0) if component else 0  # 0 if unknown
    mawp_mpa = row.mawp_mpa or design_mpa or set_pressure_mpa
    _check_set_pressure(row, set_pressure_mpa, design_mpa, found)

    if row.non_boiling and row.demand_case.startswith("thermal"):
        return Demand(
            row=row,
            key=key,
            rate_per_year=_demand_rate(row),
            f_op=_overpressure_factor(operating_mpa, set_pressure_mpa),
            pressure_mpa=f_a * operating_mpa,
            overpressure_ratio=f_a * operating_mpa / mawp_mpa,
            loss_per_df=math.inf,
            is_flange_leak=True,
        )
    if row.non_boiling:
        found.append(catalogue.NON_BOILING_UNUSED.record(**row.cell("non_boiling")))
    if not row.mawp_mpa and not design_mpa:
        found.append(BLANK.record(**row.cell("mawp_mpa"), taken="the set pressure"))

    margin = _design_margin(row, component, found)
    overpressure_mpa = row.overpressure_mpa or margin * mawp_mpa
    f_op = _overpressure_factor(overpressure_mpa, set_pressure_mpa)
    if row.overpressure_mpa is None and row.demand_case not in _CASES_THAT_REACH_BURST:
        # rbi's own: the true pressure may be too low to force the device open.
        taken = "the burst pressure, and that this does not force the device open"
        found.append(BLANK.record(**row.cell("overpressure_mpa"), taken=taken))
        f_op = 1.0
    ratio = f_a * overpressure_mpa / mawp_mpa
    demand = Demand(
        row=row,
        key=key,
        rate_per_year=_demand_rate(row),
        f_op=f_op,
        pressure_mpa=f_a * overpressure_mpa,
        overpressure_ratio=ratio,
        loss_per_df=_loss_per_df(margin, ratio),
    )
    if component is None:
        damage_class = given_or_default(row, "damage_class", found)
        demand.class_df = mapping("part5/prd_damage_classes", "df")[damage_class]
    return demand


def settle_consequences(
    demands: list[Demand], protected: Protected, options: Options, found: list[Record]
) -> None:
    """Set each demand's financial consequence (6.5).

    It is the first that is known of: the component's, computed at the overpressure; the demand's
    own `cof_financial`; and the component's in normal operation.
    """
    on_components = [demand for demand in demands if demand.key is not None]
    bursts = [demand for demand in on_components if not demand.is_flange_leak]
    flange_leaks = [demand for demand in on_components if demand.is_flange_leak]
    _compute_at_overpressure(bursts, protected, options, small_only=False)
    _compute_at_overpressure(flange_leaks, protected, options, small_only=True)

    for demand in demands:
        row = demand.row
        cell = row.cell("cof_financial")
        in_operation = protected.given_consequences.get(row.component_id or "")
        if demand.consequence is not None:
            if row.cof_financial is not None:
                found.append(catalogue.DEMAND_CONSEQUENCE_UNUSED.record(**cell))
        elif row.cof_financial is not None:
            demand.consequence = row.cof_financial
        elif in_operation is not None:
            demand.consequence = in_operation
            taken = "the component's, which is not that at the overpressure"
            found.append(BLANK.record(**cell, taken=taken))
        else:
            found.append(catalogue.NO_DEMAND_CONSEQUENCE.record(**cell))


def _compute_at_overpressure(
    demands: list[Demand], protected: Protected, options: Options, *, small_only: bool
) -> None:
    """Set each demand's consequence by Part 3, on a copy of its component at the overpressure."""
    if not demands:
        return
    needed = [name for name in NEEDS if name in protected.releasing]
    keys = [demand.key for demand in demands if demand.key is not None]
    copies = protected.releasing[needed][keys].with_columns(
        pl.int_range(pl.len(), dtype=pl.UInt32).alias(KEY), cof_financial=pl.lit(None, pl.Float64)
    )

    def computed(rows: pl.DataFrame, name: str, *, small_only: bool = False) -> pl.Series:
        results = consequences(rows, options, detail=False, small_only=small_only).table
        return rows[[KEY]].join(results, on=KEY, how="left", maintain_order="left")[name]

    pressures_mpa = pl.Series([demand.pressure_mpa for demand in demands], dtype=pl.Float64)
    raised = copies.with_columns(
        component_mass_kg=computed(copies, "component_mass_kg"),  # the overpressure adds no fluid
        operating_pressure_mpa=pl.max_horizontal("operating_pressure_mpa", pressures_mpa),
    )
    costs = computed(raised, "cof_financial", small_only=small_only)
    for demand, cost in zip(demands, costs, strict=True):
        demand.consequence = cost
