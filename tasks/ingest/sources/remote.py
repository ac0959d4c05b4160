"""Files in object storage or on a web server."""

import posixpath
from collections.abc import Iterator
from http import HTTPStatus

from rbi_schemas.settings import Source
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.sources import files, limits
from rbi_tasks.ingest.sources.retry import PassingFault
from rbi_tasks.ingest.sources.secrets import Secrets

# Faults of the client that another attempt may cure
_PASSING_STATUSES = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_EARLY, HTTPStatus.TOO_MANY_REQUESTS)


def read_remote(source: Source) -> list[tuple[str, bytes]]:
    """Return the public name and the bytes of each file that the source's path matches.

    Raise `PassingFault` if another attempt may work.
    """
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
        is_absent = isinstance(error, FileNotFoundError) and (cause is error or not is_web)
        if is_absent or status == HTTPStatus.NOT_FOUND:
            return []
        is_client_fault = isinstance(status, int) and status < HTTPStatus.INTERNAL_SERVER_ERROR
        is_wrong_request = is_client_fault and status not in _PASSING_STATUSES
        if is_wrong_request or isinstance(error, PermissionError | ValueError | TypeError):
            raise Refused(
                f"{shown} cannot be read: {said}. Check its path, login and storage_options."
            ) from None
        raise PassingFault(shown, said, source.retries) from None


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__
