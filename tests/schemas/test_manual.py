"""The manual agrees with the code."""

import dataclasses
import re
import tomllib

import pytest

import rbi_calc
import rbi_schemas
from rbi_schemas.dictionary import input_dictionary, result_dictionary
from rbi_schemas.finding_codes import finding_codes
from rbi_schemas.settings import Settings
from support.studies import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *(ROOT / "docs").rglob("*.md")]
FOLDERS = "rbi_calc|tasks|flows|schemas|tests|benchmarks|scripts|deployments|docs|examples"


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def in_every_page(pattern):
    texts = [path.read_text(encoding="utf-8") for path in PAGES]
    return [found for text in texts for found in re.findall(pattern, text)]


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("input-columns.md", input_dictionary),
        ("result-columns.md", result_dictionary),
        ("finding-codes.md", finding_codes),
    ],
)
def test_a_generated_page_is_current(name, written):
    is_current = page(name) == written()
    assert is_current, "Run `python -m rbi_schemas.dictionary`."


def test_every_toml_example_is_valid():
    examples = in_every_page(r"(?s)```toml\n(.*?)```")
    assert len(examples) > 5
    for example in examples:
        Settings.model_validate(tomllib.loads(example))


def test_every_path_that_is_named_exists():
    paths = set(in_every_page(rf"`((?:{FOLDERS})/[\w./-]*)"))
    assert len(paths) > 50
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_architecture_page_has_every_package():
    packages = [
        f"`{path.parent.relative_to(ROOT)}/`"
        for folder in ("rbi_calc", "tasks", "flows")
        for path in (ROOT / folder).glob("*/__init__.py")
    ]
    assert len(packages) > 20
    assert [name for name in packages if name not in page("architecture.md")] == []


def test_the_python_pages_have_the_whole_public_interface():
    public = {
        f"{module.__name__}.{name}" for module in (rbi_calc, rbi_schemas) for name in module.__all__
    }
    assert set(re.findall(r"::: (\S+)", page("python-reference.md"))) == public
    tables = [field.name for field in dataclasses.fields(rbi_calc.Assessment)]
    assert [name for name in tables if f"`{name}`" not in page("python.md")] == []


def test_the_python_examples_run(capsys):
    examples = re.findall(r"(?s)```python\n(.*?)```", page("python.md"))
    assert len(examples) == 2
    for example in examples:
        exec(example, {})
    assert "inspect" in capsys.readouterr().out
