"""What happens if a relief device stays shut (Part 5, 6.2, 6.3 and 6.5)."""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl

from rbi_calc.consequence.evaluation import NEEDS, consequences
from rbi_calc.design.strength_at_temperature import design_margin
from rbi_calc.expressions import KEY
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import mapping, table
from rbi_calc.options.study import Options
from rbi_calc.probability.model import DamageModel
from rbi_calc.special_equipment.records import Notes, Row
from rbi_calc.special_equipment.relief_curves import STUCK_RATIO

_GFF = 3.06e-5
_LEAST_MARGIN = 3.0  # that of B31.3 piping, for an item that is not known
_TO_BURST = ("fire", "runaway_reaction")
_FACTS = (
    "equipment_id",
    "design_pressure_mpa",
    "operating_pressure_mpa",
    "operating_temperature_c",
)


@dataclass(frozen=True)
class Protected:
    """The components that devices protect. `components` and `model` hold those with a POF."""

    components: pl.DataFrame
    releasing: pl.DataFrame  # the same, in the state of a release
    model: DamageModel | None
    given_consequences: dict[str, float | None]  # of every one in the register

    def facts(self) -> dict[str, Row]:
        if self.model is None:
            return {}
        rows = self.components.select("component_id", KEY, *_FACTS, design_margin=design_margin())
        return rows.rows_by_key("component_id", named=True, unique=True)


@dataclass
class Demand:
    row: Row
    key: int | None  # of its component, if that has a DF
    rate: float
    f_op: float
    pressure: float  # with the other devices open
    ratio: float
    loss_per_df: float  # infinite where a flange is certain to leak
    class_df: float
    consequence: float | None = None


def _loss_constants(margin: float) -> tuple[float, float]:
    for listed, a, b in table("part5/prd_design_margin").rows():
        if math.isclose(listed, margin):
            return a, b
    b = -math.log(_GFF) / (margin - 1)
    return _GFF * math.exp(-b), b


def area_factor(device: Row, notes: Notes) -> float:
    if device["total_orifice_area_mm2"] is None:
        return 1.0
    if device["orifice_area_mm2"] is None:
        notes.assume(device, "orifice_area_mm2", "that no other device helps")
        return 1.0
    return max(math.sqrt(device["orifice_area_mm2"] / device["total_orifice_area_mm2"]), 0.25)


def demand_of(
    row: Row, device: Row, component: Row | None, operating: float, f_a: float, notes: Notes
) -> Demand:
    case = row["demand_case"]
    set_pressure = device["set_pressure_mpa"]
    rate = math.prod(
        mapping("part5/prd_demand_cases", name)[case] if row[name] is None else row[name]
        for name in ("frequency_per_year", "reduction_factor")
    )
    key = component[KEY] if component else None
    design = max(component["design_pressure_mpa"] or 0, 0) if component else 0
    mawp = row["mawp_mpa"] or design or set_pressure
    if set_pressure > min(filter(None, (row["mawp_mpa"], design)), default=math.inf) * (1 + 1e-3):
        message = (
            f"The device is set at {set_pressure:g} MPa, above the design pressure of this item. "
            "Only a further device beside one set lower may be. Check both, and their units."
        )
        notes.add(
            row,
            "warning",
            "inconsistent",
            "mawp_mpa" if row["mawp_mpa"] else "component_id",
            message,
        )
    if row["non_boiling"] and case.startswith("thermal"):
        return Demand(
            row,
            key,
            rate,
            _opens(operating, set_pressure),
            f_a * operating,
            f_a * operating / mawp,
            math.inf,
            1,
        )
    if row["non_boiling"]:
        notes.add(
            row,
            "warning",
            "unused_value",
            "non_boiling",
            "non_boiling is for thermal expansion only, so it is not used. Clear it.",
        )
    if not row["mawp_mpa"] and not design:
        notes.assume(row, "mawp_mpa", "the set pressure")
    margin = row["design_margin"] or (component["design_margin"] if component else _LEAST_MARGIN)
    if row["design_margin"] is None:
        notes.assume(row, "design_margin", f"{margin:g}, by the code of the protected item")
    pressure = row["overpressure_mpa"] or margin * mawp
    f_op = _opens(pressure, set_pressure)
    if row["overpressure_mpa"] is None and case not in _TO_BURST:
        notes.assume(
            row,
            "overpressure_mpa",
            "the burst pressure, and that this does not force the device open",
        )
        f_op = 1.0
    (a, b) = _loss_constants(margin)
    ratio = f_a * pressure / mawp
    class_df = (
        1
        if component
        else mapping("part5/prd_damage_classes", "df")[notes.or_default(row, "damage_class")]
    )
    return Demand(
        row,
        key,
        rate,
        f_op,
        f_a * pressure,
        ratio,
        math.exp(min(math.log(max(a, 1e-300)) + b * ratio, 50)),
        class_df,
    )


