"""One small plant, laid out as the sheets that people keep."""

from dataclasses import dataclass
from datetime import date

import openpyxl

# Tag, part, type, nominal wall, diameter, and the readings of each CML in the three surveys
PARTS = [
    ("V-61", "Shell", "DRUM", 12.0, 900, {"North": (11.9, 11.4, 10.8), "South": (12, 11.7, 11.3)}),
    ("V-61", "Boot", "DRUM", 10.0, 400, {"Low point": (9.8, 8.9, 7.7)}),
    ("E-62", "Shell", "HEXSS", 14.0, 700, {"North": (13.9, 13.6, 13.4)}),
    (
        "E-62",
        "Channel",
        "HEXTS",
        11.0,
        700,
        {"Inlet": (10.7, 10.1, 9.2), "Outlet": (11, 10.9, 10.5)},
    ),
]
EQUIPMENT = {
    "V-61": ("Drum", date(2006, 3, 15), "SA-516-70", 0.9, 55),
    "E-62": ("Exchanger", date(2009, 8, 20), "SA-516-60", 1.6, 80),
}
SURVEYS = (date(2015, 4, 21), date(2020, 4, 22), date(2025, 4, 23))
SHARED = ["Date in service", "Material Spec", "Design Press (MPa)", "Op Temp (C)"]


@dataclass(frozen=True)
class Shape:
    two_part_id: bool = False
    tag_once: bool = False
    type_in_words: bool = False
    register: str = "whole"  # whole, split or with_readings
    readings: str = "long"  # long, pairs, groups, dated_headers or reports
    group_titles: bool = False
    title: bool = False
    filler: bool = False
    footnote: bool = False
    dates_as_text: bool = False


def _names(shape, tag, part):
    return [tag, part] if shape.two_part_id else [tag, f"{tag} {part}"]


def _name_headers(shape):
    return ["Equipment No", "Part" if shape.two_part_id else "Component ID"]


def _design(shape, tag, kind, wall, diameter):
    return [
        EQUIPMENT[tag][0] if shape.type_in_words and shape.two_part_id else kind,
        wall,
        diameter,
    ]


def _design_headers(shape):
    wall = ("Thickness (mm)", "Nominal") if shape.group_titles else "Nominal Thickness (mm)"
    return ["Type", wall, "OD (mm)"]


def _sheet(shape, headers, rows):
    """A header is a text, or a group title with a sub-header."""
    lines = [["Fictional plant: thickness records"], []] if shape.title else []
    if any(isinstance(header, tuple) for header in headers):
        pairs = [header if isinstance(header, tuple) else (header, None) for header in headers]
        titles = [
            t if s is None or t != pairs[i - 1][0] else None for i, (t, s) in enumerate(pairs)
        ]
        lines += [titles, [sub for _, sub in pairs]]
    else:
        lines.append(headers)
    for row, above in zip(rows, [None, *rows], strict=False):
        once = shape.tag_once and shape.two_part_id and headers[0] == "Equipment No"
        lines.append([None, *row[1:]] if once and above and above[0] == row[0] else row)
    if shape.filler:
        lines += [[*[None] * len(headers), "PX"]] * 3
    if shape.footnote:
        lines += [[], ["* Readings taken through paint"], ["Checked by:", "QA"]]
    as_text = shape.dates_as_text
    return [
        [f"{c:%d/%m/%Y}" if as_text and isinstance(c, date) else c for c in row] for row in lines
    ]


def _readings(shape, walls):
    """The headers of the readings of one CML, and its rows."""
    pairs = list(zip(walls, SURVEYS, strict=True))
    if shape.readings == "pairs":
        headers = [h for name in ("FIRST", "PRIOR", "LATEST") for h in (f"{name} (mm)", "DATE")]
        return headers, [[cell for pair in pairs for cell in pair]]
    if shape.readings == "groups":
        headers = [(f"Survey {n}", sub) for n in (1, 2, 3) for sub in ("Date", "UT (mm)")]
        return headers, [[cell for pair in pairs for cell in reversed(pair)]]
    if shape.readings == "dated_headers":
        return [f"{day:%d-%b-%Y} (mm)" for day in SURVEYS], [list(walls)]
    if shape.group_titles:
        headers = ["Date", ("Wall thickness (mm)", "Required"), ("Wall thickness (mm)", "Actual")]
        return headers, [[day, None, wall] for wall, day in pairs]
    return ["Inspection Date", "Measured Thickness (mm)"], [[day, wall] for wall, day in pairs]


def sheets(shape):
    names = _name_headers(shape)
    design = _design_headers(shape)
    reading_headers = ["Location", *_readings(shape, (0, 0, 0))[0]]
    own = []
    whole = []
    readings = []
    together = []
    for tag, part, kind, wall, diameter, cmls in PARTS:
        own.append(_names(shape, tag, part) + _design(shape, tag, kind, wall, diameter))
        whole.append([*own[-1], *EQUIPMENT[tag][1:]])
        for cml, walls in cmls.items():
            for cells in _readings(shape, walls)[1]:
                readings.append([*_names(shape, tag, part), cml, *cells])
                together.append([*whole[-1], cml, *cells])
    if shape.register == "with_readings":
        return {"Data": _sheet(shape, names + design + SHARED + reading_headers, together)}
    book = {"Asset list": _sheet(shape, names + design + SHARED, whole)}
    if shape.register == "split":
        equipment = [[tag, *values[1:]] for tag, values in EQUIPMENT.items()]
        book = {
            "Vessels": _sheet(shape, ["Equipment No", *SHARED], equipment),
            "Parts": _sheet(shape, names + design, own),
        }
    if shape.readings != "reports":
        return book | {"UT": _sheet(shape, names + reading_headers, readings)}
    for tag in EQUIPMENT:
        for index, day in enumerate(SURVEYS):
            rows = [
                [_names(shape, tag, part)[1], cml, walls[index]]
                for owner, part, *_, cmls in PARTS
                for cml, walls in cmls.items()
                if owner == tag
            ]
            block = [["Equipment:", tag, None, "Survey date:", day], []]
            book[f"Report {len(book)}"] = block + _sheet(
                shape, [names[1], "Location", "Thickness (mm)"], rows
            )
    return book


def save(path, book):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in book.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path
