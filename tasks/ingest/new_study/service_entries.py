"""An entry under `[services]` for each service that a register names. None is given a rate."""

from collections import Counter
from collections.abc import Iterator

from rbi_calc.inputs.services import fluid_of, questions_of
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_tasks.ingest.new_study.survey import Survey
from rbi_tasks.ingest.new_study.toml_text import CHECK, comment, toml
from rbi_tasks.ingest.spelling.units import folded

_MOST_SERVICES = 500
_PREAMBLE = """\
## Give a service's values once, for all its lines. Any column of components may stand here, and
## a line's own cell wins. The fluids are suggested by the names alone: correct any that is wrong.
"""


def service_entries(survey: Survey) -> Iterator[str]:
    """Yield the lines of the entries, the commonest service first."""
    counts: Counter[str] = Counter()
    spelling: dict[str, str] = {}
    for one in survey.tables:
        for name, count in one.services.items():
            counts[spelling.setdefault(folded(name), name)] += count
    open_fluids = {folded(name) for one in survey.tables for name in one.services_with_no_fluid}
    given = {name for one in survey.tables for name in one.filled}
    if counts:
        yield _PREAMBLE
    for name, count in counts.most_common(_MOST_SERVICES):
        yield f"[services.{toml(name)}]  # {count:,} of the rows"
        if folded(name) in open_fluids:
            yield from _fluid(name)
        yield "# corrosion_rate_mm_y =  # for lines with no rate and no readings of their own"
        if "operating_temperature_c" not in given:
            yield "# operating_temperature_c ="
        yield from _questions(name, given)
        yield ""
    if len(counts) > _MOST_SERVICES:
        yield comment(f"{len(counts) - _MOST_SERVICES:,} rarer services have no entry. Add any.")


def _fluid(service: str) -> Iterator[str]:
    if fluid := fluid_of(service):
        yield f"representative_fluid = {toml(fluid)}  # suggested"
    else:
        yield "# representative_fluid =  # none is suggested; or give stream_id, or cof_category"


def _questions(service: str, given: set[str]) -> Iterator[str]:
    """Yield a line for each input that this service's damage needs, and no column gives."""
    asked = set(given)
    for question in questions_of(service):
        if given & set(question.answered_by):
            continue
        if set(FERRITIC) <= set(question.materials):
            yield comment(
                f"{CHECK} service {toml(service)}: {question.damage} is not evaluated until "
                f"{question.answered_by[0]} is given."
            )
        else:
            yield comment(f"{question.damage}, if any of these lines is of stainless steel:")
        for name in (question.answered_by[0], *question.also):
            if name not in asked:
                column = COMPONENTS.columns[name]
                hint = ", ".join(column.choices) if column.choices else column.meaning
                yield f"# {name} =  {comment(hint)}"
            asked.add(name)
