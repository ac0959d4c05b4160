"""Sheets of readings at the edge of a rule: their headers, their tags and their other columns."""

import pytest

from rbi_tasks.errors import Refused
from support.studies import load, write

HEADER = "Tag,CML,Date,Thickness (mm)"
ODD_HEADERS = {
    "titles merged over two rows": (
        "Tag,CML,Date,Thickness,3rd party\nTag,CML,Date,mm,3rd party\nA,1,2020-04-01,9.5,Acme\n"
    ),
    "a colon": f"Thickness\nCrude unit\n\n{HEADER},Note: any\nA,1,2020-04-01,9.5,painted\n",
}


def loaded(folder, readings):
    return load(write(folder, readings=readings))


def walls_mm(study):
    return study.inputs.readings["thickness_mm"].to_list()


def warned_columns(study):
    return study.findings.filter(table="readings", severity="warning")["column"].to_list()


def at_the_furnished_wall(count):
    rows = [f"A,{cml},2020-04-01,10\n" for cml in range(count)]
    return f"{HEADER}\n{''.join(rows)}"


def test_two_readings_may_equal_the_furnished_wall(tmp_path):
    assert walls_mm(loaded(tmp_path, at_the_furnished_wall(2))) == [10, 10]


def test_three_readings_that_equal_the_furnished_wall_may_be_nominal(tmp_path):
    with pytest.raises(Refused, match="may be nominal"):
        loaded(tmp_path, at_the_furnished_wall(3))


def test_the_deepest_loss_is_taken_off_and_a_mean_gets_no_warning(tmp_path):
    header = "Tag,CML,Date,Nominal thickness (mm),Average loss (mm),Max loss (mm)"

    study = loaded(tmp_path, f"{header}\nA,1,2020-04-01,10,0.5,2\nA,2,2020-04-01,10,0.25,1.5\n")

    assert walls_mm(study) == [8, 8.5]
    assert warned_columns(study) == []


def test_a_figure_of_the_register_beside_readings_gets_a_warning(tmp_path):
    readings = f"{HEADER},Joint efficiency,Description\nA,1,2020-04-01,9.5,0.7,Overhead line\n"

    assert warned_columns(loaded(tmp_path, readings)) == ["Joint efficiency"]


@pytest.mark.parametrize("name", ODD_HEADERS)
def test_the_header_is_found_with(tmp_path, name):
    assert walls_mm(loaded(tmp_path, ODD_HEADERS[name])) == [9.5]


def test_a_blank_tag_is_not_filled_where_tags_are_as_often_repeated(tmp_path):
    rows = "A,1,2020-04-01,9.5\nA,2,2020-04-01,9.4\n,3,2020-04-01,9.3\nB,1,2020-04-01,9.2\n"

    study = loaded(tmp_path, f"{HEADER}\n{rows}")

    assert walls_mm(study) == [9.5, 9.4, 9.2]
    assert study.findings.filter(table="readings", row=4).height > 0


def test_a_list_of_points_with_one_position_is_told_which_column_it_lacks(tmp_path):
    points = "component_id,area_id,axial_mm,thickness_mm\nA,LTA-1,0,9.5\n"

    with pytest.raises(Refused, match="lacks the required column around_mm"):
        load(write(tmp_path, thin_area_readings=points))
