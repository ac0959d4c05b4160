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
    """Return the study's id even if its rbi.toml is broken, so that an alert still finds it."""
    with contextlib.suppress(InputError, OSError):
        return open_study(path).id
    path = path.expanduser().resolve()
    with contextlib.suppress(OSError):
        text = (path if path.is_file() else path / SETTINGS_FILE).read_text("utf-8", "replace")
        if stated := _TRIGGER_ID.search(text):
            return stated[1]
    return id_by_path(path)


def open_study(path: Path) -> Study:
    """Return the study in a folder or a settings file. With no rbi.toml, the defaults apply."""
    folder = study_folder(path)
    given = path.expanduser()
    settings_path = given.resolve() if given.is_file() else folder / SETTINGS_FILE
    text = ""
    if settings_path.exists():
        text, _ = decode(settings_path.read_bytes(), None, settings_path.name)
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
    """Return pydantic's errors as lines that name the file and the option."""
    lines = []
    for problem in error.errors():
        parts = [part for part in problem["loc"] if isinstance(part, str)]
        place = [part for part in parts if not re.search(r"[\[(]", part)]
        if parts[:1] == ["materials"] and len(parts) > 2:
            # pydantic tries an entry as a name and as a table. Only the kind that it is counts.
            is_tried_as_name = parts[2] == "str"
            is_a_table = isinstance(problem["input"], dict)
            is_type_error = len(parts) == 3 and problem["type"].endswith("_type")
            if is_type_error and is_tried_as_name == is_a_table:
                continue
            place = ["materials", f'"{parts[1]}"', *parts[3:]]
        message = problem["msg"].removeprefix("Value error, ")
        if problem["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
            known = _options_in(place[:-1])
            hint = did_you_mean(place[-1], known) or f" Here you can set: {', '.join(known)}."
            message = f"There is no such option.{hint}"
        lines.append(f"{file}: {'.'.join(place)}: {message}" if place else f"{file}: {message}")
    return "\n".join(dict.fromkeys(lines))


def _options_in(place: list[str]) -> list[str]:
    """Return the names of the options in one section of rbi.toml."""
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
