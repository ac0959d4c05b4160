"""CO2 corrosion rates of carbon steel: NORSOK M-506 Rev. 2, and de Waard, Lotz and Milliams (1991).

Pressures are in bar absolute, temperatures in C, and rates in mm/y.
"""

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import table

_KELVIN = 273.15
_PSI_PER_BAR = 14.503774
SALT_G_MOL = 58.44
_BICARBONATE_MG_MOL = 61_017
_FUGACITY_CAP_BAR = 250  # above this, the coefficient of fugacity stays as it is
_REFERENCE_SHEAR_PA = 19
_LEAST_REYNOLDS = 1e-9  # keeps the friction factor finite in still water
_BISECTIONS = 40


def fugacity(total_bar: Floats, co2_fraction: Floats, temperature_c: Floats) -> Floats:
    """Return the fugacity of CO2 in bar: its partial pressure x 10^(P (0.0031 - 1.4 / T in K))."""
    exponent = np.minimum(total_bar, _FUGACITY_CAP_BAR) * (0.0031 - 1.4 / (temperature_c + _KELVIN))
    return co2_fraction * total_bar * 10**exponent


def wall_shear_pa(
    density: Floats, viscosity_pa_s: Floats, velocity: Floats, bore_m: Floats, roughness_m: Floats
) -> Floats:
    """Return 0.5 x density x friction factor x velocity^2, by M-506. The inputs are in SI units."""
    reynolds = np.maximum(density * velocity * bore_m / viscosity_pa_s, _LEAST_REYNOLDS)
    friction = 0.001375 * (1 + (20_000 * roughness_m / bore_m + 1e6 / reynolds) ** 0.33)
    return 0.5 * density * friction * velocity**2


def norsok_m506(
    temperature_c: Floats, fugacity_bar: Floats, shear_pa: Floats, ph: Floats
) -> Floats:
    """Return Kt x f^0.62 x (S / 19)^(0.146 + 0.0324 log f) x f(pH), in mm/y.

    f is the fugacity and S the shear stress. The cold rows of the table have other powers. The
    whole rate is worked out at each tabulated temperature, and then interpolated.
    """
    constants = table("dnv/m506_kt")
    tabulated = constants["temperature_c"].to_numpy()
    shear_factor = (shear_pa / _REFERENCE_SHEAR_PA) ** (0.146 + 0.0324 * np.log10(fugacity_bar))
    rate = np.zeros(len(ph))
    for index, (at_c, kt, fugacity_power, shear_power) in enumerate(constants.rows()):
        weight = np.interp(temperature_c, tabulated, np.arange(len(tabulated)) == index)
        by_fugacity = weight * kt * fugacity_bar**fugacity_power
        rate += by_fugacity * shear_factor**shear_power * _ph_factor(at_c, ph)
    return rate


def _ph_factor(temperature_c: int, ph: Floats) -> Floats:
    """Return f(pH) at a tabulated temperature. Each piece of it holds from its own pH upward."""
    factor = np.full(len(ph), np.nan)
    pieces = table("dnv/m506_fph").filter(temperature_c=temperature_c)
    for _, from_ph, _, form, *coefficients in pieces.rows():
        if form == "poly":
            piece = np.polynomial.polynomial.polyval(ph, coefficients)
        else:
            piece = coefficients[0] * np.exp(coefficients[1] * ph)
        factor = np.where(ph >= from_ph, piece, factor)
    return factor


def water_ph(
    temperature_c: Floats,
    total_bar: Floats,
    fugacity_bar: Floats,
    bicarbonate_mg_l: Floats,
    salt_g_l: Floats,
    iron_saturated: Floats,
) -> Floats:
    """Return the pH by M-506: the root of the charge balance of the water, found by bisection.

    `iron_saturated` is 1 where the water is saturated with iron carbonate, and otherwise 0.
    """
    t = temperature_c + _KELVIN
    psi = total_bar * _PSI_PER_BAR
    t_f = temperature_c * 1.8 + 32
    ionic = salt_g_l / SALT_G_MOL
    bicarbonate = bicarbonate_mg_l / _BICARBONATE_MG_MOL
    # The equilibria: of CO2 in water, the two steps of carbonic acid, water and iron carbonate
    henry_exponent = np.where(
        temperature_c <= 80,
        4.8 + 3934.4 / t - 941_290.2 / t**2,
        1713.53 * np.cbrt(1 - t / 647) / t + 3.875 + 3680.09 / t - 1_198_506.1 / t**2,
    )
    henry = 55.5084 * np.exp(-henry_exponent) * 10 ** -(1.234e-5 * psi + 0.107 * ionic)
    pk1 = (
        356.3094
        + 0.06091964 * t
        - 21_834.37 / t
        - 126.8339 * np.log10(t)
        + 1_684_915 / t**2
        - 2.564e-5 * psi
        - 0.491 * ionic**0.5
        + 0.379 * ionic
        - 0.06506 * ionic**1.5
        - 1.458e-3 * ionic * t_f
    )
    pk2 = (
        107.8871
        + 0.03252849 * t
        - 5151.79 / t
        - 38.92561 * np.log10(t)
        + 563_713.9 / t**2
        - 2.118e-5 * psi
        - 1.255 * ionic**0.5
        + 0.867 * ionic
        - 0.174 * ionic**1.5
        - 1.588e-3 * ionic * t_f
    )
    water = 10 ** -(29.3868 - 0.0737549 * t + 7.47881e-5 * t**2)
    solubility = 10 ** -(10.13 + 0.0182 * temperature_c - 2.44 * ionic**0.5 + 0.72 * ionic)
    acid = henry * 10**-pk1 * fugacity_bar
    k2 = 10**-pk2
    iron = iron_saturated * 2 * solubility / (acid * k2)
    # The pH lies from 1 to 10. h is the concentration of hydrogen ions.
    low = np.ones(len(t))
    high = np.full(len(t), 10.0)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        h = 10**-middle
        too_acid = iron * h**4 + h**3 + bicarbonate * h**2 - (acid + water) * h - 2 * acid * k2 > 0
        low = np.where(too_acid, middle, low)
        high = np.where(too_acid, high, middle)
    return np.asarray((low + high) / 2)


def de_waard(temperature_c: Floats, fugacity_bar: Floats, ph: Floats) -> Floats:
    """Return the rate in mm/y: log rate = 5.8 - 1710 / T in K + 0.67 log f + the logs of factors.

    The factors are for scale and for pH. A pH of NaN takes none.
    """
    t = temperature_c + _KELVIN
    log_f = np.log10(fugacity_bar)
    scale = np.minimum(0, 2400 / t - 0.6 * log_f - 6.7)
    saturation_ph = np.minimum(1.36 + 1307 / t - 0.17 * log_f, 5.4 - 0.66 * log_f)
    excess = np.nan_to_num(ph - saturation_ph)
    by_ph = np.where(excess < 0, -0.32 * excess, -0.13 * np.abs(excess) ** 1.6)
    return 10 ** (5.8 - 1710 / t + 0.67 * log_f + scale + by_ph)
