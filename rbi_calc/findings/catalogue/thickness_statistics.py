"""Thickness statistics"""

from rbi_calc.findings.finding import Finding

HOT_SPOT = Finding(
    "hot_spot",
    "warning",
    "This CML thins many times faster than the rest of its loop.",
    cure="Scan around it, and look for the cause.",
)
UNSTEADY_RATE = Finding(
    "unsteady_rate",
    "warning",
    "This CML's readings lie on no straight line, so its rate has changed and its statistical "
    "interval may not hold.",
    cure="Go by its short-term rate, or give service_change_date.",
)
QUICKENING_LOOP = Finding(
    "quickening_loop",
    "info",
    "This component's loop lost more between its last two surveys than its trend. That may be "
    "a biased survey, or a faster rate; the 95 % rates allow for it, but may not hold.",
)
UNLIKE_RATES = Finding(
    "unlike_rates",
    "info",
    "The CMLs of this component's loop differ widely in rate, so their statistical intervals "
    "may not hold.",
    cure="Split the loop into parts that corrode alike.",
)
SUSPECT_READING = Finding(
    "suspect_reading",
    "warning",
    "Far from this CML's trend, so it is probably a mistake. The codes' rates still use it.",
    cure="Read it again.",
)
SURVEY_READS_HIGH = Finding(
    "survey_bias",
    "warning",
    "The survey of {date} in this component's loop reads about {bias} mm high as a whole, "
    "over {count} readings. This may be its gauge or its crew; the statistical rates allow "
    "for it, but the codes' do not.",
    cure="Check the calibration of that survey.",
)
SURVEY_READS_LOW = Finding(
    "survey_bias",
    "warning",
    "The survey of {date} in this component's loop reads about {bias} mm low as a whole, over "
    "{count} readings. This may be its gauge or its crew; the statistical rates allow for "
    "it, but the codes' do not. If instead the corrosion is now faster, their intervals do "
    "not hold.",
    cure="Check the calibration of that survey, and read some of its CMLs again.",
)
