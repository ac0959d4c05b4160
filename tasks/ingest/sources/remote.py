"""Files in object storage or on a web server."""

import posixpath
from collections.abc import Iterator

from rbi_schemas.settings import Source
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.sources import files, limits
from rbi_tasks.ingest.sources.retry import PassingFault
from rbi_tasks.ingest.sources.secrets import Secrets

_PASSING_STATUSES = (408, 425, 429)


def read_remote(source: Source) -> list[tuple[str, bytes]]:
    import fsspec

    secrets = Secrets()
    options = secrets.expand(source.storage_options)
    secrets.remember(*options.values())
    pattern = secrets.expand(source.path)
    shown = secrets.public_name(pattern)
    try:
        store, _, paths = fsspec.get_fs_token_paths(
            pattern, storage_options=options | {"skip_instance_cache": True}
        )
        if "*" in pattern.partition("?")[0]:
            paths = [path for path in paths if not files.is_litter(posixpath.basename(path))]
        for path in paths:
            size = store.size(path) or 0
            limits.within(size, limits.FILE_BYTES, shown, "bytes in one file", files.TOO_LARGE)
        return [
            (secrets.public_name(store.unstrip_protocol(path)), store.cat_file(path))
            for path in sorted(paths)
        ]
    except Refused:
        raise
    except ImportError:
        raise Refused(
            f"{shown} needs its fsspec driver. Install it; for s3:// and https:// it is the `s3` "
            "extra."
        ) from None
    except Exception as error:  # each store has faults of its own
        # fsspec calls every fault of a web server "not found", and keeps the true one as its cause.
        cause = list(_causes(error))[-1] if isinstance(error, FileNotFoundError) else error
        status = getattr(cause, "status", None)
        said = f"HTTP status {status}" if status else secrets.scrub(str(cause))
        is_web = pattern.startswith("http")
        if status == 404 or (
            isinstance(error, FileNotFoundError) and (cause is error or not is_web)
        ):
            return []
        if isinstance(error, PermissionError | ValueError | TypeError) or (
            isinstance(status, int) and status < 500 and status not in _PASSING_STATUSES
        ):
            raise Refused(
                f"{shown} cannot be read: {said}. Check its path, login and storage_options."
            ) from None
        raise PassingFault(shown, said, source.retries) from None


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__
