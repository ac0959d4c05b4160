"""The governing DFs, their total and the probability of failure: Part 2, section 3."""

import math

from scalar import (
    acscc,
    amine,
    brittle,
    caustic,
    clscc,
    cui,
    cui_clscc,
    embrittlement_885f,
    external_clscc,
    external_corrosion,
    fatigue,
    hic_h2s,
    hic_hf,
    hsc_hf,
    htha,
    liner,
    other_scc,
    pascc,
    sigma,
    ssc,
    temper,
    thinning,
)

INTERNAL_CRACKING = {
    "caustic": caustic,
    "amine": amine,
    "ssc": ssc,
    "hic_h2s": hic_h2s,
    "acscc": acscc,
    "pascc": pascc,
    "clscc": clscc,
    "hsc_hf": hsc_hf,
    "hic_hf": hic_hf,
    "other_scc": other_scc,
}
EXTERNAL = {
    "external_corrosion": external_corrosion,
    "cui": cui,
    "external_clscc": external_clscc,
    "cui_clscc": cui_clscc,
}
MECHANISMS = {
    "thinning": thinning,
    "lining": liner,
    **INTERNAL_CRACKING,
    **EXTERNAL,
    "htha": htha,
    "brittle": brittle,
    "temper": temper,
    "embrittlement_885f": embrittlement_885f,
    "sigma": sigma,
    "fatigue": fatigue,
}


def generic_failure_frequency(item):
    """Return gff_total of Table 3.1, in failures a year."""
    if item.is_tank_bottom:
        return 7.22e-4
    if item["component_type"].startswith("COURSE"):
        return 1.00e-4
    return 3.00e-5 if item["component_type"] == "COMPC" else 3.06e-5


def management_factor(item):
    """Return F_MS of Eq. 2.9, or 1 if the study has no score."""
    score = item.options.get("management_score")
    return 1 if score is None else 2.38 * math.exp(-0.012 * score)


def mechanism_steps(item):
    """Return the steps of each mechanism that applies, by name. An assigned DF replaces them."""
    applying = {}
    for name, mechanism in MECHANISMS.items():
        if f"{name}_df" in item:
            applying[name] = {"df": item[f"{name}_df"]}
        elif steps := mechanism.damage_factor(item):
            applying[name] = steps
    return applying


def governing_dfs(applying):
    """Return the governing DF of each group, from the DFs of the mechanisms that apply."""
    df = dict.fromkeys(MECHANISMS, 0) | applying
    active_brittle = [df[name] for name in ("brittle", "temper") if df[name] > 1]
    return {
        "df_thinning": min(df["thinning"], applying.get("lining", math.inf)),  # Eq. 2.4, 2.5
        "df_scc": max(df[name] for name in INTERNAL_CRACKING),  # Eq. 2.6
        "df_external": max(df[name] for name in EXTERNAL),  # Eq. 2.7
        "df_brittle": max(sum(active_brittle), df["embrittlement_885f"], df["sigma"]),  # Eq. 2.8
        "df_htha": df["htha"],
        "df_fatigue": df["fatigue"],
    }


def total_df(item, governing):
    """Return D_f-total: Eq. 2.2 if the loss on both sides is local, else Eq. 2.3."""
    both_sides = [governing["df_thinning"], governing["df_external"]]
    are_both_local = item.get("thinning_type") == "local" and item.get("external_type") == "local"
    wall_loss_df = max(both_sides) if are_both_local else sum(both_sides)
    others = ("df_scc", "df_htha", "df_brittle", "df_fatigue")
    return wall_loss_df + sum(governing[name] for name in others)


def assess(item):
    """Return each mechanism's DF, the governing DFs, `df_total`, and `pof` in failures a year."""
    dfs = {name: steps["df"] for name, steps in mechanism_steps(item).items()}
    governing = governing_dfs(dfs)
    df_total = total_df(item, governing)
    pof = generic_failure_frequency(item) * df_total * management_factor(item)  # Eq. 2.1
    return dfs | governing | {"df_total": df_total, "pof": pof}
