"""Every finding that rbi can raise, in a module for each subject.

The first line of a module's docstring is its heading on the manual's page of finding codes.
"""

import importlib
import pkgutil

from rbi_calc.findings.finding import Finding


def by_subject() -> dict[str, list[Finding]]:
    """Return the entries of every module, under its heading. The headings are in order."""
    subjects: dict[str, list[Finding]] = {}
    for listed in pkgutil.iter_modules(__path__):
        module = importlib.import_module(f"{__name__}.{listed.name}")
        heading = (module.__doc__ or listed.name).splitlines()[0].rstrip(".")
        entries = [value for value in vars(module).values() if isinstance(value, Finding)]
        subjects.setdefault(heading, []).extend(entries)
    return dict(sorted(subjects.items(), key=lambda subject: subject[0].lower()))
