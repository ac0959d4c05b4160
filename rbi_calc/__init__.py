"""Risk-based inspection by API RP 581 and DNV-RP-G101: polars frames in, frames out.

Call `assess` with the input tables, and read the result tables from its `Assessment`. `Options`
holds the choices that a study makes in `rbi.toml`. The other classes are its parts.
"""

from rbi_calc.assessment.frames import Assessment, assess
from rbi_calc.inputs.frames import InputError
from rbi_calc.options.consequence import Consequence
from rbi_calc.options.dnv import Dnv, Point, Segment
from rbi_calc.options.plan import Costs, Plan, Scope
from rbi_calc.options.study import Factors, Material, Options, Risk, Statistic

__all__ = [
    "Assessment",
    "Consequence",
    "Costs",
    "Dnv",
    "Factors",
    "InputError",
    "Material",
    "Options",
    "Plan",
    "Point",
    "Risk",
    "Scope",
    "Segment",
    "Statistic",
    "assess",
]
