"""Reading a study's `rbi.toml`, and the small files that belong to it."""

import contextlib
import re
import tomllib
from dataclasses import fields, is_dataclass
from pathlib import Path

from pydantic import BaseModel, ValidationError

from rbi_calc.inputs.frames import InputError, did_you_mean
from rbi_calc.options.study import Material
from rbi_schemas.settings import ColumnMapping, Settings, Source
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.reading.curves import with_curves
from rbi_tasks.ingest.reading.scopes import with_scopes
from rbi_tasks.ingest.sources.text import decode
from rbi_tasks.study import SETTINGS_FILE, Study, id_by_path, study_folder

_TRIGGER_ID = re.compile(r"""(?m)^\s*(?:trigger\.)?id\s*=\s*["']([a-z0-9][a-z0-9-]*)""")


def id_of(path: Path) -> str:
    """The study's id even if its rbi.toml is broken, so that an alert still finds it."""
    with contextlib.suppress(InputError, OSError):
        return open_study(path).id
    path = path.expanduser().resolve()
    with contextlib.suppress(OSError):
        text = (path if path.is_file() else path / SETTINGS_FILE).read_text("utf-8", "replace")
        if stated := _TRIGGER_ID.search(text):
            return stated[1]
    return id_by_path(path)


def open_study(path: Path) -> Study:
    folder = study_folder(path)
    settings_path = (
        path.expanduser().resolve() if path.expanduser().is_file() else folder / SETTINGS_FILE
    )
    text = (
        decode(settings_path.read_bytes(), None, settings_path.name)[0]
        if settings_path.exists()
        else ""
    )
    try:
        settings = Settings.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise Refused(
            f"{settings_path.name} is not valid TOML: {error}. Text needs quotes, and a Windows "
            "path needs single quotes or forward slashes."
        ) from None
    except ValidationError as error:
        raise Refused(_in_words(settings_path.name, error)) from None
    if "dnv_g101" in settings.study.methods:
        settings = settings.model_copy(update={"dnv": with_curves(settings.dnv, folder)})
    settings = settings.model_copy(update={"plan": with_scopes(settings.plan, folder)})
    return Study(folder, settings_path, settings)


def _in_words(file: str, error: ValidationError) -> str:
    lines = []
    for problem in error.errors():
        parts = [part for part in problem["loc"] if isinstance(part, str)]
        place = [part for part in parts if not re.search(r"[\[(]", part)]
        if parts[:1] == ["materials"] and len(parts) > 2:
            # An entry is a name or a table. Only what is wrong with it as the one it is counts.
            if (
                (parts[2] == "str") == isinstance(problem["input"], dict)
                and len(parts) == 3
                and problem["type"].endswith("_type")
            ):
                continue
            place = ["materials", f'"{parts[1]}"', *parts[3:]]
        message = problem["msg"].removeprefix("Value error, ")
        if problem["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
            known = _options_in(place[:-1])
            message = "There is no such option." + (
                did_you_mean(place[-1], known) or f" Here you can set: {', '.join(known)}."
            )
        lines.append(f"{file}: {'.'.join(place)}: {message}" if place else f"{file}: {message}")
    return "\n".join(dict.fromkeys(lines))


def _options_in(place: list[str]) -> list[str]:
    section: object = Settings()
    if place[:1] == ["materials"]:
        return [field.name for field in fields(Material)]
    if place[:1] == ["sources"]:
        return list((ColumnMapping if "layout" in place else Source).model_fields)
    for name in place:
        section = getattr(section, name, section)
    if isinstance(section, BaseModel):
        return list(type(section).model_fields)
    return [field.name for field in fields(section)] if is_dataclass(section) else []
