"""Columns of readings that rbi.toml gives their dates."""

from datetime import date

from rbi_tasks.ingest.study_file import open_study
from support.studies import receive, write


def test_a_header_that_is_mapped_to_a_date_is_read_as_a_survey(tmp_path):
    readings = "component_id,cml_id,Spring,Autumn\nA,1,11.5,11.2\n"
    settings = (
        '[sources.readings]\ncolumns = { Spring = "2020-04-01 (mm)", Autumn = "2022-10-01 (mm)" }\n'
    )

    read = receive(open_study(write(tmp_path, settings, readings=readings))).tables["readings"]

    assert read["date", "thickness_mm"].rows() == [
        (date(2020, 4, 1), 11.5),
        (date(2022, 10, 1), 11.2),
    ]
