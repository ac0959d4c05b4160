"""A study: a folder of tables, and its `rbi.toml` if it has one."""

import hashlib
import re
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from rbi_schemas.settings import Settings, Source
from rbi_tasks.errors import Refused

SETTINGS_FILE = "rbi.toml"


@dataclass(frozen=True)
class Study:
    """A study's folder, and the settings that were read from it."""

    folder: Path
    settings_path: Path
    settings: Settings

    @property
    def path(self) -> Path:
        """The path that `open_study` takes to open the study again."""
        return self.folder if self.settings_path.name == SETTINGS_FILE else self.settings_path

    @property
    def name(self) -> str:
        """The name that is shown: the one in rbi.toml, or else the folder's."""
        return self.settings.study.name or self.folder.name

    @property
    def id(self) -> str:
        """The study's key on a Prefect server, where two studies may share a name."""
        return self.settings.trigger.id or id_by_path(self.settings_path)

    def sources(self, table: str) -> list[Source]:
        """Return a table's sources. With none in rbi.toml, the table is looked for by name."""
        zone = self.settings.schedule.timezone
        return [
            source.model_copy(update={"timezone": source.timezone or zone})
            for source in self.settings.sources.get(table) or [Source()]
        ]

    def today(self) -> date:
        """Return today's date in the study's time zone."""
        zone = self.settings.schedule.timezone
        return datetime.now(ZoneInfo(zone) if zone else None).date()


def id_by_path(path: Path) -> str:
    """Return the id of a study that states none: its folder's name, and a hash of its path."""
    settings_path = path if path.suffix.lower() == ".toml" else path / SETTINGS_FILE
    slug = re.sub(r"[^a-z0-9]+", "-", settings_path.parent.name.lower()).strip("-") or "study"
    digest = hashlib.sha256(str(settings_path).encode(errors="replace")).hexdigest()
    return f"{slug[:40]}-{digest[:6]}"


def study_folder(path: Path) -> Path:
    """Return the folder of a study that is named by its folder or by its settings file."""
    path = path.expanduser().resolve()
    if not path.exists():
        raise Refused(f"There is no study at {path}. Check the path, or start one with `rbi init`.")
    if path.is_file() and path.suffix.lower() != ".toml":
        raise Refused(
            f"{path} is not a study. Give its folder, or the path of its {SETTINGS_FILE}."
        )
    return path if path.is_dir() else path.parent


def results_folder(study: Path, out: Path | None) -> Path:
    """Return where a study's runs are kept: `out`, or else `results` in its folder."""
    return out.expanduser().resolve() if out else study_folder(study) / "results"
