"""Keeping a C library off the terminal."""

import contextlib
import ctypes
import os
import threading
from collections.abc import Iterator

_STDOUT = 1
_ONE_AT_A_TIME = threading.Lock()


@contextlib.contextmanager
def c_output_dropped() -> Iterator[None]:
    """Drop what C code prints meanwhile: HiGHS has a stray `printf` that no option stops."""
    with _ONE_AT_A_TIME, contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # a service may have no standard output
            _flush_c_streams()
            kept = os.dup(_STDOUT)
            stack.callback(os.close, kept)
            nowhere = stack.enter_context(open(os.devnull, "wb"))  # noqa: PTH123
            os.dup2(nowhere.fileno(), _STDOUT)
            stack.callback(os.dup2, kept, _STDOUT)
            stack.callback(_flush_c_streams)
        yield


def _flush_c_streams() -> None:
    ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
