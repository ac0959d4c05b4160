"""From a susceptibility to a DF: the steps that all cracking shares (Annexes 2.C and 2.D).

What cracks found do to the susceptibility, the age and the count is from cracking.md.
"""

from scalar import coating
from scalar.item import EFFECTIVE_GRADES
from scalar.lookup import HIGH, LEVEL_NAMES

LARGEST_DF = 5000
AGE_EXPONENT = 1.1
MOST_INSPECTIONS = 6

# S_VI, Tables 2.C.1.2 and 2.D.1.2
SEVERITY_INDEX = {
    # none, low, medium, high
    "acscc": (0, 10, 100, 1000),
    "amine": (0, 10, 100, 1000),
    "caustic": (0, 50, 500, 5000),
    "clscc": (0, 50, 500, 5000),
    "hsc_hf": (0, 1, 10, 100),
    "hic_hf": (0, 1, 10, 100),
    "pascc": (0, 50, 500, 5000),
    "hic_h2s": (0, 1, 10, 100),
    "ssc": (0, 1, 10, 100),
    "other_scc": (0, 50, 500, 5000),
    "external_clscc": (0, 1, 10, 50),
    "cui_clscc": (0, 1, 10, 50),
}

# Table 2.C.1.3, by severity index. Its column E, and its rows 0 and 1, equal the index itself.
RISING_GRADES = ("D", "C", "B", "A")
BASE_DF = {
    # D, C, B, A for 1, 2 and 3 inspections; then for 4, 5 and 6
    10: [
        (8, 3, 1, 1), (6, 2, 1, 1), (4, 1, 1, 1),
        (2, 1, 1, 1), (1, 1, 1, 1), (1, 1, 1, 1),
    ],
    50: [
        (40, 17, 5, 3), (30, 10, 2, 1), (20, 5, 1, 1),
        (10, 2, 1, 1), (5, 1, 1, 1), (1, 1, 1, 1),
    ],
    100: [
        (80, 33, 10, 5), (60, 20, 4, 1), (40, 10, 2, 1),
        (20, 5, 1, 1), (10, 2, 1, 1), (5, 1, 1, 1),
    ],
    500: [
        (400, 170, 50, 25), (300, 100, 20, 5), (200, 50, 8, 1),
        (100, 25, 2, 1), (50, 10, 1, 1), (25, 5, 1, 1),
    ],
    1000: [
        (800, 330, 100, 50), (600, 200, 40, 10), (400, 100, 16, 2),
        (200, 50, 5, 1), (100, 25, 2, 1), (50, 10, 1, 1),
    ],
    5000: [
        (4000, 1670, 500, 250), (3000, 1000, 250, 50), (2000, 500, 80, 10),
        (1000, 250, 25, 2), (500, 125, 5, 1), (250, 50, 2, 1),
    ],
}  # fmt: skip


def equivalent_inspections(grades):
    """Return the best grade performed, and how many of it all the grades are worth (3.4.3)."""
    performed = [grade for grade in RISING_GRADES if grade in grades]
    if not performed:
        return "E", 0
    best = performed[-1]
    count = 0
    for grade in RISING_GRADES[: RISING_GRADES.index(best) + 1]:
        count = count // 2 + grades.count(grade)
    return best, min(count, MOST_INSPECTIONS)


def base_df(severity_index, grade, count):
    """Return D_fB from Table 2.C.1.3."""
    if grade == "E" or severity_index in (0, 1):
        return severity_index
    return BASE_DF[severity_index][count - 1][RISING_GRADES.index(grade)]


def inspections_that_left_no_cracks(item, mechanism):
    """Return the A, B and C inspections that found no cracks, or repaired them.

    A blank finding means none, but only while no unrepaired cracks stand.
    """
    sound = []
    has_open_cracks = False
    for row in item.inspections_for(mechanism):
        cracks = row.get("cracks")
        if cracks == "unrepaired":
            has_open_cracks = True
        elif row["effectiveness"] in EFFECTIVE_GRADES and (cracks or not has_open_cracks):
            has_open_cracks = False
            sound.append(row)
    return sound


def susceptibility(item, mechanism, from_table):
    """Return the level that stands: High if cracks were found, else assigned, else the table's."""
    inspections = item.inspections_for(mechanism)
    found = [row["date"] for row in inspections if row.get("cracks") in ("repaired", "unrepaired")]
    assigned = item.get(f"{mechanism}_susceptibility")
    if found:
        # 2.C.4.5: a specialist may lower it once a later inspection has found none.
        sound = inspections_that_left_no_cracks(item, mechanism)
        is_clear_since = any(row["date"] > max(found) for row in sound)
        if assigned is None or not is_clear_since:
            return HIGH
    return from_table if assigned is None else LEVEL_NAMES.index(assigned)


def hic_monitoring_factor(item):
    """Return F_OM: 2 for one method and 4 for both (2.C.6.6.3 and 2.C.9.6.3)."""
    if "hic_monitoring" not in item:
        return 1
    return 4 if "+" in item["hic_monitoring"] else 2


def damage_factor(item, mechanism, from_table, f_om=1, grows=True, coated=False):
    """Return the steps of D_f = min(D_fB x max(age, 1)^1.1 / F_OM, 5000), Eq. 2.C.1 and its like.

    `from_table` is the mechanism's own susceptibility, or None if the screen is not passed.
    """
    level = susceptibility(item, mechanism, from_table)
    if level is None:
        return None
    inspections = item.inspections_for(mechanism)
    grades = [row["effectiveness"] for row in inspections if row.get("cracks") != "unrepaired"]
    grade, count = equivalent_inspections(grades)
    severity_index = SEVERITY_INDEX[mechanism][level]

    sound = inspections_that_left_no_cracks(item, mechanism)
    age_years = item.years_since(sound[-1]["date"] if sound else item.start)
    if coated:
        age_years -= coating.adjustment_years(item, age_years)  # Eq. 2.D.31, 2.D.36
    escalation = max(age_years, 1) ** AGE_EXPONENT if grows else 1
    return {
        "from_table": from_table,
        "susceptibility": LEVEL_NAMES[level],
        "severity_index": severity_index,
        "grade": grade,
        "count": count,
        "age_years": age_years,
        "df": min(base_df(severity_index, grade, count) * escalation / f_om, LARGEST_DF),
    }