def _opens(overpressure: float, set_pressure: float) -> float:
    """F_op: a higher pressure may force a stuck device open."""
    return min(max(1 - (overpressure / set_pressure - STUCK_RATIO) / 3.375, 0.2), 1)


def settle_consequences(
    demands: list[Demand], protected: Protected, options: Options, notes: Notes
) -> None:
    for small_only in (False, True):
        some = [d for d in demands if d.key is not None and math.isinf(d.loss_per_df) == small_only]
        for demand, cost in zip(
            some, _at_overpressure(some, protected, options, small_only), strict=True
        ):
            demand.consequence = cost
    for demand in demands:
        row = demand.row
        if demand.consequence is not None:
            if row["cof_financial"] is not None:
                message = (
                    "This is not used: the consequence is computed from the component's fluid, at "
                    "the overpressure."
                )
                notes.add(row, "warning", "unused_value", "cof_financial", message)
        elif row["cof_financial"] is not None:
            demand.consequence = row["cof_financial"]
        elif (own := protected.given_consequences.get(row["component_id"])) is not None:
            demand.consequence = own
            notes.assume(
                row, "cof_financial", "the component's, which is not that at the overpressure"
            )
        else:
            cure = "Give it, or a component whose consequence can be computed."
            notes.not_computed(row, "cof_financial", "the device's risk", cure)


def _at_overpressure(
    demands: list[Demand], protected: Protected, options: Options, small_only: bool
) -> list[float | None]:
    if not demands:
        return []
    copies = protected.releasing[[name for name in NEEDS if name in protected.releasing]][
        [demand.key or 0 for demand in demands]
    ].with_columns(
        pl.int_range(pl.len(), dtype=pl.UInt32).alias(KEY), cof_financial=pl.lit(None, pl.Float64)
    )

    def each(rows: pl.DataFrame, name: str, *, small_only: bool = False) -> pl.Series:
        computed = consequences(rows, options, detail=False, small_only=small_only).table
        return rows[[KEY]].join(computed, on=KEY, how="left", maintain_order="left")[name]

    raised = copies.with_columns(
        component_mass_kg=each(copies, "component_mass_kg"),  # the overpressure adds no fluid
        operating_pressure_mpa=pl.max_horizontal(
            "operating_pressure_mpa", pl.Series([d.pressure for d in demands], dtype=pl.Float64)
        ),
    )
    return each(raised, "cof_financial", small_only=small_only).to_list()


class Losses:
    """The demands of all devices as arrays, so that one call projects every DF."""

    def __init__(self, demands: list[list[Demand]], model: DamageModel | None, f_ms: float) -> None:
        every = [demand for some in demands for demand in some]
        self.device = np.repeat(np.arange(len(demands)), list(map(len, demands))).astype(np.intp)
        items = [(n, d.row["component_id"] or "") for n, d in zip(self.device, every, strict=True)]
        numbers = {item: number for number, item in enumerate(dict.fromkeys(items))}
        self._item = np.array([numbers[item] for item in items], dtype=np.intp)
        self._item_device = np.array([device for device, _ in numbers], dtype=np.intp)
        self._with_df = np.flatnonzero([d.key is not None for d in every])
        keys = np.array([every[place].key for place in self._with_df], dtype=np.intp)
        self._model = model.take(keys) if model and len(keys) else None
        self._class_df, self._loss_per_df, self.exposure, self.consequence = (
            np.array(values, dtype=float)
            for values in (
                [d.class_df for d in every],
                [d.loss_per_df * f_ms for d in every],
                [d.rate * d.f_op for d in every],
                [d.consequence for d in every],
            )
        )
        self._devices = len(demands)

    def p_loss(self, day: Floats) -> Floats:
        """Return the chance of a loss in each demand, on its device's `day`."""
        df = self._class_df.copy()
        if self._model:
            days = day[self.device[self._with_df]]
            df[self._with_df] = np.maximum(self._model.total(days), 1)
        return np.asarray(np.minimum(self._loss_per_df * df, 1))

    def per_failure(self, day: Floats) -> tuple[Floats, Floats]:
        """The POF and the risk of each device's worst item, if the device were sure to fail."""
        pof = self.exposure * self.p_loss(day)
        worst = []
        for values in (pof, pof * self.consequence):
            largest = np.full(self._devices, -np.inf)
            with np.errstate(invalid="ignore"):
                np.maximum.at(largest, self._item_device, np.bincount(self._item, values))
            worst.append(np.where(np.isneginf(largest), np.nan, largest))
        return worst[0], worst[1]
